//! Counts which bases have followed a long context, on either strand.

use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

/// The last 32 bases, two bits each.
#[derive(Clone, Copy, Default)]
pub struct RecentBases {
    /// The latest in the lowest bits.
    forward: u64,
    /// Their complements, the latest in the highest bits.
    reverse: u64,
}

impl RecentBases {
    pub fn push(&mut self, base: usize) {
        self.forward = self.forward << 2 | base as u64;
        self.reverse = self.reverse >> 2 | (3 - base as u64) << 62;
    }

    /// The last `order` bases, and their reverse complement.
    pub fn contexts(self, order: usize) -> [u64; 2] {
        [self.forward & (u64::MAX >> (64 - 2 * order)), self.reverse >> (64 - 2 * order)]
    }
}

/// The slot of a context of `order` bases in a table, and 16 more bits of its hash.
pub fn place(context: u64, order: usize, table_bits: u32) -> (usize, u32) {
    if 2 * order <= table_bits as usize {
        return (context as usize, 0);
    }
    let hash = (context ^ context >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((hash >> (64 - table_bits)) as usize, (hash >> 24) as u32 & 0xffff)
}

pub struct Tallies {
    order: usize,
    table_bits: u32,
    /// Four counts of four bits, and above them the check of their context.
    slots: Store<u32>,
}

impl Tallies {
    pub fn new(order: usize, table_bits: u32, memory: &Memory) -> Result<Self> {
        Ok(Self { order, table_bits, slots: memory.zeros(1 << table_bits)? })
    }

    /// The slot of `context`, as it is if the context holds it, and else as it would start.
    fn find(&self, context: u64) -> (usize, u32) {
        let (slot, check) = place(context, self.order, self.table_bits);
        (slot, if self.slots[slot] >> 16 == check { self.slots[slot] } else { check << 16 })
    }

    /// How often each base has followed the last ones.
    pub fn counts(&self, recent: RecentBases) -> [u64; 4] {
        let (_, held) = self.find(recent.contexts(self.order)[0]);
        std::array::from_fn(|base| u64::from(held >> (4 * base) & 15))
    }

    /// Counts the latest base of `recent` behind its context, and the same on the other strand.
    pub fn update(&mut self, recent: RecentBases) {
        for bases in recent.contexts(self.order + 1) {
            let ((slot, mut held), shift) = (self.find(bases >> 2), 4 * (bases & 3));
            if held >> shift & 15 == 15 {
                held = held & !0xffff | held >> 1 & 0x7777;
            }
            self.slots[slot] = held + (1 << shift);
        }
    }
}
