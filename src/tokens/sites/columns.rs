//! An alignment of a frame's text that follows from its phrases alone.
//!
//! A copied byte takes the *column* of its source, so the same place of a genome has one column in
//! all records that descend from each other, whatever was inserted or turned round on the way.
//! Positions count from the start of the frame. Columns are numbers on a ring.

use super::pages::PositionPages;

/// Steps towards the place of a column. Each gets past the indels that the one before has met.
const SEEKING_STEPS: usize = 4;
/// Further spans are ignored, which bounds the memory.
const MAX_KEPT_SPANS: usize = 1 << 20;

/// Columns along a stretch of text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Diagonal {
    /// The column that position 0 would have.
    origin: u64,
    pub falls: bool,
}

impl Diagonal {
    /// The one on which `position` has `column`.
    #[inline]
    pub fn through(position: usize, column: u64, falls: bool) -> Self {
        let offset = Self { origin: 0, falls }.column(position);
        Self { origin: column.wrapping_sub(offset), falls }
    }

    /// The one of a source whose distance or mirror is greater by `shift`.
    #[inline]
    pub fn delayed(self, shift: i64) -> Self {
        let shift = if self.falls { shift } else { shift.wrapping_neg() };
        Self { origin: self.origin.wrapping_add_signed(shift), ..self }
    }

    #[inline]
    pub fn column(self, position: usize) -> u64 {
        let position = position as u64;
        self.origin.wrapping_add(if self.falls { position.wrapping_neg() } else { position })
    }
}

/// The diagonal that holds from `start` on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    pub start: usize,
    pub diagonal: Diagonal,
}

/// The byte that a copy reads next, and whether it reads towards the start.
#[derive(Clone, Copy)]
pub struct SourcePlace {
    pub position: usize,
    pub is_reverse: bool,
}

pub struct Columns {
    /// By rising start, from 0. Neighbours differ.
    spans: Vec<Span>,
    pages: PositionPages,
}

impl Columns {
    pub fn new() -> Self {
        let mut columns = Self { spans: Vec::new(), pages: PositionPages::default() };
        columns.push(Span::default());
        columns
    }

    /// The diagonal at the end of the text.
    #[inline]
    pub fn latest(&self) -> Diagonal {
        self.spans[self.spans.len() - 1].diagonal
    }

    /// Adds `span`, which starts no earlier than the last.
    #[inline]
    pub fn push(&mut self, span: Span) {
        self.spans.pop_if(|last| last.start == span.start);
        let is_new = self.spans.last().is_none_or(|last| last.diagonal != span.diagonal);
        if is_new && self.spans.len() < MAX_KEPT_SPANS {
            self.pages.note(span.start, self.spans.len());
            self.spans.push(span);
        }
    }

    #[inline]
    fn span_at(&self, position: usize) -> usize {
        let near = self.pages.around(position, self.spans.len());
        near.start + self.spans[near].partition_point(|span| span.start <= position) - 1
    }

    /// Fills `spans` with the first ones of a copy from `place` that starts at `start`. Returns how
    /// many there are.
    #[inline]
    pub fn copy_spans(&self, place: SourcePlace, start: usize, spans: &mut [Span]) -> usize {
        let first = self.span_at(place.position);
        let known = if place.is_reverse { first + 1 } else { self.spans.len() - first };
        for (step, span) in (0..known).zip(spans.iter_mut()) {
            let number = if place.is_reverse { first - step } else { first + step };
            let entry = match step {
                0 => place.position,
                _ if place.is_reverse => self.spans[number + 1].start - 1,
                _ => self.spans[number].start,
            };
            let start = start + entry.abs_diff(place.position);
            let theirs = self.spans[number].diagonal;
            let falls = theirs.falls != place.is_reverse;
            *span = Span { start, diagonal: Diagonal::through(start, theirs.column(entry), falls) };
        }
        known.min(spans.len())
    }

    /// A position before `end` that has `column`, if one is found from `position` on.
    pub fn seek(&self, mut position: usize, column: u64, end: usize) -> Option<usize> {
        for _ in 0..SEEKING_STEPS {
            let diagonal = self.spans[self.span_at(position)].diagonal;
            let lacking = column.wrapping_sub(diagonal.column(position)) as isize;
            if lacking == 0 {
                return Some(position);
            }
            let step = if diagonal.falls { lacking.wrapping_neg() } else { lacking };
            position = position.checked_add_signed(step).filter(|&next| next < end)?;
        }
        None
    }
}
