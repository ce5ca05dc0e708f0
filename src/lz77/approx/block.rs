//! Cuts the text into blocks of about equal work.

use std::ops::Range;

use crate::matching::lpf::Factor;

/// The work of a block, in bytes of gap. Each cut can cost a phrase, but a batch must fit the
/// cache.
const BLOCK_WORK: usize = 16 << 10;
/// What the surroundings of a factor's end cost, in bytes of gap.
pub const FACTOR_WORK: usize = 64;

/// A range of the text, and the factors in it. No factor crosses its ends.
pub struct TextBlock<'f> {
    pub range: Range<usize>,
    pub factors: &'f [Factor],
}

impl TextBlock<'_> {
    /// The gaps before, between and after the factors, the empty ones too.
    pub fn gaps(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = [self.range.start].into_iter().chain(self.factors.iter().map(Factor::end));
        let ends = self.factors.iter().map(|factor| factor.start).chain([self.range.end]);
        starts.zip(ends).map(|(start, end)| start..end)
    }

    /// The gaps with margins on both sides, in order and without overlap.
    pub fn widened_gaps(&self, before: usize, after: usize) -> impl Iterator<Item = Range<usize>> {
        let mut done = self.range.start;
        self.gaps().map(move |gap| {
            let start = gap.start.saturating_sub(before).max(done);
            done = self.range.end.min(gap.end + after);
            start..done
        })
    }
}

/// The blocks of a text of `text_len` bytes, in order.
pub fn cut(text_len: usize, mut factors: &[Factor]) -> impl Iterator<Item = TextBlock<'_>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end;
        let mut count = 0;
        let mut work_left = BLOCK_WORK;
        loop {
            let next = factors.get(count);
            let gap_len = work_left.min(next.map_or(text_len, |factor| factor.start) - end);
            end += gap_len;
            work_left -= gap_len;
            let Some(factor) = next.filter(|_| work_left >= FACTOR_WORK) else { break };
            end = factor.end();
            count += 1;
            work_left -= FACTOR_WORK;
        }
        let factors = factors.split_off(..count)?;
        (start < end).then_some(TextBlock { range: start..end, factors })
    })
}
