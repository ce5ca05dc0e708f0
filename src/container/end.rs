//! The payload of an end record.

use super::fields::read_u64;
use crate::support::error::Result;
use crate::support::varbyte::{self, Cursor};

/// The last record of a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct End {
    pub content_len: u64,
    /// Of the content: XXH3-64 in format 1, and a [`Checksum`](super::Checksum) in format 2.
    pub checksum: u64,
}

impl End {
    pub fn encode(&self) -> Vec<u8> {
        let mut payload = Vec::new();
        varbyte::push(&mut payload, self.content_len);
        payload.extend(self.checksum.to_le_bytes());
        payload
    }

    pub fn decode(payload: &[u8]) -> Result<Self> {
        let mut cursor = Cursor(payload);
        let end = Self { content_len: cursor.number()?, checksum: read_u64(&mut cursor)? };
        cursor.finish()?;
        Ok(end)
    }
}
