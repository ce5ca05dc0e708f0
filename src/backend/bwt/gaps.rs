//! Finds where the rows of the first piece fall among those of the second.
//!
//! The rank of a suffix of the first piece is the number of rows of the second that are smaller.
//! The gap of a rank counts the suffixes that have it, which is all that merging needs.

use std::ops::Range;

use rayon::prelude::*;

use super::occurrences::Occurrences;
use super::{MAX_CHAINS_PER_TASK, TILE, chains_per_task};
use crate::support::prefetch::prefetch;

/// A suffix is ranked by this many bytes, unless they also occur in the second piece.
const PROBE: usize = 4096;

/// Each task counts in a byte for each rank, and a suffix array has room for this many.
const MAX_TASKS: usize = size_of::<u32>();

pub struct Gaps<'a> {
    tallies: Vec<Tally<'a>>,
    /// The rank at the start of each chain of the first piece, and at its end.
    pub ranks: Vec<usize>,
}

/// One task's share of the counts of all gaps. A byte of its own for each rank misses the cache
/// less often than shared, atomic words would.
struct Tally<'a> {
    low_bytes: &'a mut [u8],
    /// Lists a rank once for each time that its byte has wrapped, which stands for 256 more.
    carries: Vec<usize>,
}

impl Tally<'_> {
    #[inline(always)]
    fn count(&mut self, rank: usize) {
        let low_byte = &mut self.low_bytes[rank];
        *low_byte = low_byte.wrapping_add(1);
        if *low_byte == 0 {
            self.carries.push(rank);
        }
    }
}

impl<'a> Gaps<'a> {
    /// `first` consists of whole chains. `space` has more items than `second` has rows.
    pub fn new(first: &[u8], stride: usize, second: &Occurrences, space: &'a mut [u32]) -> Self {
        let ranks = rank_chains(first, stride, second);
        let chains = ranks.len() - 1;
        // Each task takes this many chains.
        let group = chains_per_task(chains).max(chains.div_ceil(MAX_TASKS));
        let tallies = bytemuck::cast_slice_mut(space)
            .par_chunks_exact_mut(second.rows() + 1)
            .zip(first.par_chunks(group * stride).enumerate())
            .map(|(low_bytes, (task, text))| {
                low_bytes.fill(0);
                let mut tally = Tally { low_bytes, carries: Vec::new() };
                let ends = &ranks[task * group + 1..][..text.len() / stride];
                search_chains(text, stride, ends, second, &mut tally);
                if task == 0 {
                    tally.count(ranks[0]);
                }
                tally.carries.sort_unstable();
                tally
            })
            .collect();
        Self { tallies, ranks }
    }

    /// The gaps of `ranks`.
    pub fn of(&self, ranks: Range<usize>) -> Vec<u32> {
        let mut gaps = vec![0; ranks.len()];
        for Tally { low_bytes, carries } in &self.tallies {
            for (gap, &low_byte) in gaps.iter_mut().zip(&low_bytes[ranks.clone()]) {
                *gap += u32::from(low_byte);
            }
            let carries = &carries[carries.partition_point(|&rank| rank < ranks.start)..];
            for rank in carries.iter().take_while(|&&rank| rank < ranks.end) {
                gaps[rank - ranks.start] += 256;
            }
        }
        gaps
    }
}

/// The rank at the start of each chain, and at the end of the last.
///
/// If a chain's first bytes get the same rank whatever follows them, that is the chain's rank.
/// Otherwise the whole chain is searched from the rank of the next, which cannot run in parallel.
fn rank_chains(first: &[u8], stride: usize, second: &Occurrences) -> Vec<usize> {
    let search = |text: &[u8], rank| text.iter().rfold(rank, |rank, &byte| second.step(rank, byte));
    let probe = |chain: &[u8]| {
        let prefix = &chain[..PROBE.min(stride)];
        Some(search(prefix, 0)).filter(|&least| least == search(prefix, second.rows()))
    };
    let probed: Vec<_> = first.par_chunks(stride).map(probe).collect();
    let mut ranks = vec![0; probed.len() + 1];
    for (index, chain) in first.chunks(stride).enumerate().rev() {
        ranks[index] = probed[index].unwrap_or_else(|| search(chain, ranks[index + 1]));
    }
    ranks
}

/// Counts the rank after every byte of `text`, searching backward from the `ends` of its chains.
/// The chains take turns, so that what a step needs has arrived when its turn comes.
fn search_chains(
    text: &[u8],
    stride: usize,
    ends: &[usize],
    second: &Occurrences,
    tally: &mut Tally,
) {
    let mut ranks = ends.to_vec();
    let tile_len = TILE.min(stride);
    let mut tile = [[0; MAX_CHAINS_PER_TASK]; TILE];
    for offset in (0..stride).step_by(tile_len).rev() {
        for (chain, text) in text.chunks(stride).enumerate() {
            tile.iter_mut().zip(&text[offset..]).for_each(|(bytes, &byte)| bytes[chain] = byte);
        }
        for step in (0..tile_len).rev() {
            let bytes = tile[step].iter().zip(&tile[step.saturating_sub(1)]);
            for (rank, (&byte, &next)) in ranks.iter_mut().zip(bytes) {
                tally.count(*rank);
                *rank = second.step(*rank, byte);
                second.prepare(*rank, next);
                prefetch(tally.low_bytes, *rank);
            }
        }
    }
}
