//! Operations on whole files, and the program.

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use ssszip::{Added, Options};

use crate::interrupt::{AfterInterrupt, interruptible};
use crate::settings::Settings;

/// Files, their bytes, and the bytes of the archive.
type Sizes = (u64, u64, u64);

fn add(
    py: Python,
    settings: &Settings,
    operation: impl FnOnce(&Options) -> ssszip::Result<Added> + Send + 'static,
) -> PyResult<Sizes> {
    let options = settings.0.clone();
    let work = move |flag| operation(&options.cancel_flag(flag));
    let added = interruptible(py, AfterInterrupt::Wait, work)?;
    Ok((added.files, added.content_len, added.archive_len))
}

#[pyfunction]
pub fn create(
    py: Python,
    path: PathBuf,
    inputs: Vec<PathBuf>,
    settings: &Settings,
) -> PyResult<Sizes> {
    add(py, settings, |options| ssszip::create(path, inputs, options))
}

#[pyfunction]
pub fn append(
    py: Python,
    path: PathBuf,
    inputs: Vec<PathBuf>,
    settings: &Settings,
) -> PyResult<Sizes> {
    add(py, settings, |options| ssszip::append(path, inputs, options))
}

/// Runs the `ssszip` command, which takes over the process's signals, and returns its exit status.
#[pyfunction]
pub fn run_program(py: Python, args: Vec<OsString>) -> u8 {
    py.detach(|| ssszip_program::run_program(args))
}
