//! The library's reader and writer, over a file object of Python's.
//!
//! Each call does a bounded piece of work without the GIL. The loops are in Python, which so heeds
//! Ctrl-C between two pieces.
#![allow(unsafe_code)]

use std::io::{self, BufRead, Read, Write};

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use ssszip::{Compressor, Decompressor};

use crate::errors::raise;
use crate::settings::Settings;

/// The bytes of `buffer`. As with the standard library's compressors, it is for the caller to keep
/// other threads from changing them.
pub fn bytes_of(buffer: &PyBuffer<u8>) -> ssszip::Result<&[u8]> {
    if buffer.len_bytes() == 0 {
        return Ok(&[]);
    }
    if !buffer.is_c_contiguous() {
        return Err(ssszip::Error::Invalid("the buffer must be contiguous".into()));
    }
    // SAFETY: the buffer is contiguous, and can be neither freed nor resized while it is held.
    Ok(unsafe { std::slice::from_raw_parts(buffer.buf_ptr().cast(), buffer.len_bytes()) })
}

/// A binary file object. Its exceptions travel within the errors.
struct PythonFile(Py<PyAny>);

impl Read for PythonFile {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let read = |py: Python| {
            let piece: PyBackedBytes =
                self.0.bind(py).call_method1("read", (out.len(),))?.extract()?;
            let too_long = || PyValueError::new_err("read() returned more than was asked for");
            out.get_mut(..piece.len()).ok_or_else(too_long)?.copy_from_slice(&piece);
            PyResult::Ok(piece.len())
        };
        Python::attach(read).map_err(io::Error::other)
    }
}

impl Write for PythonFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let write = |py: Python| {
            let written = self.0.bind(py).call_method1("write", (PyBytes::new(py, bytes),))?;
            // A raw file may take only a part. Many other objects take all and return `None`.
            let written: Option<usize> = written.extract()?;
            PyResult::Ok(written.unwrap_or(bytes.len()).min(bytes.len()))
        };
        Python::attach(write).map_err(io::Error::other)
    }

    /// The file is for its owner to flush.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[pyclass(module = "ssszip._native")]
pub struct Reader(Decompressor<PythonFile>);

#[pymethods]
impl Reader {
    #[new]
    fn new(py: Python, file: Py<PyAny>, settings: &Settings) -> PyResult<Self> {
        py.detach(|| Decompressor::new(PythonFile(file), &settings.0)).map(Self).map_err(raise)
    }

    /// Fills the start of `buffer`, and returns how much. That is 0 only at the end.
    fn readinto(&mut self, py: Python, buffer: PyBuffer<u8>) -> PyResult<usize> {
        if buffer.readonly() || !buffer.is_c_contiguous() {
            return Err(PyTypeError::new_err("the buffer must be writable and contiguous"));
        }
        let read = || {
            let content = self.0.fill_buf()?;
            let len = content.len().min(buffer.len_bytes());
            // SAFETY: the buffer is held, writable, contiguous and at least this long. The content
            // is the decoder's own, so the two do not overlap.
            unsafe { content.as_ptr().copy_to_nonoverlapping(buffer.buf_ptr().cast(), len) };
            self.0.consume(len);
            io::Result::Ok(len)
        };
        py.detach(read).map_err(raise)
    }
}

/// Holds nothing once it is finished.
#[pyclass(module = "ssszip._native")]
pub struct Writer(Option<Compressor<PythonFile>>);

fn finished() -> PyErr {
    PyValueError::new_err("the archive is finished")
}

#[pymethods]
impl Writer {
    #[new]
    fn new(py: Python, file: Py<PyAny>, settings: &Settings) -> PyResult<Self> {
        let compressor = py.detach(|| Compressor::new(PythonFile(file), &settings.0));
        Ok(Self(Some(compressor.map_err(raise)?)))
    }

    /// Takes the start of `buffer`, and returns how much.
    fn write(&mut self, py: Python, buffer: PyBuffer<u8>) -> PyResult<usize> {
        let compressor = self.0.as_mut().ok_or_else(finished)?;
        let bytes = bytes_of(&buffer).map_err(raise)?;
        py.detach(|| compressor.write(bytes)).map_err(raise)
    }

    fn finish(&mut self, py: Python) -> PyResult<()> {
        let compressor = self.0.take().ok_or_else(finished)?;
        py.detach(|| compressor.finish()).map(drop).map_err(raise)
    }
}
