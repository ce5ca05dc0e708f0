//! Gives each sample a number, such that the sequence of numbers sorts as the text does.
//!
//! A sample's *segment* runs to 2τ bytes past the next sample. No segment is a proper prefix of
//! another but for the last, so ranking the segments is enough. Few of them differ in a
//! repetitive text, so they are grouped by hash and only one of each group is sorted. A hash
//! collision could cost a match, but never make a wrong one, since matches compare bytes.

use std::cmp::Ordering;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::support::prefetch::{LINE, prefetch, prefetch_lines};
use crate::text::lce;

/// Samples in one parallel task.
const TASK: usize = 4096;
/// After this many pivots, a group is sorted by plain comparisons, which bounds the work.
const MAX_ROUNDS: u32 = 12;
/// A sort key is a place relative to the pivot, whose own is this, and then the next byte.
const EQUAL: u64 = 1 << 48;
const NEXT_BITS: u32 = 9;

struct Segments<'a> {
    text: &'a [u8],
    tau: usize,
    samples: &'a [u64],
}

impl Segments<'_> {
    /// Where the sample of this number lies, or the text's end beyond the last.
    fn position(&self, sample: usize) -> usize {
        self.samples.get(sample).map_or(self.text.len(), |&position| position as usize)
    }

    fn end(&self, sample: usize) -> usize {
        self.text.len().min(self.position(sample + 1) + 2 * self.tau)
    }

    fn segment(&self, sample: usize) -> &[u8] {
        &self.text[self.position(sample)..self.end(sample)]
    }

    /// Sorts a group of entries whose segments share their first `shared` bytes, and sets each
    /// entry's first word to whether its segment differs from the one before.
    ///
    /// The segments of a group are mostly variants of one. So each is read once, to find where it
    /// leaves that one, and numbers are sorted in place of long, nearly equal strings.
    fn sort(&self, group: &mut [[u64; 2]], shared: usize, rounds: u32) {
        let rest = |entry: &[u64; 2]| &self.segment(entry[1] as usize)[shared..];
        if group.len() <= 2 || rounds == 0 {
            group.sort_unstable_by_key(rest);
            for at in 0..group.len() {
                group[at][0] = u64::from(at == 0 || rest(&group[at - 1]) != rest(&group[at]));
            }
            return;
        }
        // The earliest is the likeliest to be the ancestor of the others.
        let pivot =
            rest(group.iter().min_by_key(|entry| entry[1]).expect("the group is not empty"));
        for at in 0..group.len() {
            if let Some(later) = group.get(at + 6) {
                prefetch(self.samples, later[1] as usize);
            }
            if let Some(next) = group.get(at + 2) {
                prefetch_lines(self.text, self.position(next[1] as usize) + shared, 6);
            }
            let entry = &mut group[at];
            let segment = rest(entry);
            let agreed = lce::forward(segment, pivot);
            let next = segment.get(agreed).map_or(0, |&byte| u64::from(byte) + 1);
            entry[0] = match segment.get(agreed).cmp(&pivot.get(agreed)) {
                Ordering::Less => agreed as u64,
                Ordering::Equal => EQUAL,
                Ordering::Greater => 2 * EQUAL - agreed as u64,
            } << NEXT_BITS
                | next;
        }
        group.sort_unstable_by_key(|entry| entry[0]);
        for part in group.chunk_by_mut(|a, b| a[0] == b[0]) {
            match part[0][0] >> NEXT_BITS {
                // Keys span a little more than segments, so equal segments can still meet here.
                EQUAL => (0..).zip(part).for_each(|(at, entry)| entry[0] = u64::from(at == 0)),
                place => {
                    self.sort(part, shared + place.min(2 * EQUAL - place) as usize, rounds - 1)
                }
            }
        }
    }

    /// Hashes the segments from `first` on. Segments overlap fivefold, so each stretch between
    /// two samples is hashed once, and a key hashes the hashes of the stretches that it spans.
    fn hash(&self, first: usize, keys: &mut [u64]) {
        let mut stretches: Vec<u64> = Vec::with_capacity(keys.len() + 16);
        for (offset, key) in keys.iter_mut().enumerate() {
            let mut next = first + stretches.len();
            while self.position(next) < self.end(first + offset) {
                let len = self.position(next + 1) - self.position(next);
                prefetch_lines(self.text, self.position(next) + 2048, len.div_ceil(LINE).min(16));
                stretches.push(xxh3_64(&self.text[self.position(next)..self.position(next + 1)]));
                next += 1;
            }
            // Only the last stretch ends without a sample, so its key must equal no other.
            let is_last = first + offset + 1 == self.samples.len();
            *key = xxh3_64(bytemuck::cast_slice(&stretches[offset..])) ^ u64::from(is_last);
        }
    }
}

/// The rank of each sample's segment among the distinct segments.
pub fn name(text: &[u8], tau: usize, samples: &[u64], memory: &Memory) -> Result<Store<i32>> {
    let segments = Segments { text, tau, samples };
    let mut keys = memory.zeros::<u64>(samples.len())?;
    keys.par_chunks_mut(TASK).enumerate().for_each(|(task, keys)| segments.hash(task * TASK, keys));
    let leaders = first_of_each_key(&keys, memory)?;
    drop(keys);

    // Pairs of a segment's first bytes and its sample: most comparisons need only the former.
    let mut distinct = memory.store::<[u64; 2]>();
    for sample in (0..samples.len()).filter(|&sample| leaders[sample] as usize == sample) {
        distinct.push([0, sample as u64])?;
    }
    distinct.par_iter_mut().with_min_len(TASK).for_each(|[prefix, sample]| {
        let start = samples[*sample as usize] as usize;
        *prefix = u64::from_be_bytes(*text[start..].first_chunk().expect("a segment has 2τ bytes"));
    });
    distinct.par_sort_unstable_by_key(|entry| entry[0]);
    distinct
        .par_chunk_by_mut(|a, b| a[0] == b[0])
        .for_each(|group| segments.sort(group, 0, MAX_ROUNDS));

    let mut names = memory.zeros::<i32>(samples.len())?;
    let mut rank = -1;
    for &[is_new, sample] in distinct.iter() {
        rank += is_new as i32;
        names[sample as usize] = rank;
    }
    drop(distinct);
    let mut all = memory.zeros::<i32>(samples.len())?;
    all.par_iter_mut().zip(&*leaders).for_each(|(name, &leader)| *name = names[leader as usize]);
    Ok(all)
}

/// For each key, the number of the first key that equals it.
fn first_of_each_key(keys: &[u64], memory: &Memory) -> Result<Store<u32>> {
    // A slot holds one more than the least number with its key. Slots only ever change to a
    // lower number of the same key, so the outcome does not depend on the order of the threads.
    let mut slots = memory.zeros::<u32>(keys.len() + keys.len() / 2 + 1)?;
    let slots = slots.as_atomic();
    let mut leaders = memory.zeros::<u32>(keys.len())?;
    leaders.par_iter_mut().zip(keys).enumerate().for_each(|(number, (slot_out, &key))| {
        let home = |key: u64| ((u128::from(key) * slots.len() as u128) >> 64) as usize;
        prefetch(slots, keys.get(number + 16).map_or(0, |&later| home(later)));
        let (mine, mut slot) = (number as u32 + 1, home(key));
        loop {
            let held = match slots[slot].load(Relaxed) {
                0 => slots[slot].compare_exchange(0, mine, Relaxed, Relaxed).err().unwrap_or(mine),
                held => held,
            };
            if keys[held as usize - 1] == key {
                if mine < held {
                    slots[slot].fetch_min(mine, Relaxed);
                }
                break;
            }
            slot = if slot + 1 == slots.len() { 0 } else { slot + 1 };
        }
        *slot_out = slot as u32;
    });
    leaders.par_iter_mut().for_each(|leader| *leader = slots[*leader as usize].load(Relaxed) - 1);
    Ok(leaders)
}
