//! The match model: it finds an earlier place with the same last bytes, and expects what followed
//! there.
//!
//! The last few bytes are a *seed*, and a hash table tells where that seed came last. The model
//! keeps following a place past mismatches, until a seed proposes one that agrees for longer.

use super::contexts::fold;
use crate::entropy::Pack;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

/// Matches are told apart up to this length.
const MAX_LEN: usize = 31;
/// The misses among the last 16 bytes count as none, up to two, up to four, or more.
const MISS_GRADES: usize = 4;
/// How many values [`MatchModel::trust`] has.
pub const TRUSTS: usize = MISS_GRADES * (MAX_LEN + 1);

pub struct MatchModel {
    /// Where the byte after each seed last was, or 0.
    seeds: Store<u32>,
    bits: u32,
    /// How many bytes a seed has.
    seed_len: usize,
    /// The place of the expected byte.
    place: usize,
    /// How many bytes before `place` agree with the latest ones.
    len: usize,
    /// A bit for each of the last bytes, set if it was not the expected one.
    misses: u16,
    /// The byte at `place`, which is the prediction for the next one.
    pub expected: u8,
    /// `len` and the grade of `misses` in one context, by which the caller learns how far to trust
    /// `expected`.
    pub trust: usize,
}

impl MatchModel {
    pub fn new(seed_len: usize, bits: u32, memory: &Memory) -> Result<Self> {
        Ok(Self {
            seeds: memory.zeros(1 << bits)?,
            bits,
            seed_len,
            place: 0,
            len: 0,
            misses: 0,
            expected: 0,
            trust: 0,
        })
    }

    /// Takes in the last byte of `past`.
    #[inline(always)]
    pub fn advance(&mut self, past: &[u8]) {
        let at = past.len();
        let is_hit = at > 1 && past[self.place] == past[at - 1];
        self.len = if is_hit { MAX_LEN.min(self.len + 1) } else { 0 };
        self.misses = self.misses << 1 | u16::from(!is_hit);
        self.place += usize::from(at > 1);
        if let Some(start) = at.checked_sub(self.seed_len) {
            let seed = past[start..].iter().fold(0, |seed, &byte| fold(seed, byte.into()));
            let slot = &mut self.seeds[(seed >> (u64::BITS - self.bits)) as usize];
            let proposed = std::mem::replace(slot, at as u32) as usize;
            if self.len < MAX_LEN && proposed != self.place {
                let pairs = past[..proposed].iter().rev().zip(past.iter().rev());
                let len = pairs.take(MAX_LEN).take_while(|(old, new)| old == new).count();
                if len >= self.seed_len && len > self.len {
                    (self.place, self.len, self.misses) = (proposed, len, 0);
                }
            }
        }
        self.expected = past[self.place];
        let miss_grade = (self.misses.count_ones() as usize).div_ceil(2).min(MISS_GRADES - 1);
        self.trust = self.len.and(miss_grade, MISS_GRADES);
    }
}
