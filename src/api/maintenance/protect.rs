//! Adding parity to an archive.

use std::io::Write;
use std::path::Path;

use crate::container::Tail;
use crate::container::parity::{self, Geometry};
use crate::files::{self, ArchiveLock, OutputFile, check_not_a_base_file, folder_of};
use crate::support::error::{InFile, Result};
use crate::support::options::Options;
use crate::support::runtime::Runtime;

/// Gives `archive` parity of `percent` of its size, from 1 to 100, in place of any that it ends
/// with. Returns its new length.
///
/// Nothing is compressed again. A longer copy replaces the archive in one step. One of format 1
/// stays readable by every release.
pub fn protect(archive: impl AsRef<Path>, percent: u8, options: &Options) -> Result<u64> {
    let path = archive.as_ref();
    check_not_a_base_file(path, options)?;
    let lock = ArchiveLock::acquire(path, options)?;
    replace_with_protected(path, &lock, percent, options).in_file(path)
}

fn replace_with_protected(
    path: &Path,
    lock: &ArchiveLock,
    percent: u8,
    options: &Options,
) -> Result<u64> {
    // Through a link, it is the file that grows and not the link that is replaced.
    let real_path = path.canonicalize()?;
    let runtime = Runtime::new(options, Some(folder_of(&real_path)))?;
    let mut output = OutputFile::replacement(&real_path, &lock.file().metadata()?)?;
    let (signature, mut input) = files::sniff(lock.file())?;
    signature.refuse()?;
    let mut segments = runtime.memory.store();
    segments.read_from(&mut input)?;

    let tail = Tail::find(&segments[..], &runtime.memory)?;
    segments.truncate(tail.segments_end as usize);
    let series_offset = tail.series.map_or(0, |series| series.offset as usize);
    let geometry = Geometry::choose(tail.version(), segments.len(), series_offset, percent)?;
    tail.settle(&mut segments, percent);
    let parity = parity::encode(&segments, geometry, &runtime.memory)?;
    output.write_all(&segments)?;
    output.write_all(&parity)?;
    output.commit(true)?;
    Ok((segments.len() + parity.len()) as u64)
}
