//! Counts which bases have followed a long context, on either strand.
//!
//! Such a context comes up a few times at most, so four bits are enough for each count. The table
//! is hashed where it cannot hold every context, and a context that collides takes the slot over.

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

/// Four counts of four bits, and above them the 16-bit check of their context.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
struct BaseCounts(u32);

impl BaseCounts {
    const MAX: u32 = 15;

    fn new(check: u32) -> Self {
        Self(check << 16)
    }

    fn check(self) -> u32 {
        self.0 >> 16
    }

    fn of(self, base: usize) -> u32 {
        self.0 >> (4 * base) & Self::MAX
    }

    /// With one more of `base`. If its count is full, all four are halved first.
    fn and_one(self, base: usize) -> Self {
        let halved = self.0 & !0xffff | self.0 >> 1 & 0x7777;
        let with_room = if self.of(base) == Self::MAX { halved } else { self.0 };
        Self(with_room + (1 << (4 * base)))
    }
}

pub struct Tallies {
    order: usize,
    table_bits: u32,
    slots: Store<BaseCounts>,
}

impl Tallies {
    pub fn new(order: usize, table_bits: u32, memory: &Memory) -> Result<Self> {
        Ok(Self { order, table_bits, slots: memory.zeros(1 << table_bits)? })
    }

    /// The slot of `context`, and its counts, which are new if another context holds the slot.
    fn find(&self, context: u64) -> (usize, BaseCounts) {
        let (slot, check) = place(context, self.order, self.table_bits);
        let held = self.slots[slot];
        (slot, if held.check() == check { held } else { BaseCounts::new(check) })
    }

    /// How often each base has followed the last ones.
    pub fn counts(&self, recent: RecentBases) -> [u64; 4] {
        let (_, counts) = self.find(recent.contexts(self.order)[0]);
        std::array::from_fn(|base| counts.of(base).into())
    }

    /// Counts the latest base of `recent` behind its context, and the same on the other strand.
    pub fn update(&mut self, recent: RecentBases) {
        for bases in recent.contexts(self.order + 1) {
            let (slot, counts) = self.find(bases >> 2);
            self.slots[slot] = counts.and_one(bases as usize & 3);
        }
    }
}
