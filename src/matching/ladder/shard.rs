//! One hash table of the ladder. A bucket is one cache line, and the table doubles as it fills.

use bytemuck::{Pod, Zeroable};

use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::support::prefetch::prefetch;
use crate::text::phrase::Source;

/// Enough for each shard's work to be a small share of the whole, even on many cores.
pub const SHARDS: usize = 32;
const SHARD_BITS: u32 = SHARDS.ilog2();
/// The bits of a key that choose a bucket in a new table.
const FIRST_BUCKET_BITS: u32 = 7;
/// An entry keeps so many of the next bits. Each doubling uses up one, and the rest tell keys apart.
const TAG_BITS: u32 = 23;
/// A table stops growing while its tags can still tell most keys apart.
const MAX_BUCKET_BITS: u32 = FIRST_BUCKET_BITS + TAG_BITS - 6;
/// Positions are kept modulo 2 to this power, so sources lie within the last terabyte.
const POSITION_BITS: u32 = 40;
const BUCKET_LEN: usize = 8;
/// At this mean load about one key in twenty finds its bucket full.
const MAX_LOAD: usize = 6;
/// How many queries ahead a bucket is fetched.
const LEAD: usize = 12;

/// A stretch to look up.
#[derive(Clone, Copy, Default)]
pub struct Query {
    /// First its key, whose lowest bit tells the strand. Then its packed source, or 0 for none.
    pub word: u64,
    /// Within its chunk.
    pub start: u32,
    pub len: u32,
}

pub fn shard_of(key: u64) -> usize {
    (key >> (u64::BITS - SHARD_BITS)) as usize
}

/// A tag, a strand and a position, from high to low. All zeros is an empty place.
#[derive(Clone, Copy, Default, PartialEq, Pod, Zeroable)]
#[repr(transparent)]
struct Entry(u64);

impl Entry {
    const POSITION_MASK: u64 = (1 << POSITION_BITS) - 1;

    fn new(key: u64, position: usize) -> Self {
        let tag = key << (SHARD_BITS + FIRST_BUCKET_BITS) >> (u64::BITS - TAG_BITS);
        Self((tag << 1 | key & 1) << POSITION_BITS | (position as u64 + 1) & Self::POSITION_MASK)
    }

    fn tag(self) -> u64 {
        self.0 >> (POSITION_BITS + 1)
    }

    fn is_on_strand_of(self, other: Self) -> bool {
        (self.0 ^ other.0) >> POSITION_BITS & 1 == 0
    }

    /// Whether an entry with this tag stays as it is. If all keys led to the latest relative, all
    /// rungs would name the same source. So a share of the keys seldom moves on.
    fn yields_to_earlier(self) -> bool {
        const SLOW_KEY_SHARE: u64 = 2;
        /// A slow key moves on at one look-up in 2 to this power.
        const SLOWNESS: u32 = 3;
        let chance = self.0.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - SLOWNESS);
        self.tag().is_multiple_of(SLOW_KEY_SHARE) & (chance != 0)
    }

    fn distance_to(self, later: Self) -> usize {
        (later.0.wrapping_sub(self.0) & Self::POSITION_MASK) as usize
    }
}

/// Its entries stand at the front.
type Bucket = [Entry; BUCKET_LEN];

pub struct Shard {
    buckets: Store<Bucket>,
    entries: usize,
}

impl Shard {
    pub fn new(memory: &Memory) -> Self {
        Self { buckets: memory.store(), entries: 0 }
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&*self.buckets)
    }

    /// Replaces the key of each query by its source, in a chunk that begins at `chunk_start`.
    pub fn answer(&mut self, chunk_start: usize, queries: &mut [Query]) -> Result<()> {
        // Growth is checked in steps short enough not to overfill the table.
        for queries in queries.chunks_mut(1 << FIRST_BUCKET_BITS) {
            self.make_room()?;
            let buckets = &mut *self.buckets;
            let shift = u64::BITS - buckets.len().ilog2();
            let home = |query: &Query| (query.word << SHARD_BITS >> shift) as usize;
            queries.iter().take(LEAD).for_each(|query| prefetch(buckets, home(query)));
            for at in 0..queries.len() {
                if let Some(later) = queries.get(at + LEAD) {
                    prefetch(buckets, home(later));
                }
                let query = &mut queries[at];
                let start = chunk_start + query.start as usize;
                let entry = Entry::new(query.word, start);
                let replaced = enter(&mut buckets[home(query)], entry);
                self.entries += usize::from(replaced == Entry::default());
                let distance = replaced.distance_to(entry);
                let is_known = replaced != Entry::default() && replaced.tag() == entry.tag();
                let source = match is_known && (1..=start).contains(&distance) {
                    false => None,
                    true if replaced.is_on_strand_of(entry) => Some(Source::Forward { distance }),
                    true => {
                        Some(Source::Reverse { mirror: 2 * start - distance + query.len as usize })
                    }
                };
                query.word = source.map_or(0, Source::pack) as u64;
            }
        }
        Ok(())
    }

    fn make_room(&mut self) -> Result<()> {
        let count = self.buckets.len();
        if count == 0 {
            return self.buckets.grow(1 << FIRST_BUCKET_BITS).map(drop);
        }
        if self.entries < count * MAX_LOAD || count.ilog2() == MAX_BUCKET_BITS {
            return Ok(());
        }
        // Each bucket splits in two by the next bit of its tags. From the back, that works in place.
        let next_bit = TAG_BITS - 1 - (count.ilog2() - FIRST_BUCKET_BITS);
        self.buckets.grow(count)?;
        let buckets = &mut *self.buckets;
        for old in (0..count).rev() {
            let mut halves = [Bucket::default(); 2];
            let mut lens = [0; 2];
            for entry in buckets[old].into_iter().filter(|&entry| entry != Entry::default()) {
                let half = (entry.tag() >> next_bit & 1) as usize;
                halves[half][lens[half]] = entry;
                lens[half] += 1;
            }
            buckets[2 * old..][..2].copy_from_slice(&halves);
        }
        Ok(())
    }
}

/// Puts `entry` in the place of its own tag, or else an empty one, or else the oldest, and returns
/// what was there.
#[inline]
fn enter(bucket: &mut Bucket, entry: Entry) -> Entry {
    // All places are tested without a branch, since which one fits cannot be foreseen.
    let fits = |known: &Entry| (known.tag() == entry.tag()) | (*known == Entry::default());
    let fitting = bucket.iter().rev().fold(0u32, |bits, known| bits << 1 | u32::from(fits(known)));
    let place = match fitting {
        0 => (0..BUCKET_LEN).max_by_key(|&place| bucket[place].distance_to(entry)).unwrap_or(0),
        _ => fitting.trailing_zeros() as usize,
    };
    let known = bucket[place];
    if known == Entry::default() || known.tag() != entry.tag() || !entry.yields_to_earlier() {
        bucket[place] = entry;
    }
    known
}
