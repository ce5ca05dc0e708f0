//! The stretches of one chunk on some rungs, laid out for the shards of a ladder to answer.

use std::ops::Range;

use super::shard::{Query, SHARDS, shard_of};
use crate::matching::sync::Strands;

/// The stretches between posts of this rank have about 128 KiB.
pub(super) const MAX_RANK: u32 = 9;
pub(super) const MAX_RUNGS: usize = 2 * (1 + MAX_RANK as usize);

/// How a lane is cut into stretches.
#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub tau: usize,
    pub strands: Strands,
    /// The rank of the posts on the first upper rung, whose stretches have about 256 bytes times 2
    /// to this power.
    pub first_rank: u32,
    /// Each further rung keeps one post in 2 to this power of those beneath it.
    pub thinning: u32,
    /// From this rank up, a second rung has the stretches that pass over one post.
    pub first_doubled: u32,
    /// A gap between copies is sampled if it has this length. With 0, every break is.
    pub min_sampled_gap: usize,
}

/// The start of a stretch within its chunk, and the number of its query.
#[derive(Clone, Copy)]
pub(super) struct RungEntry {
    pub start: u32,
    pub query: u32,
}

#[derive(Default)]
pub struct Rungs {
    /// From the lowest up, each by rising start.
    pub(super) rungs: Vec<Vec<RungEntry>>,
    /// Grouped by shard. After those come the periodic stretches, which need no index.
    pub(super) queries: Vec<Query>,
    shard_lens: [usize; SHARDS],
}

/// A bijection that lets every bit of `value` change every bit of the result.
#[inline]
pub(super) fn scramble(value: u64) -> u64 {
    let value = (value ^ value >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
    let value = (value ^ value >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
    value ^ value >> 32
}

pub(super) fn query(hash: u64, is_reversed: bool, range: Range<usize>) -> Query {
    let word = scramble(hash) & !1 | u64::from(is_reversed);
    Query { word, start: range.start as u32, len: range.len() as u32 }
}

impl Rungs {
    /// Takes the `stretches` of each rung, and those for the lowest that are `answered` already.
    pub(super) fn new(stretches: &[Vec<Query>], answered: Vec<Query>) -> Self {
        let mut shard_lens = [0; SHARDS];
        stretches.iter().flatten().for_each(|query| shard_lens[shard_of(query.word)] += 1);
        let mut total = 0;
        let mut next_places = shard_lens.map(|len| {
            total += len;
            total - len
        });
        let mut queries = vec![Query::default(); total];
        let mut place = |query: &Query| {
            let place = &mut next_places[shard_of(query.word)];
            queries[*place] = *query;
            *place += 1;
            RungEntry { start: query.start, query: *place as u32 - 1 }
        };
        let mut rungs: Vec<Vec<_>> =
            stretches.iter().map(|rung| rung.iter().map(&mut place).collect()).collect();

        for query in answered {
            rungs[0].push(RungEntry { start: query.start, query: queries.len() as u32 });
            queries.push(query);
        }
        if queries.len() > total {
            rungs[0].sort_by_key(|entry| entry.start);
        }
        Self { rungs, queries, shard_lens }
    }

    pub(super) fn queries_by_shard(&mut self) -> impl Iterator<Item = &mut [Query]> {
        let mut rest = &mut self.queries[..];
        self.shard_lens.iter().map(move |&len| rest.split_off_mut(..len).expect("they add up"))
    }
}
