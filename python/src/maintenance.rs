//! Taking files out of an archive, and guarding it against damage.

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use ssszip::{Archive, Entry};

use crate::operations::writing;
use crate::settings::Settings;

fn names_of(files: Vec<Entry>) -> Vec<OsString> {
    files.into_iter().map(|file| file.name.into_os_string()).collect()
}

#[pyfunction]
pub fn extract(
    py: Python,
    path: PathBuf,
    folder: PathBuf,
    names: Option<Vec<PathBuf>>,
    gzip: bool,
    settings: &Settings,
) -> PyResult<Vec<OsString>> {
    let files = writing(py, settings, move |options| {
        let mut archive = Archive::open(path, options)?;
        match gzip {
            true => archive.extract_gzip(names.as_deref(), folder),
            false => archive.extract(names.as_deref(), folder),
        }
    });
    files.map(names_of)
}

#[pyfunction]
pub fn remove(
    py: Python,
    path: PathBuf,
    names: Vec<PathBuf>,
    settings: &Settings,
) -> PyResult<Vec<OsString>> {
    writing(py, settings, |options| ssszip::remove(path, names, options)).map(names_of)
}

#[pyfunction]
pub fn protect(py: Python, path: PathBuf, percent: u8, settings: &Settings) -> PyResult<u64> {
    writing(py, settings, move |options| ssszip::protect(path, percent, options))
}

/// Returns the bytes of the restored archive, and how many of them were mended.
#[pyfunction]
pub fn repair(
    py: Python,
    copies: Vec<PathBuf>,
    output: PathBuf,
    settings: &Settings,
) -> PyResult<(u64, u64)> {
    let repaired = writing(py, settings, |options| ssszip::repair(copies, output, options))?;
    Ok((repaired.archive_len, repaired.mended_len))
}
