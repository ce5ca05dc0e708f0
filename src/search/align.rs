//! Alignments of a whole pattern with a part of a text, with insertions and deletions.
//!
//! The method is that of Ukkonen, and of Landau and Vishkin. A *diagonal* of the alignment matrix
//! is a position in the text less one in the pattern. For 0 differences, then 1 and so on, it keeps
//! how far into the pattern each diagonal gets. So k differences take about k² steps, however long
//! the pattern is. It needs only to know whether two letters fit, so IUPAC codes cost nothing.
//!
//! No crate takes this over. Probes and best starts need alignments that are anchored at one end and
//! free at the other, and the bit-parallel searches of `bio` and `sassy` leave both ends free.

use std::ops::ControlFlow;

use bytemuck::{Pod, Zeroable};

use super::letters::LetterSet;
use crate::support::error::Result;

/// The row of a diagonal that has not been reached. Adding a little leaves it negative.
const UNREACHED: isize = isize::MIN / 2;

/// In a run of one letter, each diagonal goes through the whole pattern, so this many can take long.
const DIAGONALS_PER_PAUSE: usize = 1 << 10;

/// A range of a text, and its differences from the pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Alignment {
    pub start: usize,
    pub end: usize,
    pub differences: usize,
}

/// The sizes of one run of the method.
struct Matrix {
    pattern_len: usize,
    text_len: usize,
    /// An alignment may start anywhere from 0 up to here.
    last_start: usize,
    max_differences: usize,
}

/// Holds the buffer that alignments share.
#[derive(Default)]
pub struct Aligner {
    /// For each diagonal, how many letters of the pattern it has passed.
    rows: Vec<isize>,
}

impl Aligner {
    /// The fewest differences, up to `most`, with which `sets` fit a start of `text`.
    pub fn align_start(&mut self, sets: &[LetterSet], text: &[u8], most: usize) -> Option<usize> {
        let fits = |row: usize, column: usize| sets[row].has(text[column]);
        self.run(anchored(sets, text, most), fits, go_on, |_, found| ControlFlow::Break(found))
    }

    /// The same for an end of `text`.
    pub fn align_end(&mut self, sets: &[LetterSet], text: &[u8], most: usize) -> Option<usize> {
        self.run(anchored(sets, text, most), backwards(sets, text), go_on, |_, found| {
            ControlFlow::Break(found)
        })
    }

    /// One alignment for each place in `text` where `sets` fit with at most `most` differences.
    ///
    /// Each end has its best start, and the ends that have the same one are one place. Of those,
    /// the best is taken. Best means the fewest differences, and then the longest. `check` is
    /// called now and then, and may stop the work.
    pub fn places(
        &mut self,
        sets: &[LetterSet],
        text: &[u8],
        most: usize,
        check: &dyn Fn() -> Result<()>,
    ) -> Result<Vec<Alignment>> {
        let mut alignments = Vec::new();
        let anywhere = Matrix { last_start: text.len(), ..anchored(sets, text, most) };
        let fits = |row: usize, column: usize| sets[row].has(text[column]);
        let pause = || check().map_or_else(ControlFlow::Break, ControlFlow::Continue);
        let failure = self.run(anywhere, fits, pause, |end, differences| {
            alignments.push(Alignment { start: 0, end, differences });
            ControlFlow::Continue(())
        });
        failure.map_or(Ok(()), Err)?;
        alignments.sort_unstable_by_key(|alignment| alignment.end);
        if let Some(last) = alignments.len().checked_sub(1) {
            for number in [0, last] {
                alignments[number].start = self.best_start(sets, text, alignments[number]);
            }
            self.fill_starts(sets, text, &mut alignments, check)?;
        }
        alignments.dedup_by(|later, kept| {
            let is_same_place = later.start == kept.start;
            if is_same_place && later.differences <= kept.differences {
                *kept = *later;
            }
            is_same_place
        });
        Ok(alignments)
    }

    /// Finds the starts between the first and the last of `alignments`, which have theirs.
    ///
    /// Best alignments do not cross, so the starts never fall as the ends rise. Between two equal
    /// starts nothing is left to compute, and that is the usual case.
    fn fill_starts(
        &mut self,
        sets: &[LetterSet],
        text: &[u8],
        alignments: &mut [Alignment],
        check: &dyn Fn() -> Result<()>,
    ) -> Result<()> {
        let [first, between @ .., last] = alignments else { return Ok(()) };
        if first.start == last.start || between.is_empty() {
            between.iter_mut().for_each(|alignment| alignment.start = first.start);
            return Ok(());
        }
        check()?;
        let middle = alignments.len() / 2;
        alignments[middle].start = self.best_start(sets, text, alignments[middle]);
        self.fill_starts(sets, text, &mut alignments[..=middle], check)?;
        self.fill_starts(sets, text, &mut alignments[middle..], check)
    }

    /// The first start from which `sets` reach the end of `alignment` with its differences.
    fn best_start(&mut self, sets: &[LetterSet], text: &[u8], alignment: Alignment) -> usize {
        let text = &text[..alignment.end];
        let mut longest = 0;
        self.run(
            anchored(sets, text, alignment.differences),
            backwards(sets, text),
            go_on,
            |len, _| {
                longest = longest.max(len);
                ControlFlow::<()>::Continue(())
            },
        );
        alignment.end - longest
    }

    /// Shows `reached(end, differences)` each position of the text at which the pattern can end,
    /// once and with its fewest differences. Those with fewer come first. `pause` is called now and
    /// then. Either may end the work with a result.
    #[inline]
    fn run<T>(
        &mut self,
        matrix: Matrix,
        fits: impl Fn(usize, usize) -> bool,
        pause: impl Fn() -> ControlFlow<T>,
        mut reached: impl FnMut(usize, usize) -> ControlFlow<T>,
    ) -> Option<T> {
        let [pattern_len, text_len, last_start, most] =
            [matrix.pattern_len, matrix.text_len, matrix.last_start, matrix.max_differences]
                .map(|size| size as isize);
        // No alignment can end on a later diagonal, and each difference moves it by at most one.
        let last_to_end = text_len - pattern_len;
        let last_diagonal = (last_start + most).min(last_to_end + most).min(text_len);
        if last_diagonal < 0 {
            return None;
        }
        // The diagonals start at `-most`, and there is one more on either side.
        let slot = |diagonal: isize| (diagonal + most + 1) as usize;
        self.rows.clear();
        self.rows.resize(slot(last_diagonal) + 2, UNREACHED);
        for differences in 0..=most {
            let first = -differences.min(pattern_len);
            let last =
                (last_start + differences).min(last_to_end + most - differences).min(text_len);
            // The row of the diagonal before, with one difference less.
            let mut before = UNREACHED;
            for diagonal in first..=last {
                if slot(diagonal).is_multiple_of(DIAGONALS_PER_PAUSE)
                    && let ControlFlow::Break(result) = pause()
                {
                    return Some(result);
                }
                let old = self.rows[slot(diagonal)];
                let after = self.rows[slot(diagonal) + 1];
                let stepped = if differences == 0 { 0 } else { before.max(old + 1).max(after + 1) };
                let limit = pattern_len.min(text_len - diagonal);
                let mut row = stepped.min(limit);
                while row < limit && fits(row as usize, (row + diagonal) as usize) {
                    row += 1;
                }
                self.rows[slot(diagonal)] = row;
                before = old;
                if row == pattern_len && old < pattern_len {
                    let end = (row + diagonal) as usize;
                    if let ControlFlow::Break(result) = reached(end, differences as usize) {
                        return Some(result);
                    }
                }
            }
        }
        None
    }
}

/// The pause of an alignment that is too short to be worth stopping.
fn go_on<T>() -> ControlFlow<T> {
    ControlFlow::Continue(())
}

/// The matrix for alignments that start with the text.
fn anchored(sets: &[LetterSet], text: &[u8], max_differences: usize) -> Matrix {
    Matrix { pattern_len: sets.len(), text_len: text.len(), last_start: 0, max_differences }
}

/// Whether two letters fit, if both are counted from the end.
fn backwards<'a>(sets: &'a [LetterSet], text: &'a [u8]) -> impl Fn(usize, usize) -> bool + 'a {
    |row, column| sets[sets.len() - 1 - row].has(text[text.len() - 1 - column])
}
