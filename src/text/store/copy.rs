//! Appends a copy of earlier text, and keeps the store balanced.
//!
//! A copy is one piece that points at earlier text, as long as it keeps two rules:
//!
//! 1. **Its depth is at most the logarithm of its length.** A copy that is deeper is cut around
//!    its deepest pieces. Those are nearly as long as the copy, by this same rule, so they are few.
//!    Each is replaced by what it points at, and the stretches between them stay one piece each.
//! 2. **A read of it visits few pieces for its length.** Otherwise its bytes join the pool.

use super::Text;
use super::piece::{Origin, Stretch};
use crate::support::error::Result;

/// A read makes at least this many bytes for each piece that it visits. With less, the bytes take
/// hardly more room than the pieces that later copies would cut from them.
const MIN_BYTES_PER_VISIT: usize = 48;
/// A copy that was too deep is made this much shallower than it has to be, so that its own copies
/// fit for some generations.
const HEADROOM: u8 = 2;
/// A copy that spans at most `FEW_PIECES` is *unfolded*: each part is copied by itself, from what
/// its piece points at. That recurses at most `MAX_UNFOLDINGS` times. It takes a little more room,
/// and saves each read a few steps.
const FEW_PIECES: usize = 4;
const MAX_UNFOLDINGS: u8 = 3;
/// The most that is moved into the pool in one step.
const POOLING_STEP: usize = 1 << 16;

/// What a copy may still do on its way down.
#[derive(Clone, Copy)]
struct Leeway {
    max_depth: u8,
    /// How many more times a copy of few pieces may be unfolded.
    unfoldings: u8,
}

/// The greatest depth for a piece of `len` bytes.
fn allowed_depth(len: usize) -> u8 {
    /// What the logarithm exceeds the depth by.
    const SLACK: u32 = 6;
    len.ilog2().saturating_sub(SLACK).max(1) as u8
}

impl Text {
    /// Appends `from`, which lies in the text: as its reverse complement if it is falling.
    pub(super) fn copy(&mut self, from: Stretch) -> Result<()> {
        let first = self.find_to_copy(from.first());
        self.copy_near(from, first, Leeway { max_depth: u8::MAX, unfoldings: MAX_UNFOLDINGS })
    }

    /// `hint` is a piece near the first byte of `from`.
    fn copy_near(&mut self, mut from: Stretch, mut hint: usize, leeway: Leeway) -> Result<()> {
        if from.len < MIN_BYTES_PER_VISIT {
            return self.copy_to_pool(from, hint);
        }
        // A copy from within one piece is a copy from what that piece points at.
        let first = loop {
            let first = self.table.find_near(hint, from.first());
            let piece = self.table.pieces()[first];
            if self.table.part_in(first, from).len < from.len {
                break first;
            }
            from = piece.source_of(from);
            hint = piece.first_under as usize;
            if piece.origin.depth() == 0 {
                return self.push_pooled(from);
            }
        };
        let last_byte = Stretch { falling: !from.falling, ..from }.first();
        let last = self.table.find_near(first, last_byte);
        let (lowest, highest) = (first.min(last), first.max(last));

        let visits = 1 + self.visits(from, lowest, highest);
        if visits * MIN_BYTES_PER_VISIT > from.len {
            return self.copy_to_pool(from, first);
        }
        if highest - lowest < FEW_PIECES && leeway.unfoldings > 0 {
            let leeway = Leeway { unfoldings: leeway.unfoldings - 1, ..leeway };
            return (0..=highest - lowest).try_for_each(|step| {
                let number = if from.falling { first - step } else { first + step };
                self.copy_near(self.table.part_in(number, from), number, leeway)
            });
        }
        let depth = 1 + self.table.max_depth(lowest..highest + 1);
        let allowed = allowed_depth(from.len);

        if depth <= allowed.min(leeway.max_depth) {
            return self.table.push(from.len, Origin::new(from, depth), first, visits as u32);
        }
        let max_depth = leeway.max_depth.min(allowed.saturating_sub(HEADROOM).max(1));
        self.copy_around_deep_pieces(from, lowest..highest + 1, max_depth)
    }

    /// Appends `from`, which lies in the pieces `numbers`, as pieces of at most `max_depth`.
    fn copy_around_deep_pieces(
        &mut self,
        from: Stretch,
        mut numbers: std::ops::Range<usize>,
        max_depth: u8,
    ) -> Result<()> {
        let mut parts = Vec::new();
        while !numbers.is_empty() {
            let part_end = match self.table.first_as_deep(numbers.clone(), max_depth) {
                Some(deep) => deep.max(numbers.start + 1),
                // The tiers overstated the depth. Halves make progress all the same.
                None if parts.is_empty() => numbers.start + numbers.len() / 2,
                None => numbers.end,
            };
            let pieces = self.table.pieces();
            let part = from.within(pieces[numbers.start].start..pieces[part_end].start);
            parts.push((part, if from.falling { part_end - 1 } else { numbers.start }));
            numbers.start = part_end;
        }
        if from.falling {
            parts.reverse();
        }
        parts.into_iter().try_for_each(|(part, hint)| {
            self.copy_near(part, hint, Leeway { max_depth, unfoldings: 0 })
        })
    }

    /// About how many pieces a read of `stretch` visits, whose ends lie in two different pieces.
    fn visits(&self, stretch: Stretch, lowest: usize, highest: usize) -> usize {
        let pieces = self.table.pieces();
        let between = |first: usize, end: usize| {
            pieces[end].visits_before.wrapping_sub(pieces[first].visits_before) as usize
        };
        let share_of = |number: usize| {
            let len = pieces[number + 1].start - pieces[number].start;
            let share = self.table.part_in(number, stretch).len as f32 / len as f32;
            1 + (share * between(number, number + 1).saturating_sub(1) as f32) as usize
        };
        share_of(lowest) + between(lowest + 1, highest) + share_of(highest)
    }

    fn copy_to_pool(&mut self, mut from: Stretch, hint: usize) -> Result<()> {
        let mut bytes = std::mem::take(&mut self.scratch);
        while from.len > 0 {
            let len = from.len.min(POOLING_STEP);
            let start = if from.falling { from.end() - len } else { from.start };
            if bytes.len() < len {
                bytes.resize(len, 0);
            }
            self.read_near(Stretch { start, len, ..from }, hint, &mut bytes[..len]);
            self.push_bytes(&bytes[..len])?;
            from.len -= len;
            from.start += if from.falling { 0 } else { len };
        }
        self.scratch = bytes;
        Ok(())
    }
}
