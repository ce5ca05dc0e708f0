//! Reading and writing files so that nothing is lost: errors name the file, a changing input is
//! noticed, and an output appears only when it is complete.

mod input;
mod output;
mod signature;

use std::fs::Metadata;
use std::io::{BufWriter, Read, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use crate::support::error::{InFile, Result};
use crate::support::options::Options;
pub use input::InputFile;
#[allow(unused_imports)]
pub use output::already_exists;
pub use output::{OutputFile, descriptor_path, discard_partial_files};
pub use signature::{Packing, Signature, sniff};

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The mode for a new file that others may read and write only if they may read one of `mode`.
pub fn shared_mode(mode: u32) -> u32 {
    0o600 | mode & 0o044 | (mode & 0o044) >> 1
}

pub fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    (one.dev(), one.ino()) == (other.dev(), other.ino())
}

/// Opens a file for `read`. Errors name the file, and a file that changes while it is read gives
/// an error at its end.
pub fn read_file<T>(
    path: impl AsRef<Path>,
    read: impl FnOnce(&mut dyn Read) -> Result<T>,
) -> Result<T> {
    let path = path.as_ref();
    read(&mut InputFile::open(path)?).in_file(path)
}

/// Makes a file from what `write` writes. The file gets its name only if `write` succeeds, and
/// replaces another only with [`Options::overwrite`]. A device or a FIFO is written directly.
pub fn write_file<T>(
    path: impl AsRef<Path>,
    options: &Options,
    write: impl FnOnce(&mut dyn Write) -> Result<T>,
) -> Result<T> {
    let mut output = OutputFile::create(path.as_ref(), options.overwrite, None)?;
    let result = output.write_with(write)?;
    output.commit(false)?;
    Ok(result)
}

impl OutputFile {
    /// Runs `write` on a buffer in front of the file.
    pub fn write_with<T>(&mut self, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
        let mut buffered = BufWriter::with_capacity(64 << 10, self);
        let result = write(&mut buffered)?;
        buffered.flush()?;
        Ok(result)
    }
}
