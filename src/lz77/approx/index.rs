//! The hash index (the paper's H): for each pattern length, the latest position of each hash.

use rayon::prelude::*;

use super::block::FACTOR_WORK;
use super::probes::{LEVELS, PatternLevel, Probe, Probes};
use crate::lz77::position::Position;
use crate::matching::lpf::Factor;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

/// The index takes at most this share of the text's length, and this many bytes more. With the
/// factors and a batch of probes, that stays within a quarter of the length and 64 MiB.
const TEXT_SHARE: usize = 6;
const BASE_BYTES: usize = 24 << 20;
/// Tiny texts get room to spare, since collisions would cost them a visible share.
const MIN_SLOTS: usize = 1 << 12;

pub struct PatternIndex<P> {
    tables: Vec<Store<P>>,
}

impl<P: Position> PatternIndex<P> {
    /// An empty index for the gaps that `factors` leave.
    pub fn new(text_len: usize, factors: &[Factor], memory: &Memory) -> Result<Self> {
        let gap_len = text_len - factors.iter().map(|factor| factor.len).sum::<usize>();
        let wanted = LEVELS.map(|PatternLevel { len, spacing }| {
            let probes = (gap_len + factors.len() * len.max(FACTOR_WORK)) / spacing;
            // There are only so many short patterns, and a hash has 32 bits.
            probes.min(1 << (8 * len + 1).min(31))
        });
        let budget = (text_len / TEXT_SHARE + BASE_BYTES) / size_of::<P>();
        let most = fair_share(wanted, budget);
        let tables = wanted.iter().map(|&slots| memory.zeros(slots.min(most).max(MIN_SLOTS)));
        Ok(Self { tables: tables.collect::<Result<_>>()? })
    }

    /// Enters the probes of consecutive blocks, and gives each the position that it displaces.
    pub fn exchange(&mut self, blocks: &mut [Probes<P>]) {
        let mut by_level: Vec<Vec<&mut [Probe<P>]>> = LEVELS.iter().map(|_| Vec::new()).collect();
        for block in blocks {
            by_level.iter_mut().zip(&mut block.levels).for_each(|(all, probes)| all.push(probes));
        }
        self.tables.par_iter_mut().zip(by_level).with_max_len(1).for_each(|(table, blocks)| {
            let table = &mut **table;
            for probes in blocks {
                // No step waits for another, so the cache misses overlap.
                for probe in probes {
                    let slot = (probe.value.get() as u64 * table.len() as u64) >> 32;
                    probe.value = std::mem::replace(&mut table[slot as usize], probe.position);
                }
            }
        });
    }
}

/// The greatest bound on each of `wanted` that keeps their sum within `budget`.
fn fair_share<const N: usize>(mut wanted: [usize; N], mut budget: usize) -> usize {
    wanted.sort_unstable();
    for (served, &slots) in wanted.iter().enumerate() {
        let share = budget / (N - served);
        if slots > share {
            return share;
        }
        budget -= slots;
    }
    usize::MAX
}
