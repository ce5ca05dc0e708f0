//! Tar files: how their headers show among lines, and where their members lie.
//!
//! A tar file has no split of its own. Each member is split as what it is, and the headers between
//! the members go to the layout.

use std::ops::Range;

use super::ops::TAR_BLOCK;
use crate::support::error::Result;

const BLOCK: u64 = TAR_BLOCK as u64;
/// A longer list of attributes, or a longer name, is passed over.
const MAX_ATTACHMENT: u64 = 1 << 20;

// The fields of a header.
const NAME: Range<usize> = 0..100;
const SIZE: Range<usize> = 124..136;
const KIND: usize = 156;
const MAGIC: Range<usize> = 257..263;
const PREFIX: Range<usize> = 345..500;

/// Whether a member starts in `line`.
pub fn holds_header(line: &[u8]) -> bool {
    line.len() >= TAR_BLOCK && memchr::memmem::find(line, b"ustar").is_some()
}

/// Whether `line` is an attribute of a member, which starts with its own length.
pub fn is_attribute(line: &[u8]) -> bool {
    line.first().is_some_and(u8::is_ascii_digit)
        && line.starts_with(format!("{} ", line.len() + 1).as_bytes())
}

/// A regular file within a tar file.
pub struct Member {
    /// Its name as the header gives it, which may be unsafe as a path.
    pub name: Vec<u8>,
    pub content: Range<u64>,
}

/// The members of the tar file that lies at `file`, or `None` if that is no tar file. They are found
/// by hopping from header to header, and `read` gives the bytes in a range.
pub fn members(
    file: Range<u64>,
    read: &mut dyn FnMut(Range<u64>) -> Result<Vec<u8>>,
) -> Result<Option<Vec<Member>>> {
    let mut members = Vec::new();
    let mut at = file.start;
    let mut attached = Attributes::default();
    while at + BLOCK <= file.end {
        let block = read(at..at + BLOCK)?;
        let stated_size = size_in(&block);
        if stated_size.is_none() && at == file.start {
            return Ok(None);
        }
        at += BLOCK;
        // Tar files that were joined have zeros between them.
        let Some(stated_size) = stated_size else { continue };
        let len = attached.size.take().unwrap_or(stated_size).min(file.end - at);
        match block[KIND] {
            kind @ (b'L' | b'x') if len <= MAX_ATTACHMENT => {
                attached.take_in(kind, &read(at..at + len)?);
            }
            // A long target of a link.
            b'K' => {}
            kind => {
                let name = attached.name.take().unwrap_or_else(|| name_in(&block));
                if matches!(kind, 0 | b'0' | b'7') {
                    members.push(Member { name, content: at..at + len });
                }
            }
        }
        at += len.next_multiple_of(BLOCK);
    }
    Ok((at > file.start).then_some(members))
}

/// The length of the data behind `block`, if that is a header.
fn size_in(block: &[u8]) -> Option<u64> {
    block[MAGIC].starts_with(b"ustar").then_some(())?;
    match &block[SIZE] {
        // GNU's form for 8 GiB and more.
        field @ [0x80, ..] => Some(u64::from_be_bytes(*field.last_chunk()?)),
        field => u64::from_str_radix(str::from_utf8(field).ok()?.trim_matches([' ', '\0']), 8).ok(),
    }
}

fn name_in(block: &[u8]) -> Vec<u8> {
    // GNU's headers have another magic, and other fields in the place of the prefix.
    let prefix = if block[MAGIC] == *b"ustar\0" { until_nul(&block[PREFIX]) } else { b"" };
    [prefix, until_nul(&block[NAME])].join(&b'/')
}

fn until_nul(field: &[u8]) -> &[u8] {
    &field[..memchr::memchr(0, field).unwrap_or(field.len())]
}

/// What earlier headers have said of the next member.
#[derive(Default)]
struct Attributes {
    name: Option<Vec<u8>>,
    size: Option<u64>,
}

impl Attributes {
    /// Takes in GNU's long name, or the attributes of pax: each is `LENGTH KEY=VALUE\n`.
    fn take_in(&mut self, kind: u8, mut data: &[u8]) {
        if kind == b'L' {
            self.name = Some(until_nul(data).to_vec());
            return;
        }
        let number = |digits: &[u8]| str::from_utf8(digits).ok()?.parse::<u64>().ok();
        while let Some(blank) = memchr::memchr(b' ', data) {
            let len = number(&data[..blank]).unwrap_or(0) as usize;
            let Some([attribute @ .., b'\n']) = data.get(blank + 1..len) else { return };
            if let Some(path) = attribute.strip_prefix(b"path=") {
                self.name = Some(path.to_vec());
            } else if let Some(size) = attribute.strip_prefix(b"size=") {
                self.size = number(size);
            }
            data = &data[len..];
        }
    }
}
