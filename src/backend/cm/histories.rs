//! What each context has seen: a checked hash table with one *slot* for a context and four turns.

use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::support::prefetch::prefetch;

/// The bits that came at one fork in one context. The high ten bits are their running mean, in
/// 1024ths. The low six are the *trail*: the last five bits or fewer, behind a leading 1.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct BitHistory(u16);

impl BitHistory {
    const TRAIL_BITS: u32 = 6;
    const TRAILS: u16 = 1 << Self::TRAIL_BITS;
    pub const NEW: Self = Self(1 << 15 | 1);
    /// How many values [`BitHistory::class`] has.
    pub const CLASSES: usize = 32 << Self::TRAIL_BITS;

    #[inline(always)]
    fn trail(self) -> u16 {
        self.0 % Self::TRAILS
    }

    #[inline(always)]
    pub fn is_new(self) -> bool {
        self.trail() == 1
    }

    /// The trail and the top five bits of the mean, which together select an estimate.
    #[inline(always)]
    pub fn class(self) -> u16 {
        self.0 >> 11 << Self::TRAIL_BITS | self.trail()
    }

    #[inline(always)]
    pub fn after(self, bit: bool) -> Self {
        let mean = self.0 >> Self::TRAIL_BITS;
        // Steps round up, so that a long run of one bit reaches the end of the scale.
        let mean = if bit { mean + ((1023 - mean + 15) >> 4) } else { mean - ((mean + 15) >> 4) };
        let longer = self.trail() << 1 | u16::from(bit);
        let trail = (longer % Self::TRAILS) | ((longer & Self::TRAILS) >> 1);
        Self(mean << Self::TRAIL_BITS | trail)
    }
}

pub const TURNS_PER_SLOT: usize = 4;
/// A check, and the histories of all forks within those turns.
const SLOT_LEN: usize = 1 << TURNS_PER_SLOT;
/// The two slots that a context may take, in one cache line.
type Bucket = [[BitHistory; SLOT_LEN]; 2];

pub struct HistoryTable {
    buckets: Store<Bucket>,
    bits: u32,
}

impl HistoryTable {
    pub fn new(bits: u32, memory: &Memory) -> Result<Self> {
        Ok(Self { buckets: memory.zeros(1 << bits)?, bits })
    }

    #[inline(always)]
    fn bucket(&self, key: u64) -> usize {
        (key >> (u64::BITS - self.bits)) as usize
    }

    #[inline(always)]
    pub fn prepare(&self, key: u64) {
        prefetch(&self.buckets, self.bucket(key));
    }

    /// Where the slot of `key` starts in [`HistoryTable::all`]. A key that has no slot takes over
    /// the less used one of its bucket.
    #[inline(always)]
    pub fn find(&mut self, key: u64) -> usize {
        let place = self.bucket(key);
        let bucket = &mut self.buckets[place];
        let check = (key >> 24) as u16 | 1;
        let mut way = usize::from(bucket[0][0].0 != check);
        if bucket[way][0].0 != check {
            let newness = |way: usize| bucket[way][1].trail().leading_zeros();
            way = usize::from(newness(1) > newness(0));
            bucket[way] = [BitHistory::NEW; SLOT_LEN];
            bucket[way][0].0 = check;
        }
        (2 * place + way) * SLOT_LEN
    }

    #[inline(always)]
    pub fn all(&mut self) -> &mut [BitHistory] {
        self.buckets.as_flattened_mut().as_flattened_mut()
    }
}
