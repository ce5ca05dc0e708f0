//! The caller's pointers as Rust's types. Each may be null.

use std::ffi::{CStr, OsStr, c_char};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use ssszip::{Error, Result};

use crate::handle::Handle;

pub fn invalid(message: impl Into<String>) -> Error {
    Error::Invalid(message.into())
}

/// # Safety
/// `archive` is null, or stays open for `'a`.
pub unsafe fn opened<'a>(archive: *const Handle) -> Result<&'a Handle> {
    // SAFETY: the caller vouches for it.
    unsafe { archive.as_ref() }.ok_or_else(|| invalid("the archive is a null pointer"))
}

/// # Safety
/// `text` is null, or a string that ends with a NUL and lasts for `'a`.
pub unsafe fn bytes_of<'a>(text: *const c_char) -> Option<&'a [u8]> {
    // SAFETY: it is not null, and the caller vouches for the rest.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_bytes())
}

/// # Safety
/// As for [`bytes_of`].
pub unsafe fn path_of<'a>(text: *const c_char) -> Option<&'a Path> {
    // SAFETY: the caller vouches for it.
    unsafe { bytes_of(text) }.map(|bytes| OsStr::from_bytes(bytes).as_ref())
}

/// # Safety
/// `list` is null, or an array of strings that ends with a null pointer and lasts for `'a`.
pub unsafe fn paths_of<'a>(list: *const *const c_char) -> Vec<&'a Path> {
    if list.is_null() {
        return Vec::new();
    }
    // SAFETY: this stops at the null pointer, which is the last item of the array.
    (0..).map_while(|number| unsafe { path_of(*list.add(number)) }).collect()
}

/// Writes to the caller's memory. That may be uninitialized, so it is never taken for a slice.
pub struct Buffer {
    next: *mut u8,
    /// How many more bytes fit.
    room: usize,
}

impl Buffer {
    /// # Safety
    /// `start` is null, or only this buffer uses the `capacity` bytes from there on while it lives.
    pub unsafe fn new(start: *mut u8, capacity: usize) -> Result<Self> {
        if start.is_null() {
            return Err(invalid("the buffer is a null pointer"));
        }
        Ok(Self { next: start, room: capacity })
    }
}

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = bytes.len().min(self.room);
        // SAFETY: `room` bytes from `next` on are this buffer's alone, and `len` is no more.
        unsafe {
            self.next.copy_from_nonoverlapping(bytes.as_ptr(), len);
            self.next = self.next.add(len);
        }
        self.room -= len;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
