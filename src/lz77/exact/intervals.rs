//! Interval sampling: the ranks of every pattern of a few lengths (the paper's Λ), by hash.
//!
//! Patterns whose hashes cannot be told apart share one entry that spans them all. So an answer
//! always encloses the true interval, and needs no look at the text.

use std::ops::Range;

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::side::Side;
use crate::lz77::position::Position;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

/// The longest sampled length. Longer patterns take long to hash, and narrow the ranks little.
const MAX_LEN: usize = 128;
/// Intervals to store for each key (the paper's θ).
const BUDGET: usize = 2;

/// Hashing and entering take turns in batches of this many, so that the cache misses of each overlap.
const BATCH: usize = 256;

/// A hash's low bits, and the start and end of its ranks. An end of 0 marks a free slot.
type Slot<P> = [P; 3];

pub struct Intervals<P> {
    side: Side,
    count: usize,
    /// For each length, the longest sampled length up to it, or 0.
    sampled: [u8; MAX_LEN + 1],
    slots: Store<Slot<P>>,
}

impl<P: Position> Intervals<P> {
    /// Tabulates `count` keys that are sorted for `side`.
    pub fn new<'t>(
        side: Side,
        count: usize,
        key: impl Fn(usize) -> &'t [u8] + Sync,
        memory: &Memory,
    ) -> Result<Self> {
        let mut shared = memory.zeros::<u8>(count)?;
        shared.par_iter_mut().enumerate().skip(1).for_each(|(rank, shared)| {
            *shared = side.shared(key(rank - 1), side.cut(key(rank), MAX_LEN)) as u8;
        });
        let (lengths, total) = choose_lengths(&shared);
        let longest_up_to = |most| lengths.iter().rfind(|&&len| len <= most).map_or(0, |&len| len);
        let sampled = std::array::from_fn(|len| longest_up_to(len) as u8);
        // A third of the slots stay free, which keeps the search for an absent pattern short.
        let slots = memory.zeros(total + total / 2 + 1)?;
        let mut intervals = Self { side, count, sampled, slots };

        let mut pending = Vec::new();
        for &len in &lengths {
            let mut start = 0;
            for group in shared.chunk_by(|_, &next| usize::from(next) >= len) {
                pending.push((xxh3_64(side.cut(key(start), len)), start..start + group.len()));
                start += group.len();
                if pending.len() == BATCH || start == count {
                    pending.drain(..).for_each(|(hash, ranks)| intervals.enter(hash, ranks));
                }
            }
        }
        Ok(intervals)
    }

    fn enter(&mut self, hash: u64, ranks: Range<usize>) {
        let slot = self.slot(hash);
        let [tag, start, end] = &mut self.slots[slot];
        let least = if end.get() == 0 { ranks.start } else { ranks.start.min(start.get()) };
        *tag = Self::tag(hash);
        *start = P::new(least);
        *end = P::new(ranks.end.max(end.get()));
    }

    fn tag(hash: u64) -> P {
        P::new(hash as u32 as usize)
    }

    /// The slot that holds `hash`, or else the free one that would.
    #[inline]
    fn slot(&self, hash: u64) -> usize {
        let slots = &*self.slots;
        let mut slot = ((u128::from(hash) * slots.len() as u128) >> 64) as usize;
        let is_anothers = |[tag, _, end]: Slot<P>| tag != Self::tag(hash) && end.get() != 0;
        while is_anothers(slots[slot]) {
            slot = if slot + 1 == slots.len() { 0 } else { slot + 1 };
        }
        slot
    }

    /// Ranks that include all whose keys start with `pattern`.
    #[inline]
    pub fn enclosing(&self, pattern: &[u8]) -> Range<usize> {
        match self.sampled[pattern.len().min(MAX_LEN)] {
            0 => 0..self.count,
            len => {
                let hash = xxh3_64(self.side.cut(pattern, usize::from(len)));
                let [_, start, end] = self.slots[self.slot(hash)];
                start.get()..end.get()
            }
        }
    }
}

/// The lengths to sample and their total of intervals, from what each key shares with the last.
///
/// A length is taken once it has twice the intervals of the one before, or a quarter of the keys
/// more. So the lengths crowd where the keys part ways, which is where searches end.
fn choose_lengths(shared: &[u8]) -> (Vec<usize>, usize) {
    let mut parting = [0; MAX_LEN + 1];
    shared.iter().for_each(|&len| parting[usize::from(len)] += 1);
    let mut lengths = Vec::new();
    let mut total = 0;
    // The intervals of the length at hand, and of the last one that was taken.
    let mut intervals = 0;
    let mut last_taken = 0;
    for len in 1..=MAX_LEN {
        intervals += parting[len - 1];
        let is_due = intervals >= last_taken + last_taken.min(shared.len() / 4).max(1);
        if is_due && total + intervals <= BUDGET * shared.len() {
            lengths.push(len);
            total += intervals;
            last_taken = intervals;
        }
    }
    (lengths, total)
}
