//! Matches that hold a synchronizing sample and the 2τ bytes from it on.
//!
//! Every source of such a match has a sample at the same offset, so the first sample is the only
//! split to try, and its own ranks say where to look. No source has a sample within the head
//! either, so heads need only be sorted as far back as the sample before.

use std::ops::Range;

use super::plane::Plane;
use super::side::Side;
use crate::lz77::longest::Longest;
use crate::lz77::position::Position;
use crate::matching::lpf;
use crate::support::error::Result;
use crate::support::gallop::gallop;
use crate::support::memory::{Memory, Store};

pub struct LongMatches<'a, P> {
    text: &'a [u8],
    samples: &'a [u64],
    plane: Plane<P>,
    tail_ranks: Store<P>,
}

/// The text after the sample before, up to and including this sample.
fn head<'t>(text: &'t [u8], samples: &[u64], sample: usize) -> &'t [u8] {
    let start = sample.checked_sub(1).map_or(0, |before| samples[before] as usize + 1);
    &text[start..=samples[sample] as usize]
}

impl<'a, P: Position> LongMatches<'a, P> {
    pub fn new(text: &'a [u8], tau: usize, samples: &'a [u64], memory: &Memory) -> Result<Self> {
        let sorted = lpf::sorted_samples(text, tau, samples, memory)?;
        let mut by_tail = memory.zeros(samples.len())?;
        let mut tail_ranks = memory.zeros(samples.len())?;
        for (rank, &sample) in sorted.iter().enumerate() {
            by_tail[rank] = P::new(sample.get());
            tail_ranks[sample.get()] = P::new(rank);
        }
        drop(sorted);
        let by_head = Side::Head.sort(samples.len(), |at| head(text, samples, at), memory)?;
        let plane = Plane::new([by_head, by_tail], |at| text[samples[at] as usize], memory)?;
        Ok(Self { text, samples, plane, tail_ranks })
    }

    /// Makes `best` the longest match. `sample` is the first at or after its start, and one more
    /// byte would take it at least 2τ bytes past that.
    pub fn improve(&self, best: &mut Longest, sample: usize) {
        let Self { text, samples, .. } = *self;
        let split = samples[sample] as usize;
        let Some(tail) = text.get(split..=best.start + best.len) else { return };
        let rank = self.tail_ranks[sample].get();
        let tails = self
            .around(Side::Tail, rank, |other| text[samples[other] as usize..].starts_with(tail));
        if tails.len() == 1 {
            return;
        }
        let own_head = &text[best.start..=split];
        let heads = self.around(Side::Head, self.plane.opposite(Side::Tail, rank), |other| {
            head(text, samples, other).ends_with(own_head)
        });

        // The nearer a tail is in rank, the more it shares.
        let below = |reach: usize| self.plane.find(&heads, &(rank - reach..rank), sample);
        let above = |reach: usize| self.plane.find(&heads, &(rank + 1..rank + 1 + reach), sample);
        let found = [nearest(rank - tails.start, below), nearest(tails.end - rank - 1, above)];
        for other in found.into_iter().flatten() {
            best.offer_aligned(text, split, samples[other] as usize);
        }
    }

    /// The ranks next to `rank` whose samples pass `matches`, and `rank` itself.
    fn around(&self, side: Side, rank: usize, matches: impl Fn(usize) -> bool) -> Range<usize> {
        let matches = |rank| matches(self.plane.sample(side, rank));
        let below = gallop(rank, |step| matches(rank - 1 - step));
        let above = gallop(self.samples.len() - 1 - rank, |step| matches(rank + 1 + step));
        rank - below..rank + 1 + above
    }
}

/// What `within` finds at the least reach, up to `limit`, at which it finds anything.
fn nearest(limit: usize, within: impl Fn(usize) -> Option<usize>) -> Option<usize> {
    within(limit)?;
    within(gallop(limit, |reach| within(reach).is_none()))
}
