//! Follows an earlier copy of the bases at hand, through its mismatches.
//!
//! Related genes share too little in a row to make a phrase, and still agree in most bases. A
//! *follower* finds such a copy by a short exact seed, predicts that it goes on, and keeps count of
//! its misses. Strand 0 follows a copy forward, and strand 1 a reverse complement backward.

use super::tallies::{RecentBases, place};
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

/// A copy is given up at this many misses among its last 16 bases.
pub const MAX_MISSES: u32 = 9;
/// A copy gives way to a newly found one from this many misses on.
const DOUBTFUL_MISSES: u32 = 2;

/// The copy that one follower is on.
#[derive(Clone, Copy, Default)]
struct Lead {
    /// The position of the base that it predicts next, plus one; or 0 if there is no copy.
    next: usize,
    /// One bit for each of the last bases, set for a miss.
    misses: u16,
}

/// `base` as it reads on `strand`: itself, or its complement.
fn on_strand(base: u8, strand: usize) -> u8 {
    base ^ (3 * strand as u8)
}

/// Two followers, one for each strand, that find their copies by the last `order` bases.
pub struct Followers {
    order: usize,
    table_bits: u32,
    /// For each hash of that many bases, the position behind their last occurrence.
    ends: Store<u32>,
    copies: [Lead; 2],
}

impl Followers {
    pub fn new(order: usize, table_bits: u32, memory: &Memory) -> Result<Self> {
        Ok(Self {
            order,
            table_bits,
            ends: memory.zeros(1 << table_bits)?,
            copies: Default::default(),
        })
    }

    /// For each strand, the base that its copy predicts and that copy's recent misses.
    pub fn predict(&self, bases: &[u8]) -> [Option<(usize, u16)>; 2] {
        let predict = |strand: usize| {
            let copy = self.copies[strand];
            Some((usize::from(on_strand(bases[copy.next.checked_sub(1)?], strand)), copy.misses))
        };
        [predict(0), predict(1)]
    }

    /// Moves past the last of `bases`.
    pub fn update(&mut self, bases: &[u8], recent: RecentBases) {
        let slots = recent
            .contexts(self.order)
            .map(|context| place(context, self.order, self.table_bits).0);
        let base = usize::from(bases[bases.len() - 1]);
        for (strand, prediction) in self.predict(bases).into_iter().enumerate() {
            let copy = &mut self.copies[strand];
            if let Some((predicted, _)) = prediction {
                copy.misses = copy.misses << 1 | u16::from(predicted != base);
                let moved = if strand == 0 { copy.next + 1 } else { copy.next - 1 };
                copy.next = if copy.misses.count_ones() < MAX_MISSES { moved } else { 0 };
            }
            let end = self.ends[slots[strand]] as usize;
            let is_idle = copy.next == 0;
            let misses = copy.misses.count_ones();
            if end > self.order && (is_idle || misses >= DOUBTFUL_MISSES) {
                let found = Self::judge(bases, strand, end, self.order);
                let found_misses = found.misses.count_ones();
                if is_idle && found_misses < MAX_MISSES || found_misses < misses {
                    *copy = found;
                }
            }
        }
        self.ends[slots[0]] = bases.len() as u32;
    }

    /// The copy whose seed of `order` bases ends at `end`, with the misses that a follower would
    /// have had on it over the last 16 bases.
    fn judge(bases: &[u8], strand: usize, end: usize, order: usize) -> Lead {
        let mut misses = 0;
        for back in 0..u16::BITS as usize {
            let theirs = if strand == 0 { end.wrapping_sub(1 + back) } else { end - order + back };
            let ours = bases.get(bases.len().wrapping_sub(1 + back));
            let agrees = bases
                .get(theirs)
                .zip(ours)
                .is_some_and(|(theirs, ours)| on_strand(*theirs, strand) == *ours);
            misses |= u16::from(!agrees) << back;
        }
        Lead { next: if strand == 0 { end + 1 } else { end - order }, misses }
    }
}
