//! The pieces in order, under a tree that finds the piece at a position and the deepest in a range.
//!
//! The tree's size follows the number of pieces, not the length of the text. Its upper tiers stay
//! in the cache, so a search costs about two misses.

use std::ops::Range;

use super::piece::{Origin, Piece, Stretch};
use crate::support::error::{Error, Result};
use crate::support::memory::{Memory, Store};

/// The entries under one entry of the next tier: two cache lines of starts.
const FAN: usize = 16;
/// `FAN` to the power of one more than this is the most pieces that there can be.
const TIERS: usize = 7;

/// For each group of `FAN` entries of the tier beneath: its first start, and its greatest depth.
struct Tier {
    starts: Store<usize>,
    depths: Store<u8>,
}

pub struct PieceTable {
    /// The pieces, and an empty one that starts at the end of the text.
    pieces: Store<Piece>,
    tiers: [Tier; TIERS],
    /// The number of pieces, without the empty one.
    count: usize,
}

/// The number of pieces under one entry of `tier`.
fn pieces_under(tier: usize) -> usize {
    FAN << (FAN.ilog2() as usize * tier)
}

impl PieceTable {
    pub fn new(memory: &Memory) -> Self {
        let tier = |_| Tier { starts: memory.store(), depths: memory.store() };
        Self { pieces: memory.store(), tiers: std::array::from_fn(tier), count: 0 }
    }

    pub fn duplicate(&self, memory: &Memory) -> Result<Self> {
        let mut copy = Self { count: self.count, ..Self::new(memory) };
        copy.pieces.extend(&self.pieces)?;
        for (tier, original) in copy.tiers.iter_mut().zip(&self.tiers) {
            tier.starts.extend(&original.starts)?;
            tier.depths.extend(&original.depths)?;
        }
        Ok(copy)
    }

    /// The pieces, followed by an empty one unless there are none.
    #[inline]
    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    #[inline]
    pub fn text_len(&self) -> usize {
        self.pieces.last().map_or(0, |end| end.start)
    }

    /// Appends a piece of `len` bytes, a read of which visits about `visits` pieces.
    pub fn push(
        &mut self,
        len: usize,
        origin: Origin,
        first_under: usize,
        visits: u32,
    ) -> Result<()> {
        if let [.., last, end] = &mut self.pieces[..]
            && last.origin.leads_to(end.start - last.start, origin)
        {
            end.start += len;
            return Ok(());
        }
        if self.count == u32::MAX as usize {
            return Err(Error::Unsupported("the text has more than 2^32 pieces".into()));
        }
        self.pieces.grow(if self.pieces.is_empty() { 2 } else { 1 })?;
        let number = self.count;
        self.count += 1;
        let pieces = &mut *self.pieces;
        let piece = Piece { origin, first_under: first_under as u32, ..pieces[number] };
        let visits_before = piece.visits_before.wrapping_add(visits);
        pieces[number] = piece;
        pieces[number + 1] = Piece { start: piece.start + len, visits_before, ..piece };

        for (level, tier) in self.tiers.iter_mut().enumerate() {
            if number.is_multiple_of(pieces_under(level)) {
                tier.starts.push(piece.start)?;
                tier.depths.push(origin.depth())?;
                continue;
            }
            match tier.depths.last_mut() {
                Some(deepest) if *deepest < origin.depth() => *deepest = origin.depth(),
                // The tiers above know of that depth already.
                _ => break,
            }
        }
        Ok(())
    }

    /// Drops the text from `len` on. Depths may stay too high, which costs only balancing.
    pub fn truncate(&mut self, len: usize) {
        if len >= self.text_len() {
            return;
        }
        self.count = len.checked_sub(1).map_or(0, |last| self.find(last) + 1);
        self.pieces.truncate(self.count + 1);
        self.pieces[self.count].start = len;
        for (level, tier) in self.tiers.iter_mut().enumerate() {
            let kept = self.count.div_ceil(pieces_under(level));
            tier.starts.truncate(kept);
            tier.depths.truncate(kept);
        }
    }

    /// The number of the piece that holds `position`.
    #[inline]
    pub fn find(&self, position: usize) -> usize {
        let tiers_in_use = (self.count.max(1).ilog2() / FAN.ilog2()) as usize;
        let mut group = 0;
        for tier in self.tiers[..tiers_in_use].iter().rev() {
            let starts = &tier.starts[group * FAN..];
            let passed = starts.iter().take(FAN).filter(|&&start| start <= position).count();
            group = group * FAN + passed - 1;
        }
        let pieces = &self.pieces[group * FAN..];
        group * FAN + pieces.iter().take(FAN).filter(|piece| piece.start <= position).count() - 1
    }

    /// Like [`PieceTable::find`], for a position that is likely near the piece `hint`.
    #[inline]
    pub fn find_near(&self, hint: usize, position: usize) -> usize {
        /// Pieces that are passed one by one in the time of a search from the top.
        const NEAR: usize = 32;
        let pieces = self.pieces();
        let mut number = hint;
        for _ in 0..NEAR {
            if pieces[number].start > position {
                number -= 1;
            } else if pieces[number + 1].start <= position {
                number += 1;
            } else {
                return number;
            }
        }
        self.find(position)
    }

    /// Like [`PieceTable::find`], for a position that may or may not be near the piece `hint`.
    #[inline]
    pub fn find_if_near(&self, hint: usize, position: usize) -> usize {
        const NEAR: usize = 8;
        let around = self.pieces().get(hint.saturating_sub(NEAR)..=self.count.min(hint + NEAR));
        match around {
            Some([first, .., last]) if (first.start..last.start).contains(&position) => {
                self.find_near(hint.min(self.count - 1), position)
            }
            _ => self.find(position),
        }
    }

    /// The part of `stretch` that lies in the piece `number`.
    #[inline]
    pub fn part_in(&self, number: usize, stretch: Stretch) -> Stretch {
        let pieces = self.pieces();
        stretch.within(pieces[number].start..pieces[number + 1].start)
    }

    /// The greatest depth among the pieces `numbers`, or more after a truncation.
    pub fn max_depth(&self, mut numbers: Range<usize>) -> u8 {
        let mut deepest = 0;
        let mut beneath: Option<&Tier> = None;
        let mut tiers = self.tiers.iter();
        loop {
            let scan = |numbers: Range<usize>| match beneath {
                Some(tier) => tier.depths[numbers].iter().copied().max(),
                None => self.pieces[numbers].iter().map(|piece| piece.origin.depth()).max(),
            };
            let groups = numbers.start.div_ceil(FAN)..numbers.end / FAN;
            let Some(above) = tiers.next().filter(|_| !groups.is_empty()) else {
                return deepest.max(scan(numbers).unwrap_or(0));
            };
            let ends =
                scan(numbers.start..groups.start * FAN).max(scan(groups.end * FAN..numbers.end));
            deepest = deepest.max(ends.unwrap_or(0));
            numbers = groups;
            beneath = Some(above);
        }
    }

    /// The first of the pieces `numbers` that has at least `depth`.
    pub fn first_as_deep(&self, numbers: Range<usize>, depth: u8) -> Option<usize> {
        let mut number = numbers.start;
        while number < numbers.end {
            let is_shallow_group = |&level: &usize| {
                number.is_multiple_of(pieces_under(level))
                    && self.tiers[level].depths[number / pieces_under(level)] < depth
            };
            match (0..TIERS).take_while(is_shallow_group).last() {
                Some(level) => number += pieces_under(level),
                None if self.pieces[number].origin.depth() >= depth => return Some(number),
                None => number += 1,
            }
        }
        None
    }
}
