//! The `.sssz` container: `format-spec.md` as code.
//!
//! An archive is a row of members. A member is the magic and then records: a start, frames, an
//! optional index and an end. Each record's check is seeded with the one before, so a record that
//! is lost, repeated or moved shows like any other damage.

mod frame;
mod index;
mod reader;
mod writer;

pub use frame::{Frame, FrameSizes, MAX_FRAME_CONTENT, MAX_FRAME_TOKENS, Stream};
pub use index::{IndexEntry, check_index_size, index_blobs, index_entries, index_streams};
pub use reader::{FrameLocation, Reader, Record};
pub use writer::Writer;

use xxhash_rust::xxh3::Xxh3;

use crate::support::error::{Error, Result, ensure};
use crate::support::varbyte::{self, Cursor};

pub const MAGIC: [u8; 4] = *b"\x89SSZ";
pub const VERSION: u64 = 1;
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

/// The required feature: the member's phrases may refer to the text of the member before it.
const CONTINUES: u64 = 1;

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

/// The first record of a member.
#[derive(Clone, Copy, Debug)]
pub struct Start {
    /// The last check of the member that this one continues.
    pub continues: Option<u64>,
    /// The settings, for people: decoding does not need them.
    pub level: u64,
    pub tau: u64,
}

impl Start {
    fn encode(&self) -> Vec<u8> {
        let features = if self.continues.is_some() { CONTINUES } else { 0 };
        let mut payload = Vec::new();
        for number in [VERSION, features, self.level, self.tau] {
            varbyte::push(&mut payload, number);
        }
        payload.extend(self.continues.iter().flat_map(|check| check.to_le_bytes()));
        payload
    }

    fn decode(payload: &[u8]) -> Result<Self> {
        let mut cursor = Cursor(payload);
        let version = cursor.number()?;
        if version != VERSION {
            return Err(Error::Unsupported(format!(
                "format version {version} needs a newer ssszip"
            )));
        }
        let features = cursor.number()?;
        if features & !CONTINUES != 0 {
            let feature = (features & !CONTINUES).trailing_zeros();
            return Err(Error::Unsupported(format!(
                "unknown required feature {feature} needs a newer ssszip"
            )));
        }
        let (level, tau) = (cursor.number()?, cursor.number()?);
        let continues = (features & CONTINUES != 0).then(|| read_u64(&mut cursor)).transpose()?;
        cursor.finish()?;
        Ok(Self { continues, level, tau })
    }
}

/// The last record of a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct End {
    pub content_len: u64,
    /// XXH3-64 of the content.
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
