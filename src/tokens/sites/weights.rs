//! The *weights* of the columns: how many events each has had, summed over any range in a few
//! steps.
//!
//! The sums form a tree with 16 parts to a node. The events before column 0x123 are those before
//! part 1 of the node for 0x000 to 0xfff, plus those before part 2 of the node for 0x100 to 0x1ff,
//! plus those before part 3 of the node for 0x120 to 0x12f. So a sum reads one number on each
//! level, and a new event changes one node on each.

use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

/// A node has this many parts, and fills one cache line.
const FAN: usize = 16;
const FAN_BITS: u32 = FAN.ilog2();

/// `AFTER[part]` is what an event in `part` adds to its node: 1 for each later part, and 0 for the
/// rest.
static AFTER: [[u32; FAN]; FAN] = {
    let mut rows = [[0; FAN]; FAN];
    let mut cell = 0;
    while cell < FAN * FAN {
        rows[cell / FAN][cell % FAN] = (cell % FAN > cell / FAN) as u32;
        cell += 1;
    }
    rows
};

/// This many levels cover the largest ring.
const LEVELS: usize = 6;

/// A tree over a ring of columns. Each node holds, for each of its parts, the sum of those before.
pub struct ColumnWeights {
    /// The nodes of all levels in a row, beginning with the level whose parts are single columns.
    sums: Store<u32>,
    level_starts: [usize; LEVELS],
    bits: u32,
    /// The number of events in all columns.
    pub total: u32,
}

impl ColumnWeights {
    /// A ring of 2 to the power of `bits` columns, where `bits` is at most 24.
    pub fn new(bits: u32, memory: &Memory) -> Result<Self> {
        let mut len = 0;
        let level_starts = std::array::from_fn(|level| {
            let start = len;
            len += FAN.max(1 << bits >> (FAN_BITS as usize * level));
            start
        });
        Ok(Self { sums: memory.zeros(len)?, level_starts, bits, total: 0 })
    }

    /// Counts an event in `column`.
    #[inline]
    pub fn add(&mut self, column: u64) {
        let mut place = column as usize & ((1 << self.bits) - 1);
        let sums = &mut *self.sums;
        for start in self.level_starts {
            let node = &mut sums[start + place / FAN * FAN..][..FAN];
            node.iter_mut().zip(&AFTER[place % FAN]).for_each(|(sum, added)| *sum += added);
            place /= FAN;
        }
        self.total += 1;
    }

    /// The events before `column`, where each whole lap of the ring counts all events once more.
    /// The sum wraps, so only the difference of two means anything.
    #[inline(always)]
    pub fn before(&self, column: u64) -> u32 {
        let mut place = column as usize & ((1 << self.bits) - 1);
        let mut sum = ((column >> self.bits) as u32).wrapping_mul(self.total);
        let sums = &*self.sums;
        for start in self.level_starts {
            sum = sum.wrapping_add(sums[start + place]);
            place /= FAN;
        }
        sum
    }

    /// The events in `column`.
    #[inline]
    pub fn of(&self, column: u64) -> u32 {
        self.before(column.wrapping_add(1)).wrapping_sub(self.before(column))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_range_weighs_what_its_columns_do(
            bits in 1..11u32,
            events in prop::collection::vec(any::<u64>(), 0..50),
            start in prop_oneof![any::<u64>(), u64::MAX - 2000..],
            len in 0..3000u64,
        ) {
            let mut weights = ColumnWeights::new(bits, &Memory::unlimited()).unwrap();
            events.iter().for_each(|&column| weights.add(column));
            let weight = |column: u64| events.iter().filter(|&&event| (event ^ column).is_multiple_of(1 << bits)).count();
            let expected: usize = (0..len).map(|step| weight(start.wrapping_add(step))).sum();
            let found = weights.before(start.wrapping_add(len)).wrapping_sub(weights.before(start));
            prop_assert_eq!(found as usize, expected);
        }
    }
}
