//! Operations on whole files, and the program.

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use ssszip::{Added, Options};

use crate::interrupt::{AfterInterrupt, interruptible};
use crate::settings::Settings;

/// Files, their bytes, and the bytes of the archive.
type Sizes = (u64, u64, u64);

/// Runs an operation that writes files. Ctrl-C cancels it, and waits until it has cleaned up.
pub fn writing<T: Send + 'static>(
    py: Python,
    settings: &Settings,
    operation: impl FnOnce(&Options) -> ssszip::Result<T> + Send + 'static,
) -> PyResult<T> {
    let options = settings.0.clone();
    interruptible(py, AfterInterrupt::Wait, move |flag| operation(&options.cancel_flag(flag)))
}

fn add(
    py: Python,
    settings: &Settings,
    operation: impl FnOnce(&Options) -> ssszip::Result<Added> + Send + 'static,
) -> PyResult<Sizes> {
    let added = writing(py, settings, operation)?;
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
