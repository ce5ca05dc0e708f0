//! Matches of bounded length, through the *borders* between the approximation's phrases.
//!
//! What lies inside a copy also occurs earlier, so the first occurrence of two or more bytes
//! crosses a border. Trying every split of a pattern against the borders therefore finds it.

use std::ops::Range;

use super::contexts::BorderFilter;
use super::intervals::Intervals;
use super::plane::Plane;
use super::side::Side;
use crate::lz77::longest::Longest;
use crate::lz77::position::Position;
use crate::support::error::Result;
use crate::support::memory::Memory;

const SIDES: [Side; 2] = [Side::Head, Side::Tail];
/// Scanning this many ranks costs about as much as the cache misses of one binary search.
const SCAN_LIMIT: usize = if cfg!(test) { 4 } else { 512 };
/// Comparing more points than this with the text costs more than a binary search.
const MAX_TRIES: usize = if cfg!(test) { 1 } else { 12 };

pub struct ShortMatches<'a, P> {
    text: &'a [u8],
    borders: &'a [P],
    plane: Plane<P>,
    contexts: BorderFilter,
    intervals: Option<[Intervals<P>; 2]>,
}

impl<'a, P: Position> ShortMatches<'a, P> {
    /// Indexes `borders` for patterns of up to `max_len` bytes.
    pub fn new(
        text: &'a [u8],
        borders: &'a [P],
        max_len: usize,
        sample_intervals: bool,
        memory: &Memory,
    ) -> Result<Self> {
        let key = |side: Side, border: usize| side.read(text, borders[border].get(), max_len);
        let sort = |side: Side| side.sort(borders.len(), |border| key(side, border), memory);
        let orders = [sort(Side::Head)?, sort(Side::Tail)?];
        let plane = Plane::new(orders, |border| text[borders[border].get()], memory)?;
        let tabulate = |side: Side| {
            Intervals::new(side, borders.len(), |rank| key(side, plane.sample(side, rank)), memory)
        };
        let intervals = if sample_intervals {
            let (heads, tails) = rayon::join(|| tabulate(Side::Head), || tabulate(Side::Tail));
            Some([heads?, tails?])
        } else {
            None
        };
        Ok(Self {
            text,
            borders,
            plane,
            contexts: BorderFilter::new(text, borders, memory)?,
            intervals,
        })
    }

    /// Makes `best` the longest match, or else so long that one more byte reaches `limit`.
    /// `next_border` is the number of the first border after its start.
    pub fn improve(&self, best: &mut Longest, mut next_border: usize, limit: usize) {
        // A split that fails for one pattern fails for every longer one.
        let mut split = best.start + 1;
        while best.len + 1 < limit && split <= best.end() && best.end() < self.text.len() {
            let radius = (split - best.start).min(best.end() + 1 - split);
            if self.contexts.may_be_border(self.text, split, radius)
                && self.lengthen(best, split, next_border)
            {
                continue;
            }
            if self.borders.get(next_border).is_some_and(|border| border.get() == split) {
                next_border += 1;
            }
            split += 1;
        }
    }

    /// Looks for a longer match with `split` on one of the borders numbered below `bound`.
    fn lengthen(&self, best: &mut Longest, split: usize, bound: usize) -> bool {
        let patterns = [&self.text[best.start..=split], &self.text[split..=best.end()]];
        // The longer pattern is likelier to have few borders or none.
        let longer = usize::from(patterns[1].len() >= patterns[0].len());
        let mut ranks = [0..self.borders.len(), 0..self.borders.len()];
        if let Some(intervals) = &self.intervals {
            ranks = [0, 1].map(|side| intervals[side].enclosing(patterns[side]));
        }
        let mut offer =
            |border: usize| best.offer_aligned(self.text, split, self.borders[border].get());
        for side in [longer, 1 - longer] {
            if ranks[0].len().min(ranks[1].len()) <= SCAN_LIMIT {
                let mut points = self.plane.scan(&ranks[0], &ranks[1], bound);
                if points.by_ref().take(MAX_TRIES).any(&mut offer) {
                    return true;
                }
                if points.next().is_none() {
                    return false;
                }
            }
            ranks[side] = self.narrow(SIDES[side], ranks[side].clone(), patterns[side]);
        }
        self.plane.find(&ranks[0], &ranks[1], bound).is_some_and(offer)
    }

    /// Those of `ranks` whose borders have `pattern` on this side.
    fn narrow(&self, side: Side, ranks: Range<usize>, pattern: &[u8]) -> Range<usize> {
        let key = |rank: usize| {
            side.read(self.text, self.borders[self.plane.sample(side, rank)].get(), pattern.len())
        };
        side.interval(ranks, pattern, key)
    }
}
