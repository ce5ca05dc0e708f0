//! Tells where in a store's text a hit may lie, from its pool and the borders of its pieces.
//!
//! Wherever a probe fits the text, it crosses a border between two pieces, or it lies within one
//! piece. Then it also fits that piece's source, which is earlier text or the pool. So each such
//! place is a copy of one at a border or in the pool, and only those are scanned:
//!
//! ```text
//! pool     TTGATTACAGG                           one mark in the pool
//! text     TTGATTACAGG|CCGAT|TACACC|GATTACACC
//!            ^ by the pool ^ at a border ^ a copy of what lies at that border
//! ```
//!
//! A *mark* says that a hit may lie around some position. A piece that copies that position
//! inherits the mark. That may give too many marks but never too few, and the scanner has the last
//! word. Inherited marks are not stored, but found by following the pieces that have any. So the
//! memory follows the size of the store, however many hits there are.

use std::ops::{ControlFlow, Range};

use bytemuck::{Pod, Zeroable};

use super::originals::{Mark, Originals};
use super::outline::Outline;
use super::scanner::Scanner;
use super::shared_text::SharedText;
use crate::support::error::Result;
use crate::support::gallop::gallop;
use crate::support::memory::Store;
use crate::support::runtime::Runtime;
use crate::text::PieceView;

/// How many marks and heirs a search for some range need not look at. It may understate that.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Passed {
    marks: u32,
    heirs: u32,
}

/// A piece that inherits a mark. It is a [`PieceView`] in a form that can spill.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Heir {
    start: usize,
    end: usize,
    source_start: usize,
    /// What lies wholly before the source.
    passed: Passed,
    is_reversed: u32,
    is_pooled: u32,
}

impl Heir {
    fn of(piece: &PieceView, passed: Passed) -> Self {
        Self {
            start: piece.text.start,
            end: piece.text.end,
            source_start: piece.source.start,
            passed,
            is_reversed: piece.source.falling.into(),
            is_pooled: piece.is_pooled.into(),
        }
    }

    /// Turns a range of the source into the range of the text that copies it.
    fn mapping(&self) -> Mapping {
        match self.is_reversed != 0 {
            true => Mapping { offset: (self.end + self.source_start) as isize, sign: -1 },
            false => Mapping { offset: self.start as isize - self.source_start as isize, sign: 1 },
        }
    }

    /// What the part of this piece that lies within `range` copies.
    fn source_within(&self, range: &Range<usize>) -> Range<usize> {
        let part = range.start.max(self.start)..range.end.min(self.end);
        let skipped =
            if self.is_reversed != 0 { self.end - part.end } else { part.start - self.start };
        self.source_start + skipped..self.source_start + skipped + part.len()
    }
}

/// Moves ranges by `offset`, after it has mirrored them at 0 if `sign` is negative.
#[derive(Clone, Copy)]
struct Mapping {
    offset: isize,
    sign: isize,
}

impl Mapping {
    const IDENTITY: Self = Self { offset: 0, sign: 1 };

    fn apply(self, range: Range<isize>) -> Range<isize> {
        let [one, other] = [range.start, range.end].map(|edge| self.offset + self.sign * edge);
        one.min(other)..one.max(other)
    }

    /// The mapping that applies `inner` first, and then this one.
    fn after(self, inner: Self) -> Self {
        Self { offset: self.offset + self.sign * inner.offset, sign: self.sign * inner.sign }
    }
}

/// The marks of one text. Each list is in the order of its positions.
pub struct Marks {
    in_pool: Store<Mark>,
    at_borders: Store<Mark>,
    heirs: Store<Heir>,
}

impl Marks {
    /// Marks all that `text` holds by now.
    pub fn new(text: SharedText, scanner: &Scanner, runtime: &Runtime) -> Result<Self> {
        let Originals { in_pool, at_borders, piece_count } =
            Originals::new(text, scanner, runtime)?;
        let mut marks = Self { in_pool, at_borders, heirs: runtime.memory.store() };
        let text = text.lock();
        let outline_of = |marks: &[Mark], len: usize| {
            let mut outline = Outline::new(len, piece_count, &runtime.memory)?;
            marks.iter().for_each(|mark| outline.add(&(mark.first..mark.last + 1)));
            Result::<_>::Ok(outline)
        };
        let pool_outline = outline_of(&marks.in_pool, text.pool().len())?;
        let mut text_outline = outline_of(&marks.at_borders, text.len())?;
        for piece in (0..piece_count).map(|number| text.piece(number)) {
            let outline = if piece.is_pooled { &pool_outline } else { &text_outline };
            if !outline.may_touch(&piece.source.range()) {
                continue;
            }
            let heir = Heir::of(&piece, marks.passed_by(&piece));
            let whole = heir.start..heir.end;
            let stop = &mut |_| ControlFlow::Break(());
            if marks.inherited(&heir, &whole, Mapping::IDENTITY, stop).is_break() {
                marks.heirs.push(heir)?;
                text_outline.add(&whole);
                runtime.options.check_cancelled()?;
            }
        }
        Ok(marks)
    }

    /// What lies wholly before the source of `piece`.
    fn passed_by(&self, piece: &PieceView) -> Passed {
        let start = piece.source.start;
        let (marks, heirs) = match piece.is_pooled {
            true => (&self.in_pool, &[][..]),
            false => (&self.at_borders, &self.heirs[..]),
        };
        let at_most = |count: usize| u32::try_from(count).unwrap_or(u32::MAX);
        Passed {
            marks: at_most(marks.partition_point(|mark| mark.is_before(start))),
            heirs: at_most(heirs.partition_point(|heir| heir.end <= start)),
        }
    }

    /// Shows `visit` some ranges, in no order. Each alignment that lies within `range` of the text
    /// and has few enough differences lies within one of them.
    pub fn each_suspect(&self, range: Range<usize>, visit: &mut impl FnMut(Range<isize>)) {
        let _ = self.in_text(&range, Passed::default(), Mapping::IDENTITY, &mut |suspect| {
            visit(suspect);
            ControlFlow::Continue(())
        });
    }

    /// Visits the marks in `range` of the text, each moved by `mapping`.
    fn in_text(
        &self,
        range: &Range<usize>,
        passed: Passed,
        mapping: Mapping,
        visit: &mut impl FnMut(Range<isize>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        visit_marks(&self.at_borders[passed.marks as usize..], range, mapping, visit)?;
        let heirs = skip_near(&self.heirs[passed.heirs as usize..], |heir| heir.end <= range.start);
        let mut within = heirs.iter().take_while(|heir| heir.start < range.end);
        within.try_for_each(|heir| self.inherited(heir, range, mapping, visit))
    }

    /// Visits the marks that `heir` inherits within `range` of the text.
    fn inherited(
        &self,
        heir: &Heir,
        range: &Range<usize>,
        mapping: Mapping,
        visit: &mut impl FnMut(Range<isize>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let source = heir.source_within(range);
        let mapping = mapping.after(heir.mapping());
        match heir.is_pooled != 0 {
            true => {
                visit_marks(&self.in_pool[heir.passed.marks as usize..], &source, mapping, visit)
            }
            false => self.in_text(&source, heir.passed, mapping, visit),
        }
    }
}

/// Visits those of the sorted `marks` whose seeds may start within `range`.
#[inline]
fn visit_marks(
    marks: &[Mark],
    range: &Range<usize>,
    mapping: Mapping,
    visit: &mut impl FnMut(Range<isize>) -> ControlFlow<()>,
) -> ControlFlow<()> {
    skip_near(marks, |mark| mark.is_before(range.start))
        .iter()
        .take_while(|mark| mark.first < range.end)
        .filter(|mark| mark.last >= range.start)
        .try_for_each(|mark| visit(mapping.apply(mark.start..mark.end)))
}

/// `items` without the first ones, for which `is_passed` holds. Those are likely few.
#[inline]
fn skip_near<T>(items: &[T], is_passed: impl Fn(&T) -> bool) -> &[T] {
    &items[gallop(items.len(), |at| is_passed(&items[at]))..]
}
