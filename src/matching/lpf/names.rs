//! Gives each sample a number, such that the sequence of numbers sorts as the text does.
//!
//! A sample's *substring* reaches to 2τ bytes past the next sample. No substring is a proper prefix of
//! another but for the last, so ranking the substrings is enough. Few of them differ in a
//! repetitive text, so they are grouped by hash and only one of each group is sorted. A hash
//! collision could cost a match, but never make a wrong one, since matches compare bytes.

use std::cmp::Ordering;

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use super::leaders::leaders;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::support::prefetch::{LINE, prefetch, prefetch_lines};
use crate::text::lce;

/// Samples in one parallel task.
const TASK: usize = 4096;
/// After this many pivots, a group is sorted by plain comparisons, which bounds the work.
const MAX_ROUNDS: u32 = 12;
/// Sorting loads the position of a sample this many entries ahead, and then the start of its text.
const POSITION_LOOKAHEAD: usize = 6;
const TEXT_LOOKAHEAD: usize = 2;
const SORT_PREFETCH_LINES: usize = 6;
/// Hashing loads the text this many bytes ahead, and at most this many lines for one stretch.
const HASH_LOOKAHEAD: usize = 2048;
const HASH_PREFETCH_LINES: usize = 16;

/// A sample that is being sorted.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct SortEntry {
    /// First the substring's leading bytes, then a [`Parting`] for each pivot. In the end it is 1 if
    /// the substring differs from the one before, and else 0.
    key: u64,
    sample: usize,
}

/// Where and how a substring leaves a pivot, as a number that sorts as the substrings do.
///
/// Of the substrings below the pivot, those that leave it earlier are smaller. Of those above it,
/// they are greater. Those that leave it at the same place sort by their byte there.
#[derive(Clone, Copy)]
struct Parting(u64);

impl Parting {
    /// The place of the pivot itself. No substring is this long.
    const EQUAL: u64 = 1 << 48;
    /// The low bits hold one more than the byte that differs, or 0 if the substring has ended.
    const BYTE_BITS: u32 = 9;

    fn new(substring: &[u8], pivot: &[u8]) -> Self {
        let agreed = lce::forward(substring, pivot);
        let byte = substring.get(agreed);
        let place = match byte.cmp(&pivot.get(agreed)) {
            Ordering::Less => agreed as u64,
            Ordering::Equal => Self::EQUAL,
            Ordering::Greater => 2 * Self::EQUAL - agreed as u64,
        };
        Self(place << Self::BYTE_BITS | byte.map_or(0, |&byte| u64::from(byte) + 1))
    }

    /// The bytes that the substring shares with the pivot, or `None` if it equals the pivot.
    fn agreed(self) -> Option<usize> {
        let place = self.0 >> Self::BYTE_BITS;
        (place != Self::EQUAL).then(|| place.min(2 * Self::EQUAL - place) as usize)
    }
}

struct SampleSubstrings<'a> {
    text: &'a [u8],
    tau: usize,
    samples: &'a [u64],
}

impl SampleSubstrings<'_> {
    /// Where the sample of this number lies, or the text's end beyond the last.
    fn position(&self, sample: usize) -> usize {
        self.samples.get(sample).map_or(self.text.len(), |&position| position as usize)
    }

    fn end(&self, sample: usize) -> usize {
        self.text.len().min(self.position(sample + 1) + 2 * self.tau)
    }

    fn substring(&self, sample: usize) -> &[u8] {
        &self.text[self.position(sample)..self.end(sample)]
    }

    /// Sorts a group of entries whose substrings share their first `shared` bytes, and sets each
    /// entry's key to whether its substring differs from the one before.
    ///
    /// The substrings of a group are mostly variants of one. So each is read once, to find where it
    /// leaves that one, and numbers are sorted in place of long, nearly equal strings.
    fn sort(&self, group: &mut [SortEntry], shared: usize, rounds_left: u32) {
        let rest = |entry: &SortEntry| &self.substring(entry.sample)[shared..];
        if group.len() <= 2 || rounds_left == 0 {
            group.sort_unstable_by_key(rest);
            for at in 0..group.len() {
                group[at].key = u64::from(at == 0 || rest(&group[at - 1]) != rest(&group[at]));
            }
            return;
        }
        // The earliest is the likeliest to be the ancestor of the others.
        let earliest = group.iter().min_by_key(|entry| entry.sample);
        let pivot = rest(earliest.expect("the group is not empty"));
        for at in 0..group.len() {
            if let Some(later) = group.get(at + POSITION_LOOKAHEAD) {
                prefetch(self.samples, later.sample);
            }
            if let Some(next) = group.get(at + TEXT_LOOKAHEAD) {
                prefetch_lines(self.text, self.position(next.sample) + shared, SORT_PREFETCH_LINES);
            }
            group[at].key = Parting::new(rest(&group[at]), pivot).0;
        }
        group.sort_unstable_by_key(|entry| entry.key);
        for part in group.chunk_by_mut(|a, b| a.key == b.key) {
            match Parting(part[0].key).agreed() {
                Some(agreed) => self.sort(part, shared + agreed, rounds_left - 1),
                // Hashes span a little more than substrings, so equal substrings can still meet here.
                None => (0..).zip(part).for_each(|(at, entry)| entry.key = u64::from(at == 0)),
            }
        }
    }

    /// Hashes the substrings from `first` on. They overlap fivefold, so each stretch between
    /// two samples is hashed once, and a substring hashes the hashes of the stretches that it spans.
    fn hash(&self, first: usize, hashes: &mut [u64]) {
        let mut stretches: Vec<u64> = Vec::with_capacity(2 * hashes.len());
        for (offset, hash) in hashes.iter_mut().enumerate() {
            let mut next = first + stretches.len();
            while self.position(next) < self.end(first + offset) {
                let stretch = self.position(next)..self.position(next + 1);
                let lines = stretch.len().div_ceil(LINE).min(HASH_PREFETCH_LINES);
                prefetch_lines(self.text, stretch.start + HASH_LOOKAHEAD, lines);
                stretches.push(xxh3_64(&self.text[stretch]));
                next += 1;
            }
            // Only the last stretch ends without a sample, so its hash must equal no other.
            let is_last = first + offset + 1 == self.samples.len();
            *hash = xxh3_64(bytemuck::cast_slice(&stretches[offset..])) ^ u64::from(is_last);
        }
    }
}

/// The rank of each sample's substring among the distinct substrings.
pub fn name(text: &[u8], tau: usize, samples: &[u64], memory: &Memory) -> Result<Store<i32>> {
    let substrings = SampleSubstrings { text, tau, samples };
    let mut hashes = memory.zeros::<u64>(samples.len())?;
    let tasks = hashes.par_chunks_mut(TASK).enumerate();
    tasks.for_each(|(task, hashes)| substrings.hash(task * TASK, hashes));
    let leaders = leaders(&hashes, memory)?;
    drop(hashes);

    let mut sorted = memory.store::<SortEntry>();
    for sample in (0..samples.len()).filter(|&sample| leaders[sample] as usize == sample) {
        sorted.push(SortEntry { key: 0, sample })?;
    }
    // Most comparisons need only the first eight bytes.
    sorted.par_iter_mut().with_min_len(TASK).for_each(|entry| {
        let leading = text[samples[entry.sample] as usize..].first_chunk();
        entry.key = u64::from_be_bytes(*leading.expect("a substring has 2τ bytes"));
    });
    sorted.par_sort_unstable_by_key(|entry| entry.key);
    let groups = sorted.par_chunk_by_mut(|a, b| a.key == b.key);
    groups.for_each(|group| substrings.sort(group, 0, MAX_ROUNDS));

    let mut leader_names = memory.zeros::<i32>(samples.len())?;
    let mut rank = -1;
    for &SortEntry { key: is_new, sample } in sorted.iter() {
        rank += is_new as i32;
        leader_names[sample] = rank;
    }
    drop(sorted);
    let mut names = memory.zeros::<i32>(samples.len())?;
    let followers = names.par_iter_mut().zip(&*leaders);
    followers.for_each(|(name, &leader)| *name = leader_names[leader as usize]);
    Ok(names)
}
