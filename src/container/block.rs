//! The framing of a block: kind, length, payload and check.

use std::ops::Range;

use super::checksum::Checksum;
use super::format1;
use crate::support::varbyte::{self, Cursor};
use crate::support::version::Version;

/// Opens a segment that can stand at the start of a file.
pub const MAGIC: [u8; 4] = *b"\x89SSZ";
/// Opens a segment that was appended in place, which counts only once it is committed. It shares no
/// byte with [`MAGIC`], so that damage cannot well turn a segment into one that is ignored.
pub const APPENDED_MAGIC: [u8; 4] = *b"\xa6add";
/// The longest payload of a block.
pub const MAX_PAYLOAD: usize = 1 << 30;
pub const CHECK_LEN: usize = 8;

/// The kinds of block.
pub mod kind {
    pub const START: u8 = 1;
    pub const FRAME: u8 = 2;
    pub const INDEX: u8 = 3;
    pub const END: u8 = 4;
    /// A reader skips the blocks from this kind on that it does not know.
    pub const FIRST_OPTIONAL: u8 = 0x80;
    pub const PARITY: u8 = 0x81;
    pub const DIRECTORY: u8 = 0x82;
}

/// What the next block's check depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seed {
    pub version: Version,
    /// The check of the block before.
    pub previous: u64,
}

impl Seed {
    /// A start is checked as in format 1, since the format is known only after it.
    pub const OF_START: Self = Self { version: Version::One, previous: 0 };

    /// The check of the block whose kind and length are stored as `head`.
    pub fn check(self, head: &[u8], payload: &[u8]) -> u64 {
        let parts = [&self.previous.to_le_bytes(), head, payload];
        match self.version {
            Version::One => format1::block_check(parts),
            Version::Two => {
                let add =
                    |sum: Checksum, part: &[u8]| sum.then(Checksum::of(part), part.len() as u64);
                parts.into_iter().fold(Checksum::default(), add).0
            }
        }
    }

    /// The bytes of the next block. The seed moves on past it.
    pub fn seal(&mut self, kind: u8, payload: &[u8]) -> Vec<u8> {
        let mut block = Vec::with_capacity(sealed_len(payload.len()));
        block.push(kind);
        varbyte::push(&mut block, payload.len() as u64);
        self.previous = self.check(&block, payload);
        block.extend_from_slice(payload);
        block.extend(self.previous.to_le_bytes());
        block
    }
}

/// The length of a block with a payload of `payload_len` bytes.
pub fn sealed_len(payload_len: usize) -> usize {
    let length_len = (payload_len | 1).ilog2() as usize / 7 + 1;
    1 + length_len + payload_len + CHECK_LEN
}

/// The check that ends at `end`, if there is room for one.
pub fn check_before(bytes: &[u8], end: usize) -> Option<u64> {
    Some(u64::from_le_bytes(*bytes.get(..end)?.last_chunk()?))
}

/// Where a block lies in an archive, going by the length that it states.
#[derive(Clone, Debug)]
pub struct BlockSpan {
    pub kind: u8,
    pub start: usize,
    pub payload: Range<usize>,
}

impl BlockSpan {
    /// `None` if no block that starts at `start` fits into `bytes`.
    pub fn at(bytes: &[u8], start: usize) -> Option<Self> {
        Self::stated_at(bytes, start).filter(|span| span.end() <= bytes.len())
    }

    /// The same for a block whose payload may reach beyond `bytes`.
    pub fn stated_at(bytes: &[u8], start: usize) -> Option<Self> {
        let mut cursor = Cursor(bytes.get(start..)?);
        let kind = cursor.byte().ok()?;
        let len = cursor.size(MAX_PAYLOAD).ok()?;
        let payload_start = bytes.len() - cursor.0.len();
        Some(Self { kind, start, payload: payload_start..payload_start + len })
    }

    pub fn end(&self) -> usize {
        self.payload.end + CHECK_LEN
    }

    pub fn stored_check(&self, bytes: &[u8]) -> u64 {
        check_before(bytes, self.end()).expect("the span lies in these bytes")
    }

    pub fn computed_check(&self, bytes: &[u8], seed: Seed) -> u64 {
        seed.check(&bytes[self.start..self.payload.start], &bytes[self.payload.clone()])
    }

    pub fn is_sound(&self, bytes: &[u8], seed: Seed) -> bool {
        self.computed_check(bytes, seed) == self.stored_check(bytes)
    }
}
