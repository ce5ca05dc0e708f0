//! The paper's LPF phrases: a greedy cover of the text with gaps.

use std::ops::Range;

use super::{Factor, SampleIndex};
use crate::{lce, sync};

impl SampleIndex<'_> {
    /// Covers what it can of `range` with factors from matches of at least `min_len` bytes.
    ///
    /// The factors are in order and do not overlap. Ranges are independent of each other, and
    /// each takes time linear in its length.
    pub fn cover(&self, range: Range<usize>, min_len: usize) -> Vec<Factor> {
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
            if covered == range.end
                || self.samples.get(next).is_none_or(|&at| at as usize >= range.end)
            {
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
        let factor_from = |neighbour: usize| {
            let source = self.samples[neighbour] as usize + (start - position);
            let len = lce::forward(&self.text[source..], &self.text[start..range.end]);
            Factor { start, len, source }
        };
        let earliest_of_the_longest =
            |factor: &Factor| (factor.len, std::cmp::Reverse(factor.source));
        self.neighbours(sample).map(factor_from).max_by_key(earliest_of_the_longest)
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
