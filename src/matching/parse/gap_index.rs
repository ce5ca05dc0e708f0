//! A hash index over the bytes that the LPF phrases leave uncovered.
//!
//! It grows with the novel content and not with the text. Each slot keeps the leftmost window
//! that falls into it, which is the same whatever the order of insertion.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::Cover;
use super::kmers::{self, Alphabet, Kmer};
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::support::prefetch::prefetch;
use crate::text::phrase::Source;

/// Positions that are hashed together, so that their cache misses overlap.
pub const BATCH: usize = 128;
/// The low bits of a slot: more bits of the hash, and the strand. The position has the rest.
const TAG_BITS: u32 = 16;
const TAG_MASK: u64 = (1 << TAG_BITS) - 1;
const BUILD_CHUNK: usize = 1 << 18;

pub struct GapIndex {
    /// Entries with all bits flipped, so that an empty slot is zero and the leftmost is largest.
    slots: Store<u64>,
    shape: Shape,
}

#[derive(Clone, Copy)]
struct Shape {
    alphabet: Alphabet,
    sparseness: u32,
    slots: usize,
}

impl Shape {
    fn slot(self, kmer: &Kmer) -> usize {
        ((u128::from(kmer.hash << self.sparseness) * self.slots as u128) >> 64) as usize
    }

    fn entry(kmer: &Kmer) -> u64 {
        (kmer.start as u64) << TAG_BITS | (kmer.hash >> 16) & TAG_MASK & !1 | kmer.hash & 1
    }
}

impl GapIndex {
    pub fn new(text: &[u8], cover: &Cover, alphabet: Alphabet, memory: &Memory) -> Result<Self> {
        let windows = cover.gap_len() + cover.factors.len() * alphabet.window();
        let max_bytes = (text.len() / 16 + (48 << 20)).min(memory.limit() / 8);
        let mut sparseness = alphabet.sparseness();
        while (windows >> sparseness) * size_of::<u64>() > 2 * max_bytes {
            sparseness += 1;
        }
        let slot_count = (2 * (windows >> sparseness)).min(max_bytes / size_of::<u64>()) + 1;
        let shape = Shape { alphabet, sparseness, slots: slot_count };
        let mut slots = memory.zeros::<u64>(slot_count)?;

        let shared = slots.as_atomic();
        (0..text.len().div_ceil(BUILD_CHUNK)).into_par_iter().for_each(|chunk| {
            let mut buffer = [Kmer::default(); BATCH + 1];
            // Entries wait here while their slots are fetched.
            let mut waiting = VecDeque::with_capacity(2 * BATCH);
            let insert = |(slot, entry): (usize, u64)| {
                if shared[slot].load(Relaxed) < entry {
                    shared[slot].fetch_max(entry, Relaxed);
                }
            };
            for gap in cover.gaps(chunk * BUILD_CHUNK..(chunk + 1) * BUILD_CHUNK) {
                // Windows that only reach into the gap are new too: they hold a new variant.
                for start in
                    (gap.start.saturating_sub(alphabet.window() - 1)..gap.end).step_by(BATCH)
                {
                    let starts = start..gap.end.min(start + BATCH);
                    let due = waiting.len();
                    for kmer in kmers::pick(text, starts, alphabet, sparseness, &mut buffer) {
                        prefetch(shared, shape.slot(kmer));
                        waiting.push_back((shape.slot(kmer), !Shape::entry(kmer)));
                    }
                    waiting.drain(..due).for_each(insert);
                }
            }
            waiting.into_iter().for_each(insert);
        });
        Ok(Self { slots, shape })
    }

    /// Likely sources for the windows that start in `starts`, which are at most [`BATCH`], each
    /// with its window's start.
    pub fn look_up<'s>(
        &self,
        text: &[u8],
        starts: Range<usize>,
        scratch: &'s mut Scratch,
    ) -> &'s [(Source, usize)] {
        let (shape, slots) = (self.shape, &*self.slots);
        let picked =
            kmers::pick(text, starts, shape.alphabet, shape.sparseness, &mut scratch.kmers);
        picked.iter().for_each(|kmer| prefetch(slots, shape.slot(kmer)));
        scratch.hits.clear();
        for kmer in picked {
            let entry = !slots[shape.slot(kmer)];
            let earlier = (entry >> TAG_BITS) as usize;
            let source = match (entry ^ Shape::entry(kmer)) & TAG_MASK {
                _ if earlier >= kmer.start => continue,
                0 => Source::Forward { distance: kmer.start - earlier },
                1 => Source::Reverse { mirror: earlier + shape.alphabet.window() + kmer.start },
                _ => continue,
            };
            prefetch(text, earlier);
            scratch.hits.push((source, kmer.start));
        }
        &scratch.hits
    }
}

/// Room for one look-up.
pub struct Scratch {
    kmers: [Kmer; BATCH + 1],
    hits: Vec<(Source, usize)>,
}

impl Scratch {
    pub fn new() -> Self {
        Self { kmers: [Kmer::default(); BATCH + 1], hits: Vec::new() }
    }
}
