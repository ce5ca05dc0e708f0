//! The `.sssz` container: `format-spec.md` as code.
//!
//! An archive is a row of members. A member is the magic and then records: a start, frames, an
//! optional index and an end. Each record's check is seeded with the one before, so a record that
//! is lost, repeated or moved shows like any other damage.

mod checksum;
mod frame;
mod index;
mod reader;
mod start;
mod streams;
mod writer;

pub use checksum::Checksum;
pub use frame::{Frame, FrameSizes, LaneSizes, MAX_FRAME_CONTENT, MAX_FRAME_TOKENS};
pub use index::{IndexEntry, check_index_size, index_blobs, index_entries, index_streams};
pub use reader::{FrameLocation, Part, Part as Record, Reader};
pub use start::{BaseId, Start, Version};
pub use streams::{LaneStream, Stream};
pub use writer::{MemberWriter, Opening, Writer};

use xxhash_rust::xxh3::Xxh3;

use crate::support::error::{Result, ensure};
use crate::support::varbyte::{self, Cursor};

pub const MAGIC: [u8; 4] = *b"\x89SSZ";
/// The most content in an archive, so that positions fit in 48 bits.
pub const MAX_CONTENT: u64 = 1 << 47;
/// The longest payload of a record.
const MAX_PAYLOAD: usize = 1 << 30;

// The kinds of record.
const START: u8 = 1;
const FRAME: u8 = 2;
const INDEX: u8 = 3;
const END: u8 = 4;
/// A reader skips the records from this kind on that it does not know.
const FIRST_OPTIONAL: u8 = 0x80;

/// The check of a record, given the check of the record before.
fn record_check(previous: u64, head: &[u8], payload: &[u8]) -> u64 {
    let mut hasher = Xxh3::new();
    for part in [&previous.to_le_bytes(), head, payload] {
        hasher.update(part);
    }
    hasher.digest()
}

fn read_u64(cursor: &mut Cursor) -> Result<u64> {
    Ok(u64::from_le_bytes(cursor.take(8)?.try_into().expect("eight bytes were taken")))
}

/// The last record of a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct End {
    pub content_len: u64,
    /// Of the content: XXH3-64 in format 1, and a [`Checksum`] in format 2.
    pub checksum: u64,
}

impl End {
    fn encode(&self) -> Vec<u8> {
        let mut payload = Vec::new();
        varbyte::push(&mut payload, self.content_len);
        payload.extend(self.checksum.to_le_bytes());
        payload
    }

    fn decode(payload: &[u8], content_len: u64) -> Result<Self> {
        let mut cursor = Cursor(payload);
        let end = Self { content_len: cursor.number()?, checksum: read_u64(&mut cursor)? };
        ensure(end.content_len == content_len, "the frames do not add up to the member's length")?;
        cursor.finish()?;
        Ok(end)
    }
}
