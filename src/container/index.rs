//! The payload of an index record: the names and lengths of a member's files.

use crate::support::blob::{Blob, MAX_STREAM_LEN};
use crate::support::error::{Error, Result, ensure};
use crate::support::varbyte::{self, Cursor};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IndexEntry {
    pub name: Vec<u8>,
    pub len: u64,
}

/// Names are stored as lines, so a line feed in one is stored as the NUL that no name has.
fn swap(name: &[u8], from: u8, to: u8) -> impl Iterator<Item = u8> {
    name.iter().map(move |&byte| if byte == from { to } else { byte })
}

/// Fails if the files of these names are too many for one index.
pub fn check_index_size<'a>(names: impl Iterator<Item = &'a [u8]>) -> Result<()> {
    if names.map(|name| name.len() + varbyte::MAX_LEN).sum::<usize>() > MAX_STREAM_LEN {
        return Err(Error::Invalid("too many files at once: add the rest with `append`".into()));
    }
    Ok(())
}

/// The names and the lengths of `entries`, each to become a blob.
pub fn index_streams(entries: &[IndexEntry]) -> [Vec<u8>; 2] {
    let (mut names, mut lens) = (Vec::new(), Vec::new());
    for entry in entries {
        names.extend(swap(&entry.name, b'\n', 0).chain([b'\n']));
        varbyte::push(&mut lens, entry.len);
    }
    [names, lens]
}

/// The blobs of the names and of the lengths.
pub fn index_blobs(payload: &[u8]) -> Result<[Blob<'_>; 2]> {
    let mut cursor = Cursor(payload);
    let blobs = [Blob::read(&mut cursor)?, Blob::read(&mut cursor)?];
    cursor.finish()?;
    Ok(blobs)
}

/// The inverse of [`index_streams`]. The entries are checked to add up to `content_len`.
pub fn index_entries(names: &[u8], lens: &[u8], content_len: u64) -> Result<Vec<IndexEntry>> {
    let (mut names, mut lens) = (Cursor(names), Cursor(lens));
    let (mut entries, mut left) = (Vec::new(), content_len as usize);
    while !names.is_empty() {
        let name: Vec<u8> = swap(names.until(b'\n')?, 0, b'\n').collect();
        ensure(!name.is_empty(), "a stored name is empty")?;
        let len = lens.size(left)?;
        left -= len;
        entries.push(IndexEntry { name, len: len as u64 });
    }
    ensure(left == 0, "the index does not add up to the member's length")?;
    lens.finish()?;
    Ok(entries)
}
