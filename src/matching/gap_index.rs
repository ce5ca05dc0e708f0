//! A hash index of short windows, over the bytes that the LPF phrases leave uncovered.
//!
//! It grows with the novel content and not with the text. Each slot keeps the leftmost window
//! that falls into it. That is the same whatever the order of insertion, and later text never
//! changes what an earlier position finds. So the archive does not depend on the threads.
//!
//! The table doubles while it is small beside the novel content. After that it picks half as many
//! windows instead. Either way it takes one more bit of the hash, which the entries keep.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::kmers::{self, Alphabet, BATCH, Kmer};
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::support::prefetch::prefetch;
use crate::text::phrase::Source;

const FIRST_SLOT_BITS: u32 = 15;
/// An entry keeps so many bits of the hash that follow the first [`FIRST_SLOT_BITS`].
const TAG_BITS: u32 = 21;
/// The table takes no more bits of the hash than leave four to tell windows apart.
const MAX_PREFIX_BITS: u32 = FIRST_SLOT_BITS + TAG_BITS - 4;
/// Windows beyond this position, 4 TiB, have no room in an entry, and are left out.
const MAX_POSITION: usize = 1 << (u64::BITS - TAG_BITS - 1);
/// Up to this size a table is kept roomy, since the first genome is the source of all others.
const SMALL_TABLE: usize = 16 << 20;
/// Slots for each window in such a table.
const SMALL_TABLE_ROOM: usize = 4;
/// What a table may take in any case. It may take half a byte more for each novel one.
const FREE_BYTES: usize = 32 << 20;

/// A hit of the index: a likely source, and the start of the window that it is likely for.
pub type Seed = (Source, usize);

/// How hashes map to slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    slot_bits: u32,
    /// One window in 2 to this power is picked, beyond the share that its alphabet has.
    thinning: u32,
}

impl Shape {
    #[inline]
    fn slot(self, kmer: &Kmer) -> usize {
        (kmer.hash << self.thinning >> (u64::BITS - self.slot_bits)) as usize
    }

    fn prefix_bits(self) -> u32 {
        self.slot_bits + self.thinning
    }
}

/// A position, a tag and a strand, from high to low. All bits are flipped, so that an empty slot
/// is zero and the leftmost window is the greatest.
#[derive(Clone, Copy)]
struct Entry(u64);

impl Entry {
    const TAG_AND_STRAND: u64 = (2 << TAG_BITS) - 1;

    #[inline]
    fn new(kmer: &Kmer, position: usize) -> Self {
        let tag = kmer.hash << FIRST_SLOT_BITS >> (u64::BITS - TAG_BITS);
        Self(!((position as u64) << (TAG_BITS + 1) | tag << 1 | u64::from(kmer.is_reversed)))
    }

    fn position(self) -> usize {
        (!self.0 >> (TAG_BITS + 1)) as usize
    }

    /// The bit of the hash that follows its first `prefix_bits`.
    fn hash_bit(self, prefix_bits: u32) -> usize {
        (!self.0 >> (FIRST_SLOT_BITS + TAG_BITS - prefix_bits) & 1) as usize
    }
}

/// Says which shape the index needs as the gaps add up.
pub struct Sizer {
    shape: Shape,
    /// The windows that would be picked without thinning.
    windows: usize,
    gap_len: usize,
    max_bytes: usize,
}

impl Sizer {
    pub fn new(memory: &Memory) -> Self {
        let shape = Shape { slot_bits: FIRST_SLOT_BITS, thinning: 0 };
        Self { shape, windows: 0, gap_len: 0, max_bytes: memory.limit() / 16 }
    }

    /// The shape for all earlier gaps and `count` more, which have `len` bytes in all.
    pub fn add(&mut self, count: usize, len: usize, alphabet: Alphabet) -> Shape {
        self.gap_len += len;
        self.windows += (len + count * alphabet.window()) >> alphabet.sparseness();
        let max_bytes = self.max_bytes.min(FREE_BYTES + self.gap_len / 2);
        while self.shape.prefix_bits() < MAX_PREFIX_BITS {
            let slots = 1 << self.shape.slot_bits;
            let bytes = slots * size_of::<Entry>();
            let picked = self.windows >> self.shape.thinning;
            let slots_wanted = picked * if bytes < SMALL_TABLE { SMALL_TABLE_ROOM } else { 1 };
            if slots_wanted > slots && 2 * bytes <= max_bytes {
                self.shape.slot_bits += 1;
            } else if picked > 2 * slots {
                self.shape.thinning += 1;
            } else {
                break;
            }
        }
        self.shape
    }
}

pub struct GapIndex {
    slots: Store<u64>,
    shape: Shape,
}

impl GapIndex {
    pub fn new(memory: &Memory) -> Self {
        Self { slots: memory.store(), shape: Shape { slot_bits: 0, thinning: 0 } }
    }

    /// Takes on `shape`, which has no fewer slots and no less thinning than the present one.
    pub fn reshape(&mut self, shape: Shape) -> Result<()> {
        if self.slots.is_empty() {
            self.slots.grow(1 << shape.slot_bits)?;
            self.shape = shape;
        }
        while self.shape != shape {
            let prefix_bits = self.shape.prefix_bits();
            if self.shape.slot_bits < shape.slot_bits {
                self.slots.grow(self.slots.len())?;
                self.shape.slot_bits += 1;
            } else {
                self.shape.thinning += 1;
            }
            spread(&mut self.slots, prefix_bits);
        }
        Ok(())
    }

    /// For several threads to insert at once.
    pub fn inserter(&mut self) -> Inserter<'_> {
        Inserter { slots: self.slots.as_atomic(), shape: self.shape }
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&*self.slots)
    }

    /// Picks the windows that start in `starts`, which are at most [`BATCH`], and starts to fetch
    /// their slots. They lie in `text`, which begins at `text_start`.
    pub fn ask(
        &self,
        text: &[u8],
        text_start: usize,
        starts: Range<usize>,
        alphabet: Alphabet,
        question: &mut Question,
    ) {
        let within = starts.start - text_start..starts.end - text_start;
        let picked = kmers::pick(text, within, alphabet, self.shape.thinning, &mut question.kmers);
        picked.iter().for_each(|kmer| prefetch(&self.slots, self.shape.slot(kmer)));
        question.count = picked.len();
        question.starts = starts;
    }

    /// The hits for the windows of `question`, which was asked with the same arguments.
    pub fn answer(
        &self,
        question: &Question,
        text_start: usize,
        alphabet: Alphabet,
    ) -> impl Iterator<Item = Seed> {
        let slots = &*self.slots;
        question.kmers[..question.count].iter().filter_map(move |kmer| {
            let at = text_start + kmer.start as usize;
            let entry = Entry(slots[self.shape.slot(kmer)]);
            let earlier = entry.position();
            let difference = (entry.0 ^ Entry::new(kmer, 0).0) & Entry::TAG_AND_STRAND;
            let source = match difference {
                0 => Source::Forward { distance: at.wrapping_sub(earlier) },
                _ => Source::Reverse { mirror: earlier + alphabet.window() + at },
            };
            ((earlier < at) & (difference <= 1)).then_some((source, at))
        })
    }
}

/// Spreads the first half of `slots` over all of them, by one more bit of each hash.
fn spread(slots: &mut [u64], prefix_bits: u32) {
    /// Slots in one parallel task.
    const TASK: usize = 1 << 14;
    // The second quarter fills the second half, and so on down, so nothing is overwritten unread.
    let mut len = slots.len();
    while len > 2 {
        let (front, back) = slots[..len].split_at_mut(len / 2);
        let pairs = back.as_chunks_mut::<2>().0.par_iter_mut().zip(&front[len / 4..]);
        pairs.with_min_len(TASK).for_each(|(pair, &old)| *pair = placed(old, prefix_bits));
        len /= 2;
    }
    let first = placed(slots[0], prefix_bits);
    slots[..2].copy_from_slice(&first);
}

#[inline]
fn placed(old: u64, prefix_bits: u32) -> [u64; 2] {
    let goes_second = Entry(old).hash_bit(prefix_bits) as u64;
    [old * (1 - goes_second), old * goes_second]
}

#[derive(Clone, Copy)]
pub struct Inserter<'a> {
    slots: &'a [AtomicU64],
    shape: Shape,
}

impl Inserter<'_> {
    /// Enters the windows that touch `gaps`, which lie in `text`, which begins at `text_start`.
    pub fn insert(
        self,
        text: &[u8],
        text_start: usize,
        gaps: impl Iterator<Item = Range<usize>>,
        alphabet: Alphabet,
    ) {
        let mut buffer = [Kmer::default(); BATCH + 1];
        // Entries wait here while their slots are fetched.
        let mut waiting = VecDeque::with_capacity(2 * BATCH);
        let insert = |(slot, Entry(entry)): (usize, Entry)| {
            if self.slots[slot].load(Relaxed) < entry {
                self.slots[slot].fetch_max(entry, Relaxed);
            }
        };
        for gap in gaps.take_while(|gap| gap.end < MAX_POSITION) {
            // Windows that only reach into the gap are new too: they hold a new variant.
            let first = (gap.start - text_start).saturating_sub(alphabet.window() - 1);
            let end = gap.end - text_start;
            for start in (first..end).step_by(BATCH) {
                let starts = start..end.min(start + BATCH);
                let due = waiting.len();
                for kmer in kmers::pick(text, starts, alphabet, self.shape.thinning, &mut buffer) {
                    let slot = self.shape.slot(kmer);
                    prefetch(self.slots, slot);
                    waiting.push_back((slot, Entry::new(kmer, text_start + kmer.start as usize)));
                }
                waiting.drain(..due).for_each(insert);
            }
        }
        waiting.into_iter().for_each(insert);
    }
}

/// Windows whose slots are being fetched.
pub struct Question {
    pub starts: Range<usize>,
    kmers: [Kmer; BATCH + 1],
    count: usize,
}

impl Question {
    pub fn new() -> Self {
        Self { starts: 0..0, kmers: [Kmer::default(); BATCH + 1], count: 0 }
    }
}
