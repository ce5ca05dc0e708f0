//! Walks over an archive that is held in memory, and may be damaged anywhere.
//!
//! What matters here is where the first fault lies, and not what it is. So these methods drop the
//! error of a step, and the walker stays in front of the fault.

use super::{Block, Crossing, Due, Passed, Source, Walker};
use crate::container::block::{APPENDED_MAGIC, BlockSpan, MAGIC, Seed, kind};
use crate::support::error::{Error, Result, damaged, ensure};

/// All `bytes` of an archive, of which those before `offset` have been taken.
struct Slice<'a> {
    bytes: &'a [u8],
    offset: usize,
}

impl Slice<'_> {
    fn truncated(&self) -> Error {
        Error::Truncated { offset: self.bytes.len() as u64 }
    }
}

impl<'a> Source for Slice<'a> {
    type Payload = &'a [u8];

    fn offset(&self) -> usize {
        self.offset
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let array = self.bytes[self.offset..].first_chunk().ok_or_else(|| self.truncated())?;
        self.offset += N;
        Ok(*array)
    }

    fn block(&mut self, seed: Seed) -> Result<Block<&'a [u8]>> {
        let span = BlockSpan::at(self.bytes, self.offset).ok_or_else(|| self.truncated())?;
        ensure(span.is_sound(self.bytes, seed), "a block fails its checksum")?;
        self.offset = span.end();
        let payload = &self.bytes[span.payload.clone()];
        Ok(Block { check: span.stored_check(self.bytes), payload, span })
    }

    fn cross_seam(&mut self, walker: &Walker) -> Result<Crossing> {
        let rest = &self.bytes[self.offset..];
        if rest.starts_with(&MAGIC) {
            self.offset += MAGIC.len();
            return Ok(Crossing::Magic);
        }
        ensure(self.offset > 0, "the magic number is wrong")?;
        self.offset = match (rest, walker.reserved_end) {
            ([], _) => return Ok(Crossing::End),
            ([kind::PARITY, ..], _) => return Ok(Crossing::Packet),
            ([0, ..], _) => self.offset + rest.iter().take_while(|&&byte| byte == 0).count(),
            // An unfinished append has left its mark alone, or all the bytes that it reserved.
            ([mark, behind @ ..], Some(reserved_end)) if *mark == APPENDED_MAGIC[0] => {
                let mark_end = self.offset + 1;
                let is_alone = behind.starts_with(&MAGIC);
                if is_alone { mark_end } else { reserved_end.clamp(mark_end, self.bytes.len()) }
            }
            _ => return Err(damaged("trailing garbage follows the archive")),
        };
        Ok(Crossing::Filler)
    }
}

impl Walker {
    /// Passes the next unit of `bytes` if it is sound. Otherwise the walker stays where it is.
    pub fn step_in<'a>(&mut self, bytes: &'a [u8]) -> Option<Passed<&'a [u8]>> {
        self.step(&mut Slice { bytes, offset: self.offset }).ok().flatten()
    }

    /// Steps up to the first fault in `bytes`, or to their end.
    pub fn pass_sound_units(&mut self, bytes: &[u8]) {
        while self.step_in(bytes).is_some() {}
    }

    /// Whether a check confirms the next unit. Filler needs the unit after it to be sound.
    pub fn can_go_on(mut self, bytes: &[u8]) -> bool {
        match self.step_in(bytes) {
            Some(Passed::Filler) => self.is_done(bytes) || self.step_in(bytes).is_some(),
            passed => passed.is_some(),
        }
    }

    /// Whether all of `bytes` has been passed, and an archive may end here.
    pub fn is_done(&self, bytes: &[u8]) -> bool {
        self.is_behind_series() && self.offset == bytes.len()
    }

    /// Whether the walker stands between segments, and no committed one is due.
    pub fn is_behind_series(&self) -> bool {
        self.due == Due::Seam && !self.is_within_series()
    }
}
