//! The header of a member, and what the headers before it have said of that member.

use std::ops::Range;

use tar::{Header, PaxExtensions};

use crate::formats::ops::TAR_BLOCK;
use crate::support::error::Result;

pub const BLOCK: u64 = TAR_BLOCK as u64;
const CHECKSUM: Range<usize> = 148..156;

/// Gives the bytes in a range of the content.
pub type ReadRange<'a> = &'a mut dyn FnMut(Range<u64>) -> Result<Vec<u8>>;

/// The header that `block` is, and the length of the data behind it.
pub fn parse(block: &[u8; TAR_BLOCK]) -> Option<(&Header, u64)> {
    let header = Header::from_byte_slice(block);
    let has_magic = header.as_ustar().is_some() || header.as_gnu().is_some();
    // Asking the crate for a number that is none costs a message, and most blocks are no headers.
    let may_have_checksum = block[CHECKSUM].iter().all(|byte| b"01234567 \0".contains(byte));
    if !(has_magic || may_have_checksum && is_checksum_right(header)) {
        return None;
    }
    // GNU tar leaves the size of a volume's label empty.
    let has_size = header.as_old().size != [0; 12];
    Some((header, if has_size { header.entry_size().ok()? } else { 0 }))
}

/// Some old programs added the bytes as signed numbers.
fn is_checksum_right(header: &Header) -> bool {
    let mut block = *header.as_bytes();
    block[CHECKSUM].fill(b' ');
    let unsigned: i64 = block.iter().map(|&byte| i64::from(byte)).sum();
    let signed: i64 = block.iter().map(|&byte| i64::from(byte as i8)).sum();
    header.cksum().is_ok_and(|stated| [unsigned, signed].contains(&stated.into()))
}

/// What GNU's long names and the attributes of pax say of the next member.
#[derive(Default)]
pub struct Attributes {
    pub name: Option<Vec<u8>>,
    pub link_target: Option<Vec<u8>>,
    /// The length of its data in the tar file.
    pub stored_len: Option<u64>,
    /// The real name of a sparse member. Its other names are made up.
    pub sparse_name: Option<Vec<u8>>,
    /// The length of a sparse member with its holes.
    pub sparse_len: Option<u64>,
    /// The offset and the length of each part of a sparse member, in turn.
    pub sparse_map: Vec<u64>,
    /// Whether that map stands at the start of the member's data instead.
    pub has_map_in_data: bool,
}

impl Attributes {
    /// Takes in the `data` behind a header of this `kind`.
    pub fn take_in(&mut self, kind: u8, data: &[u8]) {
        let until_nul = || data[..memchr::memchr(0, data).unwrap_or(data.len())].to_vec();
        match kind {
            b'L' => self.name = Some(until_nul()),
            b'K' => self.link_target = Some(until_nul()),
            _ => {
                for attribute in PaxExtensions::new(data).flatten() {
                    self.take_pax(attribute.key_bytes(), attribute.value_bytes());
                }
            }
        }
    }

    /// Takes in one attribute of pax.
    pub fn take_pax(&mut self, key: &[u8], value: &[u8]) {
        match key {
            b"path" => self.name = Some(value.to_vec()),
            b"linkpath" => self.link_target = Some(value.to_vec()),
            b"size" => self.stored_len = decimal(value),
            b"GNU.sparse.name" => self.sparse_name = Some(value.to_vec()),
            b"GNU.sparse.size" | b"GNU.sparse.realsize" => self.sparse_len = decimal(value),
            b"GNU.sparse.major" => self.has_map_in_data = value == b"1",
            b"GNU.sparse.offset" | b"GNU.sparse.numbytes" | b"GNU.sparse.map" => {
                self.sparse_map.extend(value.split(|&byte| byte == b',').filter_map(decimal));
            }
            _ => {}
        }
    }
}

pub fn decimal(digits: &[u8]) -> Option<u64> {
    str::from_utf8(digits).ok()?.parse().ok()
}
