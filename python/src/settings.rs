//! The library's options, from keyword arguments.

use std::path::PathBuf;

use pyo3::prelude::*;
use ssszip::Options;

#[pyclass(frozen, module = "ssszip._native")]
pub struct Settings(pub Options);

#[pymethods]
impl Settings {
    #[new]
    #[pyo3(signature = (*, threads, memory, bases, level=None, max_output=None, overwrite=false))]
    fn new(
        threads: usize,
        memory: Option<u64>,
        bases: Vec<PathBuf>,
        level: Option<u32>,
        max_output: Option<u64>,
        overwrite: bool,
    ) -> Self {
        let options = Options::new().threads(threads).overwrite(overwrite);
        let options = memory.into_iter().fold(options, Options::memory);
        let options = bases.into_iter().fold(options, Options::base);
        let options = level.into_iter().fold(options, Options::level);
        Self(max_output.into_iter().fold(options, Options::max_output))
    }
}
