//! LZ77 phrases in a buffer that NumPy takes without a copy.
#![allow(unsafe_code)]

use std::ffi::c_int;

use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::ffi;
use pyo3::prelude::*;
use ssszip::lz77::{self, Mode, Phrase};

use crate::interrupt::{AfterInterrupt, interruptible};
use crate::streams::bytes_of;

/// A read-only table of unsigned 64-bit numbers, with a source and a length in each row.
#[pyclass(frozen, module = "ssszip._native")]
pub struct Phrases {
    rows: Vec<[u64; 2]>,
    /// A view points to this, so it lives as long as the rows.
    shape: [isize; 2],
}

static STRIDES: [isize; 2] = [size_of::<[u64; 2]>() as isize, size_of::<u64>() as isize];

#[pymethods]
impl Phrases {
    unsafe fn __getbuffer__(
        this: Bound<Self>,
        view: *mut ffi::Py_buffer,
        flags: c_int,
    ) -> PyResult<()> {
        let Self { rows, shape } = this.get();
        let start = rows.as_ptr().cast_mut().cast();
        let len = size_of_val(&rows[..]) as isize;
        let read_only = 1;
        // SAFETY: Python passes a view to fill. The view holds a reference to `this`, which is
        // frozen, so the rows stay as and where they are.
        if unsafe { ffi::PyBuffer_FillInfo(view, this.as_ptr(), start, len, read_only, flags) } != 0
        {
            return Err(PyErr::fetch(this.py()));
        }
        // Whoever asks for less than the full description gets plain bytes.
        if flags & ffi::PyBUF_RECORDS_RO == ffi::PyBUF_RECORDS_RO {
            // SAFETY: the view has just been filled, and nobody else has it yet.
            let view = unsafe { &mut *view };
            view.format = c"Q".as_ptr().cast_mut();
            view.itemsize = STRIDES[1];
            view.ndim = 2;
            view.shape = shape.as_ptr().cast_mut();
            view.strides = STRIDES.as_ptr().cast_mut();
        }
        Ok(())
    }
}

#[pyfunction]
pub fn factorize(
    py: Python,
    text: PyBuffer<u8>,
    mode: &str,
    tau: usize,
    threads: usize,
    low_memory: bool,
) -> PyResult<Phrases> {
    let mode = match mode {
        "approx" => Mode::Approx,
        "exact" => Mode::Exact,
        "sa" => Mode::SuffixArray,
        _ => return Err(PyValueError::new_err("mode must be 'approx', 'exact' or 'sa'")),
    };
    let options = lz77::Options::new().mode(mode).tau(tau).threads(threads).low_memory(low_memory);
    let rows = interruptible(py, AfterInterrupt::Abandon, move |flag| {
        let mut rows = Vec::new();
        lz77::factorize(bytes_of(&text)?, &options.cancel_flag(flag), |phrase| {
            rows.try_reserve(1)?;
            rows.push(match phrase {
                Phrase::Literal(byte) => [byte.into(), 0],
                Phrase::Copy { source, len } => [source, len],
            });
            Ok(())
        })?;
        Ok(rows)
    })?;
    Ok(Phrases { shape: [rows.len() as isize, 2], rows })
}
