//! Where a frame lies in an archive, and which parts of it can be read on their own.
//!
//! A frame that a directory lists has several parts, each with its own check. Any other frame is
//! one part, which the check of its block covers.

use std::ops::Range;

use super::block::{BlockSpan, CHECK_LEN, sealed_len};
use super::directory::FrameParts;
use super::frame::{Frame, FrameSizes};
use super::input::BlockHead;
use crate::support::error::Result;
use crate::support::version::Version;

/// A frame that has been passed over, with all that is needed to read and verify it later.
pub struct FrameLocation {
    block_offset: u64,
    payload: Range<u64>,
    checks: Checks,
}

/// What the bytes of a frame are verified by.
enum Checks {
    OfBlock { head: BlockHead, check: u64 },
    OfParts(FrameParts),
}

impl FrameLocation {
    /// A frame that is known from its block, which ends with `check`.
    pub(super) fn whole(span: &BlockSpan, head: BlockHead, check: u64) -> Self {
        let payload = span.payload.start as u64..span.payload.end as u64;
        Self { block_offset: span.start as u64, payload, checks: Checks::OfBlock { head, check } }
    }

    /// A frame that is known from a directory.
    pub(super) fn listed(block_offset: u64, payload_len: usize, parts: FrameParts) -> Self {
        let end = block_offset + (sealed_len(payload_len) - CHECK_LEN) as u64;
        let payload = end - payload_len as u64..end;
        Self { block_offset, payload, checks: Checks::OfParts(parts) }
    }

    pub fn block_offset(&self) -> u64 {
        self.block_offset
    }

    /// Where the payload lies in the archive.
    pub fn payload(&self) -> Range<u64> {
        self.payload.clone()
    }

    /// About how much of the heap its parts take.
    pub fn heap_bytes(&self) -> usize {
        match &self.checks {
            Checks::OfBlock { .. } => 0,
            Checks::OfParts(parts) => parts.heap_bytes(),
        }
    }

    /// The streams that the directory repeats, if one lists the frame. They have been verified.
    pub fn copied_streams(&self) -> Option<&[u8]> {
        match &self.checks {
            Checks::OfBlock { .. } => None,
            Checks::OfParts(parts) => Some(&parts.copies),
        }
    }

    /// The parts that must be read for the streams whose numbers are `wanted`, in order. Each is
    /// given as its index and its place in the archive.
    pub fn parts_with(&self, wanted: &dyn Fn(u8) -> bool) -> Vec<(usize, Range<u64>)> {
        let Checks::OfParts(FrameParts { parts, .. }) = &self.checks else {
            return vec![(0, self.payload())];
        };
        let offset = |within: usize| self.payload.start + within as u64;
        let numbered = parts.iter().enumerate();
        let chosen = numbered.filter(|(_, part)| part.streams.iter().copied().any(wanted));
        chosen
            .map(|(index, part)| (index, offset(part.place.start)..offset(part.place.end)))
            .collect()
    }

    /// Verifies `parts`, each given as its index and its bytes, and finds the streams in them. They
    /// must be those that one call of [`FrameLocation::parts_with`] has named.
    pub fn parse<'a>(
        &self,
        version: Version,
        sizes: FrameSizes,
        parts: &[(usize, &'a [u8])],
    ) -> Result<Frame<'a>> {
        match &self.checks {
            Checks::OfBlock { head, check } => {
                let (_, payload) = parts[0];
                head.verify(payload, *check)?;
                Frame::parse_as(payload, version)
            }
            Checks::OfParts(listed) => {
                parts.iter().try_for_each(|&(index, bytes)| listed.parts[index].verify(bytes))?;
                let streams: Vec<_> = parts.iter().map(|&(_, bytes)| bytes).collect();
                Frame::of_parts(version, sizes, &streams)
            }
        }
    }
}
