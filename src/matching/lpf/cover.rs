//! The paper's LPF phrases: a greedy cover of the text with gaps.
//!
//! From left to right, each sample offers the match of its better neighbour, extended to the left
//! over what is not yet covered. A long stretch without samples is periodic, and copies itself.

use std::ops::Range;

use rayon::prelude::*;

use super::{Factor, SampleIndex};
use crate::matching::sync;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::support::prefetch::prefetch_lines;
use crate::text::lce;

/// Bytes of text in one task, and tasks between two appends.
const TASK_LEN: usize = 1 << 20;
const BATCH: usize = 32;
/// A hash index over the gaps finds shorter matches too, and has more sources to choose from.
const MIN_LEN: usize = 32;
/// Both sources are loaded this far before either is compared, so that their misses overlap.
const PREFETCH_LINES: usize = 3;

impl SampleIndex<'_> {
    /// The factors of the whole text, in order.
    pub fn factors(&self, memory: &Memory) -> Result<Store<Factor>> {
        let starts: Vec<usize> = (0..self.text.len()).step_by(TASK_LEN).collect();
        let cover =
            |&start: &usize| self.cover(start..self.text.len().min(start + TASK_LEN), MIN_LEN);
        let mut factors = memory.store();
        for batch in starts.chunks(BATCH) {
            let parts: Vec<_> = batch.par_iter().map(cover).collect();
            parts.iter().try_for_each(|part| factors.extend(part))?;
        }
        Ok(factors)
    }

    /// Covers what it can of `range` with factors from matches of at least `min_len` bytes.
    ///
    /// The factors are in order and do not overlap. Ranges are independent of each other, and
    /// each takes time linear in its length.
    pub(super) fn cover(&self, range: Range<usize>, min_len: usize) -> Vec<Factor> {
        let mut factors = Vec::new();
        let mut covered = range.start;
        // The number of the next sample. The one before it is tried, and then the stretch between.
        let mut next = self.seek(0, range.start + 1);
        loop {
            let longest = next.checked_sub(1).and_then(|sample| self.longest_at(sample, &range));
            let mut add = |found: Option<Factor>, covered: &mut usize| {
                if let Some(factor) = found.and_then(|found| self.fit(found, *covered, min_len)) {
                    *covered = factor.end();
                    factors.push(factor);
                }
            };
            add(longest, &mut covered);
            add(self.periodic_before(next, covered..range.end), &mut covered);
            let has_more_samples =
                self.samples.get(next).is_some_and(|&at| (at as usize) < range.end);
            if covered == range.end || !has_more_samples {
                return factors;
            }
            // Of the samples that are covered already, only the last can reach further.
            next = self.seek(next + 1, covered);
        }
    }

    /// The better match of a sample's neighbours, as far as it lies within `range`.
    fn longest_at(&self, sample: usize, range: &Range<usize>) -> Option<Factor> {
        let position = self.samples[sample] as usize;
        let start = position.max(range.start);
        let wanted = &self.text[start..range.end];
        let mut sources = [usize::MAX; 2];
        for (source, neighbour) in sources.iter_mut().zip(self.neighbours(sample)) {
            *source = self.samples[neighbour] as usize + (start - position);
            prefetch_lines(self.text, *source, PREFETCH_LINES);
        }
        let early = sources[0].min(sources[1]);
        let late = sources[0].max(sources[1]);
        let factor_from = |source| {
            Some(Factor { start, len: lce::forward(self.text.get(source..)?, wanted), source })
        };
        let first = factor_from(early)?;
        // The later source must be longer to win, which one byte can rule out.
        let may_win = late < start && wanted.get(first.len) == self.text.get(late + first.len);
        let second = if may_win { factor_from(late) } else { None };
        Some(second.filter(|second| second.len > first.len).unwrap_or(first))
    }

    /// The overlapping copy within `open` of the periodic stretch before sample `next`, if any.
    fn periodic_before(&self, next: usize, open: Range<usize>) -> Option<Factor> {
        let bare_start = next.checked_sub(1).map_or(0, |sample| self.samples[sample] as usize + 1);
        let past_the_last = (self.text.len() + 1).saturating_sub(2 * self.tau);
        let bare_end = self.samples.get(next).map_or(past_the_last, |&at| at as usize);
        if bare_end < bare_start + self.tau {
            return None;
        }
        let period = sync::shortest_period(&self.text[bare_start..][..self.tau])?;
        let start = open.start.max(bare_start + period);
        let len = lce::forward(&self.text[start - period..], self.text.get(start..open.end)?);
        Some(Factor { start, len, source: start - period })
    }

    /// Extends or cuts `found` on the left so that it starts as near to `covered` as it can.
    fn fit(&self, found: Factor, covered: usize, min_len: usize) -> Option<Factor> {
        let start = match self.text.get(covered..found.start) {
            Some(gap) => found.start - lce::backward(&self.text[..found.source], gap),
            None => covered,
        };
        let end = found.end();
        (start < end && end - start.min(found.start) >= min_len).then(|| Factor {
            start,
            len: end - start,
            source: found.source + start - found.start,
        })
    }
}
