//! The C library: `ssszip::Archive` behind plain functions.
//!
//! Each function checks its pointers (`arguments`), does its work inside a guard that turns errors
//! and panics into a return value and a message (`errors`), and hands out only memory that the
//! archive's `handle` owns. So a caller frees nothing but the archive.
//!
//! The comments on the functions become those of `include/ssszip.h`, and so speak of C.

mod arguments;
mod errors;
mod handle;

use std::ffi::{c_char, c_void};
use std::io::Write;
use std::ptr::{null, null_mut};

use ssszip::Options;

use arguments::{Buffer, invalid, opened, path_of};
use errors::guard;
pub use handle::Handle;

/// Bases pass through the heap on their way to the caller, this many at a time.
const FETCH_PIECE: u64 = 8 << 20;

/// The library's version, such as "2.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn ssszip_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Why the latest call that failed on this thread did so, or "" if none has.
/// The string lasts until another call fails on this thread, or the thread ends.
#[unsafe(no_mangle)]
pub extern "C" fn ssszip_last_error() -> *const c_char {
    errors::last_message()
}

/// Opens the archive at a path, or at an http:// or https:// URL. Returns NULL on failure.
///
/// # Safety
/// `path` is a string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ssszip_open(path: *const c_char) -> *mut Handle {
    // SAFETY: the caller vouches for `path`, and there is no list of base files.
    unsafe { ssszip_open_with(path, 0, 0, null()) }
}

/// Like ssszip_open, with a number of threads, a bound on the heap in bytes, and the base files
/// that the archive was compressed against. 0 stands for all cores, and for all available memory.
///
/// # Safety
/// `path` is a string. `base_files` is NULL, or an array of strings that ends with NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ssszip_open_with(
    path: *const c_char,
    threads: usize,
    memory: u64,
    base_files: *const *const c_char,
) -> *mut Handle {
    guard(null_mut(), || {
        // SAFETY: the caller vouches for both pointers.
        let (path, base_files) = unsafe { (path_of(path), arguments::paths_of(base_files)) };
        let path = path.ok_or_else(|| invalid("the path is a null pointer"))?;
        let options = base_files.into_iter().fold(Options::new().threads(threads), Options::base);
        let options = if memory == 0 { options } else { options.memory(memory) };
        Ok(Box::into_raw(Box::new(Handle::open(path, &options)?)))
    })
}

/// Closes an archive, and frees the names that it has handed out. As with free, NULL does nothing.
///
/// # Safety
/// `archive` is open, and no other call on it is under way or follows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ssszip_close(archive: *mut Handle) {
    guard((), || {
        if !archive.is_null() {
            // SAFETY: `ssszip_open_with` made the pointer from a box, and the caller gives it up.
            drop(unsafe { Box::from_raw(archive) });
        }
        Ok(())
    })
}

/// The number of stored files.
///
/// # Safety
/// `archive` is open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ssszip_file_count(archive: *const Handle) -> i64 {
    // SAFETY: the caller vouches for `archive`.
    let handle = unsafe { opened(archive) };
    guard(-1, || Ok(handle?.archive.entries().len() as i64))
}

/// The name of the file with this number. It comes from the archive, so check it before you write
/// to it. The string lasts until the archive is closed.
///
/// # Safety
/// `archive` is open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ssszip_file_name(archive: *const Handle, file: i64) -> *const c_char {
    // SAFETY: the caller vouches for `archive`.
    let handle = unsafe { opened(archive) };
    guard(null(), || handle?.file_name(file))
}

/// The length in bytes of the file with this number.
///
/// # Safety
/// `archive` is open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ssszip_file_length(archive: *const Handle, file: i64) -> i64 {
    // SAFETY: the caller vouches for `archive`.
    let handle = unsafe { opened(archive) };
    guard(-1, || Ok(handle?.file(file)?.len as i64))
}

/// Copies `length` bytes of the file with this number, from `offset` on, to `buffer`. Returns how
/// many there were: fewer only at the file's end, and 0 beyond it.
///
/// # Safety
/// `archive` is open, and `buffer` has room for `length` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ssszip_read(
    archive: *const Handle,
    file: i64,
    offset: i64,
    buffer: *mut c_void,
    length: usize,
) -> i64 {
    // SAFETY: the caller vouches for `archive`, and for `length` bytes at `buffer`.
    let (handle, buffer) = unsafe { (opened(archive), Buffer::new(buffer.cast(), length)) };
    guard(-1, || {
        let handle = handle?;
        let file = handle.file(file)?;
        let offset = u64::try_from(offset).map_err(|_| invalid("the offset is negative"))?;
        let start = offset.min(file.len);
        let count = (file.len - start).min(length as u64);
        let content = file.offset + start..file.offset + start + count;
        handle.archive.write_ranges(&[content], buffer?)?;
        Ok(count as i64)
    })
}

/// The number of sequence records in all files. The first call reads all of their headers.
///
/// # Safety
/// `archive` is open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ssszip_record_count(archive: *const Handle) -> i64 {
    // SAFETY: the caller vouches for `archive`.
    let handle = unsafe { opened(archive) };
    guard(-1, || Ok(handle?.record_count()? as i64))
}

/// The name of the record with this number. The string lasts until the archive is closed.
///
/// # Safety
/// `archive` is open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ssszip_record_name(archive: *const Handle, record: i64) -> *const c_char {
    // SAFETY: the caller vouches for `archive`.
    let handle = unsafe { opened(archive) };
    guard(null(), || handle?.record_name(record))
}

/// The number of the file that holds the record with this number.
///
/// # Safety
/// `archive` is open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ssszip_record_file(archive: *const Handle, record: i64) -> i64 {
    // SAFETY: the caller vouches for `archive`.
    let handle = unsafe { opened(archive) };
    guard(-1, || Ok(handle?.record_file(record)? as i64))
}

/// The number of bases of the record `name` in the file `file_name`. That may be NULL if only one
/// file has such a record.
///
/// # Safety
/// `archive` is open, `name` is a string, and `file_name` is a string or NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ssszip_record_length(
    archive: *const Handle,
    file_name: *const c_char,
    name: *const c_char,
) -> i64 {
    // SAFETY: the caller vouches for all three pointers.
    let (handle, file, name) =
        unsafe { (opened(archive), path_of(file_name), arguments::bytes_of(name)) };
    guard(-1, || Ok(handle?.record(file, name)?.len as i64))
}

/// Copies the bases of a record from `start` up to but not including `end` to `buffer`, with a NUL
/// behind them, and returns their number. The range is cut to the record's length. The record is
/// named as for ssszip_record_length. If `capacity` is too small for the bases and the NUL, the
/// call fails and writes nothing.
///
/// # Safety
/// `archive` is open, `name` is a string, `file_name` is a string or NULL, and `buffer` has room
/// for `capacity` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ssszip_fetch(
    archive: *const Handle,
    file_name: *const c_char,
    name: *const c_char,
    start: i64,
    end: i64,
    buffer: *mut c_char,
    capacity: usize,
) -> i64 {
    // SAFETY: the caller vouches for these three pointers.
    let (handle, file, name) =
        unsafe { (opened(archive), path_of(file_name), arguments::bytes_of(name)) };
    // SAFETY: the caller vouches for `capacity` bytes at `buffer`.
    let buffer = unsafe { Buffer::new(buffer.cast(), capacity) };
    guard(-1, || {
        let (handle, mut buffer) = (handle?, buffer?);
        if start < 0 || end < start {
            return Err(invalid(format!("{start} to {end} is no range of bases")));
        }
        let record = handle.record(file, name)?;
        let [start, end] = [start, end].map(|position| record.len.min(position as u64));
        let count = end - start;
        if count >= capacity as u64 {
            let refusal =
                format!("{count} bases and a NUL do not fit a buffer of {capacity} bytes");
            return Err(invalid(refusal));
        }
        for from in (start..end).step_by(FETCH_PIECE as usize) {
            buffer.write_all(&handle.archive.fetch(&record, from..end.min(from + FETCH_PIECE))?)?;
        }
        buffer.write_all(b"\0")?;
        Ok(count as i64)
    })
}
