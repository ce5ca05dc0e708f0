//! A hash index over the bytes that the LPF phrases leave uncovered.
//!
//! It grows with the novel content and not with the text. Each slot keeps the leftmost window
//! that falls into it, which is the same whatever the order of insertion.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::Cover;
use super::kmers::{self, Alphabet, Kmer};
use crate::error::Result;
use crate::memory::{Memory, Store};
use crate::phrase::Source;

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
            let mut held = [0; BATCH];
            for gap in cover.gaps(chunk * BUILD_CHUNK..(chunk + 1) * BUILD_CHUNK) {
                // Windows that only reach into the gap are new too: they hold a new variant.
                for start in
                    (gap.start.saturating_sub(alphabet.window() - 1)..gap.end).step_by(BATCH)
                {
                    let starts = start..gap.end.min(start + BATCH);
                    let picked = kmers::pick(text, starts, alphabet, sparseness, &mut buffer);
                    for (held, kmer) in held.iter_mut().zip(picked) {
                        *held = shared[shape.slot(kmer)].load(Relaxed);
                    }
                    for (_, kmer) in
                        held.iter().zip(picked).filter(|(held, kmer)| **held < !Shape::entry(kmer))
                    {
                        shared[shape.slot(kmer)].fetch_max(!Shape::entry(kmer), Relaxed);
                    }
                }
            }
        });
        Ok(Self { slots, shape })
    }

    /// Reports likely sources for windows that start in `starts`, at most [`BATCH`] of them.
    pub fn look_up(
        &self,
        text: &[u8],
        starts: Range<usize>,
        scratch: &mut Scratch,
        mut report: impl FnMut(Source, usize),
    ) {
        let (shape, slots) = (self.shape, &*self.slots);
        let picked =
            kmers::pick(text, starts, shape.alphabet, shape.sparseness, &mut scratch.kmers);
        for (entry, kmer) in scratch.entries.iter_mut().zip(picked) {
            *entry = !slots[shape.slot(kmer)];
        }
        for (&entry, kmer) in scratch.entries.iter().zip(picked) {
            let (earlier, difference) =
                ((entry >> TAG_BITS) as usize, (entry ^ Shape::entry(kmer)) & TAG_MASK);
            match difference {
                _ if earlier >= kmer.start => {}
                0 => report(Source::Forward { distance: kmer.start - earlier }, kmer.start),
                1 => report(
                    Source::Reverse { mirror: earlier + shape.alphabet.window() + kmer.start },
                    kmer.start,
                ),
                _ => {}
            }
        }
    }
}

/// Room for one look-up.
pub struct Scratch {
    kmers: [Kmer; BATCH + 1],
    entries: [u64; BATCH],
}

impl Scratch {
    pub fn new() -> Self {
        Self { kmers: [Kmer::default(); BATCH + 1], entries: [0; BATCH] }
    }
}
