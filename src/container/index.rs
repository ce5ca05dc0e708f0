//! The payload of an index block: the names and lengths of a segment's files.
//!
//! It is a row of *pages*, each a blob of names and a blob of lengths, so that a reader needs the
//! memory for one page however many files there are. Format 1 has a single page.

use crate::support::blob::Blob;
use crate::support::error::{Error, Result, ensure};
use crate::support::varbyte::{self, Cursor};

/// A page is closed once its names take this much. It fits under the least memory bound.
const PAGE_NAMES_LEN: usize = 4 << 20;
/// The most that the names of a segment take: ten million files with names of 400 bytes.
const MAX_NAMES_LEN: usize = 1 << 32;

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
    if names.map(|name| name.len() + 1).sum::<usize>() > MAX_NAMES_LEN {
        return Err(Error::Invalid("too many files at once: their names exceed 4 GiB".into()));
    }
    Ok(())
}

/// The names and the lengths of each page, each to become a blob. There is at least one page.
pub fn index_pages(entries: &[IndexEntry]) -> impl Iterator<Item = [Vec<u8>; 2]> {
    let mut entries = entries.iter().peekable();
    let mut is_first = true;
    std::iter::from_fn(move || {
        if !std::mem::take(&mut is_first) {
            entries.peek()?;
        }
        let mut names = Vec::new();
        let mut lens = Vec::new();
        while let Some(entry) = entries.next_if(|_| names.len() < PAGE_NAMES_LEN) {
            names.extend(swap(&entry.name, b'\n', 0).chain([b'\n']));
            varbyte::push(&mut lens, entry.len);
        }
        Some([names, lens])
    })
}

/// A page that has not been decoded.
#[derive(Clone, Copy)]
pub struct IndexPage<'a> {
    pub names: Blob<'a>,
    pub lens: Blob<'a>,
}

impl<'a> IndexPage<'a> {
    /// Shows `visit` the pages of an index block.
    pub fn each(payload: &'a [u8], mut visit: impl FnMut(Self) -> Result<()>) -> Result<()> {
        let mut cursor = Cursor(payload);
        let mut names_len = 0;
        loop {
            let page = Self { names: Blob::read(&mut cursor)?, lens: Blob::read(&mut cursor)? };
            names_len += page.names.len;
            ensure(names_len <= MAX_NAMES_LEN, "the names of a segment exceed 4 GiB")?;
            let fits = page.lens.len <= varbyte::MAX_LEN * page.most_files();
            ensure(fits, "the index has more lengths than names")?;
            visit(page)?;
            if cursor.is_empty() {
                return Ok(());
            }
        }
    }

    /// A file takes two bytes of names at least, and one of lengths.
    pub fn most_files(&self) -> usize {
        (self.names.len / 2).min(self.lens.len)
    }
}

/// Shows `visit` the name and length of each file in a decoded page. `left` is the content that the
/// files so far leave of the segment.
pub fn visit_page(
    names: &[u8],
    lens: &[u8],
    left: &mut u64,
    visit: &mut dyn FnMut(&[u8], u64) -> Result<()>,
) -> Result<()> {
    let mut names = Cursor(names);
    let mut lens = Cursor(lens);
    let mut name = Vec::new();
    while !names.is_empty() {
        name.clear();
        name.extend(swap(names.until(b'\n')?, 0, b'\n'));
        ensure(!name.is_empty(), "a stored name is empty")?;
        let len = lens.size(*left as usize)? as u64;
        *left -= len;
        visit(&name, len)?;
    }
    lens.finish()
}
