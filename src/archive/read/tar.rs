//! The files inside a stored tar file, found by hopping from header to header.

use std::ffi::OsString;
use std::ops::Range;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;

use crate::archive::names::stored_name;
use crate::decode::access::{Entry, Walker, WorkMeter};
use crate::formats::Op;
use crate::support::error::Result;

const BLOCK: u64 = 512;
/// A longer list of attributes, or a longer name, is passed over.
const MAX_ATTACHMENT: u64 = 1 << 20;

// The fields of a header.
const NAME: Range<usize> = 0..100;
const SIZE: Range<usize> = 124..136;
const KIND: usize = 156;
const MAGIC: Range<usize> = 257..263;
const PREFIX: Range<usize> = 345..500;

/// Shows `visit` the regular files in `file`, and returns whether it is a tar file.
pub fn visit_members(
    walker: &mut Walker,
    file: &Entry,
    work: &WorkMeter,
    visit: &mut dyn FnMut(&mut Walker, Entry) -> Result<()>,
) -> Result<bool> {
    if file.len < BLOCK || starts_as_text(walker, file.offset)? {
        return Ok(false);
    }
    let end = file.range().end;
    let mut at = file.offset;
    let mut block = Vec::new();
    let mut attached = Attributes::default();
    while at + BLOCK <= end {
        block.clear();
        walker.append(at..at + BLOCK, &mut block)?;
        let size = match size_in(&block) {
            None if at == file.offset => return Ok(false),
            // Tar files that were joined have zeros between them.
            None => 0,
            Some(size) => attached.size.take().unwrap_or(size),
        };
        work.spend(block.len())?;
        at += BLOCK;
        let len = size.min(end - at);
        match block[KIND] {
            _ if size_in(&block).is_none() => {}
            kind @ (b'L' | b'x') if len <= MAX_ATTACHMENT => {
                work.spend(len as usize)?;
                let mut data = Vec::new();
                walker.append(at..at + len, &mut data)?;
                attached.take_in(kind, &data);
            }
            // A long target of a link.
            b'K' => {}
            kind => {
                let name = attached.name.take().unwrap_or_else(|| name_in(&block));
                if matches!(kind, 0 | b'0' | b'7') {
                    let name = stored_name(&PathBuf::from(OsString::from_vec(name)));
                    visit(walker, Entry { name, is_named: true, offset: at, len })?;
                }
            }
        }
        at += len.next_multiple_of(BLOCK);
    }
    Ok(true)
}

/// Whether the layout alone shows that no tar header starts at `position`.
fn starts_as_text(walker: &mut Walker, position: u64) -> Result<bool> {
    let placed = walker.op_at(position)?;
    Ok(placed.content.start == position
        && match placed.op {
            Op::Header { line, ending } => {
                !line.contains(&0) && ending.iter().any(|byte| b"\r\n".contains(byte))
            }
            Op::Notes(_) => true,
            _ => false,
        })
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
