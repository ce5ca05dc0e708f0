//! Gives a walker the bytes of an input that is read once, from front to back.

use std::io::Read;

use super::{Block, Crossing, Source, Walker};
use crate::container::block::{BlockSpan, Seed, kind};
use crate::container::frame::FrameSizes;
use crate::container::input::{BlockHead, BlockInput};
use crate::container::seam::{Beyond, Hop, Seam};
use crate::container::tail::Tail;
use crate::support::error::Result;
use crate::support::memory::Store;
use crate::support::version::Version;

/// A reader's input, for the time of one step.
pub struct Stream<'a, R> {
    pub input: &'a mut BlockInput<R>,
    /// With this, parity and directories are passed over unread. So is a frame if `skims_frames` is set.
    pub hop: Option<Hop<R>>,
    /// Whether only the sizes of a frame are wanted. They are not verified then.
    pub skims_frames: bool,
    /// It names the current series, and is told of the parity and unfinished appends in a seam.
    pub tail: &'a mut Tail,
}

/// A payload, with the head that is needed to verify it later.
pub struct StreamedPayload {
    pub head: BlockHead,
    /// All of the payload, or as much as was read of a block that was passed over.
    pub bytes: Store<u8>,
}

impl AsRef<[u8]> for StreamedPayload {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl<R: Read> Source for Stream<'_, R> {
    type Payload = StreamedPayload;

    fn offset(&self) -> usize {
        self.input.offset as usize
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.input.array()
    }

    fn block(&mut self, seed: Seed) -> Result<Block<StreamedPayload>> {
        let start = self.offset();
        let head = self.input.head(seed)?;
        let payload = self.offset()..self.offset() + head.payload_len;
        let span = BlockSpan { kind: head.kind(), start, payload };
        let (bytes, check) = match self.hop {
            Some(hop) if self.skims_frames && span.kind == kind::FRAME => {
                let sizes_len = head.payload_len.min(FrameSizes::MAX_ENCODED_LEN);
                let mut sizes = self.input.memory.zeros(sizes_len)?;
                self.input.fill(&mut sizes)?;
                hop(self.input, (head.payload_len - sizes_len) as u64)?;
                (sizes, u64::from_le_bytes(self.input.array()?))
            }
            // It has been read before if it is of use, and damage in it costs only time.
            Some(hop) if span.kind == kind::DIRECTORY && seed.version == Version::Two => {
                hop(self.input, head.payload_len as u64)?;
                (self.input.memory.store(), u64::from_le_bytes(self.input.array()?))
            }
            _ => self.input.payload(&head)?,
        };
        Ok(Block { span, payload: StreamedPayload { head, bytes }, check })
    }

    fn cross_seam(&mut self, walker: &Walker) -> Result<Crossing> {
        let mut seam =
            Seam { input: self.input, hop: self.hop, parity: None, is_interrupted: false };
        let beyond = match &self.tail.series {
            Some(series) => seam.cross_behind(series, walker.seed)?,
            None => seam.cross()?,
        };
        self.tail.is_interrupted |= seam.is_interrupted;
        if let Some(geometry) = seam.parity {
            self.tail.add_parity(geometry);
        }
        if beyond == Beyond::Segment {
            return Ok(Crossing::Magic);
        }
        self.tail.ignores_rest = seam.is_interrupted;
        Ok(Crossing::End)
    }
}
