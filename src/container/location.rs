//! Where a frame lies in an archive.

use std::ops::Range;

use super::input::BlockHead;
use crate::support::error::Result;

/// A frame that has been passed over, with all that is needed to read and verify it later.
pub struct FrameLocation {
    pub(super) head: BlockHead,
    pub(super) payload_offset: u64,
    pub(super) check: u64,
}

impl FrameLocation {
    pub fn block_offset(&self) -> u64 {
        self.payload_offset - self.head.bytes.len() as u64
    }

    /// Where the payload lies in the archive.
    pub fn payload(&self) -> Range<u64> {
        self.payload_offset..self.payload_offset + self.head.payload_len as u64
    }

    pub fn verify(&self, payload: &[u8]) -> Result<()> {
        self.head.verify(payload, self.check)
    }
}
