//! The stretches of the lower rungs, which come from the synchronizing set.
//!
//! On the lowest rung, a stretch is the window of τ bytes that made a sample. So every repeat of
//! 3τ bytes that is not periodic has a stretch in common with its source, wherever that lies.
//! On the rungs above it, a stretch runs from one sample whose name ends in enough zeros to 2τ past
//! the next. Its key is the sum of the names within, which is the same on both strands.

use std::ops::Range;

use super::rungs::{Rungs, Sampling, query, scramble};
use super::shard::Query;
use crate::matching::sync::{self, Sample, Strands};
use crate::support::prefetch::prefetch;
use crate::text::phrase::Source;
use crate::text::strand;

/// The rungs above the windows. With these, the lower rungs reach the length of the upper ones.
const SPAN_RUNGS: u32 = 2;

impl Rungs {
    /// The lower rungs in and around the `gaps` of `text`, which is one chunk. The gaps rise.
    pub fn lower(
        text: &[u8],
        gaps: impl Iterator<Item = Range<usize>>,
        sampling: Sampling,
    ) -> Self {
        let ranges = sampled_ranges(text.len(), gaps, sampling.tau);
        let samples = sync::chunk_samples(text, &ranges, sampling.tau, sampling.strands);
        let mut rungs = vec![windows(text, &samples, sampling)];
        rungs.extend(spans(&samples, sampling));
        Self::new(&rungs, periodic(text, &ranges, &samples, sampling.tau))
    }
}

/// The positions at which a sample could reach into one of the `gaps`.
fn sampled_ranges(
    text_len: usize,
    gaps: impl Iterator<Item = Range<usize>>,
    tau: usize,
) -> Vec<Range<usize>> {
    let positions_end = (text_len + 1).saturating_sub(2 * tau);
    let mut ranges: Vec<Range<usize>> = Vec::new();
    for gap in gaps {
        let range = gap.start.saturating_sub(2 * tau)..gap.end.min(positions_end);
        match ranges.last_mut() {
            // Each range takes 2τ bytes to start, so a shorter pause between two saves nothing.
            Some(last) if range.start < last.end + 2 * tau => last.end = range.end,
            _ if range.is_empty() => {}
            _ => ranges.push(range),
        }
    }
    ranges
}

/// The windows that made `samples`, by rising start.
fn windows(text: &[u8], samples: &[Sample], sampling: Sampling) -> Vec<Query> {
    let Sampling { tau, strands, .. } = sampling;
    let holder = |sample: &Sample| {
        let side = usize::from(sample.ids[1] < sample.ids[0]);
        (sample.position + side * tau, sample.ids[side])
    };
    let mut holders: Vec<_> = samples.iter().map(holder).collect();
    holders.sort();
    holders.dedup();
    // The text has left the nearest caches by now.
    const LEAD: usize = 16;
    let later = holders.iter().skip(LEAD).map(|holder| holder.0).chain(std::iter::repeat(0));
    let window = |(&(start, id), later): (&(usize, u32), usize)| {
        prefetch(text, later);
        prefetch(text, later + tau - 1);
        // The least of many identifiers has few bits of its own, so the end words add more.
        let window = &text[start..start + tau];
        let first = u64::from_le_bytes(*window.first_chunk().expect("τ is a word or more"));
        let last = *window.last_chunk::<8>().expect("τ is a word or more");
        let last = u64::from_be_bytes(last.map(strand::complement));
        let is_reversed = strands == Strands::Both && last < first;
        let (one, other) = if is_reversed { (last, first) } else { (first, last) };
        let hash = scramble(one ^ u64::from(id) << 3).wrapping_add(other);
        query(hash, is_reversed, start..start + tau)
    };
    holders.iter().zip(later).map(window).collect()
}

/// The stretches between `samples`, on each of the rungs above the windows.
fn spans(samples: &[Sample], sampling: Sampling) -> Vec<Vec<Query>> {
    struct NamedSample {
        position: usize,
        name: u64,
        /// The sum of the names before it.
        sum_before: u64,
    }
    let Sampling { tau, strands, thinning, .. } = sampling;
    let mut sum = 0u64;
    let named = |sample: &Sample| {
        let [first, last] = sample.ids.map(u64::from);
        let is_swapped = strands == Strands::Both && last < first;
        let name = scramble(if is_swapped { last << 32 | first } else { first << 32 | last });
        let named = NamedSample { position: sample.position, name, sum_before: sum };
        sum = sum.wrapping_add(name);
        named
    };
    let mut ends: Vec<_> = samples.iter().map(named).collect();
    let rung = |zeros: u32| {
        ends.retain(|end| end.name.trailing_zeros() >= zeros);
        let stretch = |(from, to): (&NamedSample, &NamedSample)| {
            let range = from.position..to.position + 2 * tau;
            let sum = to.sum_before.wrapping_add(to.name).wrapping_sub(from.sum_before);
            let is_reversed = strands == Strands::Both && to.name < from.name;
            // Ends that lie far apart belong to two gaps, and the text between is not in the sum.
            let is_whole = to.position - from.position < (4 * tau) << zeros;
            is_whole.then(|| query(sum.wrapping_add(range.len() as u64), is_reversed, range))
        };
        ends.iter().zip(ends.iter().skip(1)).filter_map(stretch).collect()
    };
    (thinning..=SPAN_RUNGS).step_by(thinning as usize).map(rung).collect()
}

/// The stretches in `ranges` that have no samples because they are periodic, each with its source.
fn periodic(
    text: &[u8],
    ranges: &[Range<usize>],
    mut samples: &[Sample],
    tau: usize,
) -> Vec<Query> {
    let mut found = Vec::new();
    for range in ranges {
        let count = samples.partition_point(|sample| sample.position < range.end);
        let within = samples.split_off(..count).expect("they were counted");
        let mut bare_start = range.start;
        for bare_end in within.iter().map(|sample| sample.position).chain([range.end]) {
            if bare_end >= bare_start + tau
                && let Some(distance) = sync::shortest_period(&text[bare_start..][..tau])
            {
                let start = bare_start + distance;
                let word = Source::Forward { distance }.pack() as u64;
                found.push(Query { word, start: start as u32, len: (bare_end - start) as u32 });
            }
            bare_start = bare_end + 1;
        }
    }
    found
}
