//! The payload of an end block.

use super::fields::read_u64;
use crate::support::error::Result;
use crate::support::varbyte::{self, Cursor};
use crate::support::version::Version;

/// The last block of a segment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct End {
    pub content_len: u64,
    /// Of the content: XXH3-64 in format 1, and a [`Checksum`](super::Checksum) in format 2.
    pub checksum: u64,
}

impl End {
    /// Format 2 adds `body_len`: the bytes of the segment's blocks between its start and its end.
    /// It tells whose end this is when the blocks before it are lost.
    pub fn encode(&self, body_len: Option<u64>) -> Vec<u8> {
        let mut payload = Vec::new();
        varbyte::push(&mut payload, self.content_len);
        payload.extend(self.checksum.to_le_bytes());
        body_len.into_iter().for_each(|len| varbyte::push(&mut payload, len));
        payload
    }

    pub fn decode(payload: &[u8], version: Version) -> Result<(Self, Option<u64>)> {
        let mut cursor = Cursor(payload);
        let end = Self { content_len: cursor.number()?, checksum: read_u64(&mut cursor)? };
        let body_len = (version == Version::Two).then(|| cursor.number()).transpose()?;
        cursor.finish()?;
        Ok((end, body_len))
    }
}
