//! Reading and writing files so that nothing is lost: errors name the file, a changing input is
//! noticed, and an output appears only when it is complete.

mod access;
mod base_files;
mod bgzip;
mod input;
mod lists;
mod lock;
mod lookahead;
mod output;
mod peek;
mod plain;
#[cfg(feature = "http")]
mod remote;
mod signature;
mod sparse;
mod staging;
mod system;
mod unpack;
mod url;

use std::io::{Read, Write};
use std::path::Path;

use crate::support::error::{InFile, Result};
use crate::support::options::Options;
pub use access::{Audience, restrict};
pub use base_files::check_not_a_base_file;
pub use input::{ContentSource, InputFile};
pub use lists::read_list;
pub use lock::ArchiveLock;
pub use output::{OutputFile, already_exists, spill_folder};
pub use peek::peek;
pub use plain::sniff_plain;
#[cfg(feature = "http")]
pub use remote::RemoteFile;
pub use signature::{Packing, Signature, is_archive, read_head, sniff};
pub use sparse::SparseFile;
pub use staging::discard_partial_files;
pub use system::{folder_of, is_same_file, is_unchanged, sync_file, sync_folder};
pub use unpack::Unpacker;
#[cfg(not(feature = "http"))]
pub use url::no_http;
pub use url::{refuse_removal_of_url, refuse_url_as_folder, stream_url};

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
    check_not_a_base_file(path.as_ref(), options)?;
    let mut output = OutputFile::create(path.as_ref(), options.overwrite, None)?;
    let result = output.write_with(write)?;
    output.commit(false)?;
    Ok(result)
}
