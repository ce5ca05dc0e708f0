//! Base files that are pipes.
//!
//! A pipe gives its content once. Read again, it would pass for an empty file, and so for the wrong
//! base file, or it would wait for ever. Keeping its content could take as much room as the
//! collection. So what needs it twice is refused, and the refusal says why.

use std::os::unix::fs::FileTypeExt;
use std::path::Path;

use crate::support::error::{Error, Result};
use crate::support::options::Options;
use crate::support::runtime::Runtime;

pub fn is_pipe(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| found.file_type().is_fifo() || found.file_type().is_socket())
}

fn needed_twice(path: &Path) -> Error {
    let refusal = "is a pipe, and this must read the base file twice: save it to a file first";
    Error::Invalid(refusal.into()).in_file(path)
}

/// Fails before any work if a new archive is to be verified against a base file that is a pipe.
pub fn check_verifiable(options: &Options) -> Result<()> {
    let verifies = options.verify || options.remove_source;
    let pipe = options.base_files.iter().find(|path| verifies && is_pipe(path));
    pipe.map_or(Ok(()), |pipe| Err(needed_twice(pipe)))
}

/// Notes that `path` is about to be read, and fails if it is a pipe that has been read already.
pub fn claim(path: &Path, runtime: &Runtime) -> Result<()> {
    let mut drained = runtime.drained_pipes.lock().expect("no reader panicked");
    if is_pipe(path) && !drained.insert(path.to_owned()) {
        return Err(needed_twice(path));
    }
    Ok(())
}

/// Fails if `path` is a pipe that gave no content, as one does that an earlier operation has read.
pub fn check_not_drained(path: &Path, content_len: u64) -> Result<()> {
    if content_len == 0 && is_pipe(path) {
        let refusal = "is a pipe that gave nothing, and a pipe can be read only once";
        return Err(Error::Invalid(refusal.into()).in_file(path));
    }
    Ok(())
}
