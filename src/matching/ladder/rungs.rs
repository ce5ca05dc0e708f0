//! The stretches of one chunk on every rung, with their keys.
//!
//! On rung 0, a stretch is the window of τ bytes that made a sample. On the rungs above, it runs
//! from one *post* to 2τ past the next, where the posts are the samples whose name ends in enough
//! zeros. A key is a sum over the names within the stretch, so it costs the same at any length,
//! and is the same on both strands.

use std::ops::Range;

use super::shard::{Query, SHARDS, shard_of};
use crate::matching::sync::{self, Sample, Strands};
use crate::support::prefetch::prefetch;
use crate::text::phrase::Source;
use crate::text::strand;

/// The stretches between posts whose names end in so many zeros have about 512 τ bytes.
const MAX_ZEROS: u32 = 10;
pub(super) const MAX_RUNGS: usize = 1 + 2 * MAX_ZEROS as usize;

/// How a lane is cut into stretches.
#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub tau: usize,
    pub strands: Strands,
    /// Each rung keeps one post in 2 to this power of those beneath it.
    pub thinning: u32,
    /// From posts with this many zeros up, a second rung has the stretches that span two.
    pub first_doubled: u32,
}

/// A stretch, counted within its chunk, and the number of its query.
#[derive(Clone, Copy)]
pub(super) struct RungEntry {
    pub start: u32,
    pub query: u32,
}

#[derive(Default)]
pub struct Rungs {
    /// From rung 0 up, each by rising start.
    pub(super) rungs: Vec<Vec<RungEntry>>,
    /// Grouped by shard. After those come the periodic stretches, which need no index.
    pub(super) queries: Vec<Query>,
    shard_lens: [usize; SHARDS],
}

/// A bijection that lets every bit of `value` change every bit of the result.
#[inline]
fn scramble(value: u64) -> u64 {
    let value = (value ^ value >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
    let value = (value ^ value >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
    value ^ value >> 32
}

fn query(hash: u64, is_reversed: bool, range: Range<usize>) -> Query {
    let word = scramble(hash) & !1 | u64::from(is_reversed);
    Query { word, start: range.start as u32, len: range.len() as u32 }
}

impl Sampling {
    fn name(self, sample: &Sample) -> u64 {
        let [first, last] = sample.ids.map(u64::from);
        let is_swapped = self.strands == Strands::Both && last < first;
        scramble(if is_swapped { last << 32 | first } else { first << 32 | last })
    }

    /// The windows that made `samples`, by rising start.
    fn windows(self, text: &[u8], samples: &[Sample]) -> Vec<Query> {
        let holder = |sample: &Sample| {
            let side = usize::from(sample.ids[1] < sample.ids[0]);
            (sample.position + side * self.tau, sample.ids[side])
        };
        let mut holders: Vec<_> = samples.iter().map(holder).collect();
        holders.sort();
        holders.dedup();
        // The text has left the nearest caches by now.
        const LEAD: usize = 16;
        let later = holders.iter().skip(LEAD).map(|holder| holder.0).chain(std::iter::repeat(0));
        let window = |(&(start, id), later): (&(usize, u32), usize)| {
            prefetch(text, later);
            prefetch(text, later + self.tau - 1);
            // The least of many identifiers has few bits of its own, so the end words add more.
            let window = &text[start..start + self.tau];
            let first = u64::from_le_bytes(*window.first_chunk().expect("τ is a word or more"));
            let last = *window.last_chunk::<8>().expect("τ is a word or more");
            let last = u64::from_be_bytes(last.map(strand::complement));
            let is_reversed = self.strands == Strands::Both && last < first;
            let (one, other) = if is_reversed { (last, first) } else { (first, last) };
            let hash = scramble(one ^ u64::from(id) << 3).wrapping_add(other);
            query(hash, is_reversed, start..start + self.tau)
        };
        holders.iter().zip(later).map(window).collect()
    }

    /// The stretches of the rungs above 0.
    fn upper_rungs(self, samples: &[Sample]) -> Vec<Vec<Query>> {
        /// A sample, with the sum of the names before it.
        struct Post<'a> {
            sample: &'a Sample,
            name: u64,
            sum_before: u64,
        }
        let mut sum = 0u64;
        let post = |sample| {
            let post = Post { sample, name: self.name(sample), sum_before: sum };
            sum = sum.wrapping_add(post.name);
            post
        };
        let mut posts: Vec<_> = samples.iter().map(post).collect();
        let stretch = |pair: &[Post]| {
            let (from, to) = (&pair[0], &pair[pair.len() - 1]);
            let range = from.sample.position..to.sample.position + 2 * self.tau;
            let sum = to.sum_before.wrapping_add(to.name).wrapping_sub(from.sum_before);
            let is_reversed = self.strands == Strands::Both && to.name < from.name;
            query(sum.wrapping_add(range.len() as u64), is_reversed, range)
        };
        let mut rungs = Vec::new();
        for zeros in (self.thinning..=MAX_ZEROS).step_by(self.thinning as usize) {
            posts.retain(|post| post.name.trailing_zeros() >= zeros);
            if posts.len() < 2 {
                break;
            }
            rungs.push(posts.windows(2).map(stretch).collect());
            if zeros >= self.first_doubled {
                rungs.push(posts.windows(3).map(stretch).collect());
            }
        }
        rungs
    }

    /// The stretches that have no samples because they are periodic, each with its source.
    fn periodic(self, text: &[u8], samples: &[Sample]) -> Vec<Query> {
        let past_the_last = (text.len() + 1).saturating_sub(2 * self.tau);
        let mut found = Vec::new();
        let mut bare_start = 0;
        for bare_end in samples.iter().map(|sample| sample.position).chain([past_the_last]) {
            if bare_end >= bare_start + self.tau
                && let Some(distance) = sync::shortest_period(&text[bare_start..][..self.tau])
            {
                let start = bare_start + distance;
                let word = Source::Forward { distance }.pack() as u64;
                found.push(Query { word, start: start as u32, len: (bare_end - start) as u32 });
            }
            bare_start = bare_end + 1;
        }
        found
    }
}

impl Rungs {
    /// Samples `text`, which is one chunk.
    pub fn new(text: &[u8], sampling: Sampling) -> Self {
        let samples = sync::chunk_samples(text, sampling.tau, sampling.strands);
        let mut stretches = vec![sampling.windows(text, &samples)];
        stretches.extend(sampling.upper_rungs(&samples));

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

        for query in sampling.periodic(text, &samples) {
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
