//! An alignment of a frame's text that follows from its phrases alone.
//!
//! A copied byte takes the *column* of its source. So one place of a genome has the same column in
//! all records that descend from each other, whatever was inserted or turned round on the way.
//!
//! ```text
//! position   0 1 2 3 4 5   6 7 8 9 10
//! byte       A C G T A C   A C T A C      the second record copies the first, but for the G
//! column     0 1 2 3 4 5   0 1 3 4 5
//! ```
//!
//! Columns are not stored byte by byte. A *diagonal* is a rule that gives each position a column,
//! and a *span* is a stretch of text on one diagonal. Here three spans start at the positions 0, 6
//! and 8, with the rules `position`, `position - 6` and `position - 5`. Along a reverse complement
//! the columns fall. Literals stay on the diagonal of the byte before them.
//!
//! Positions count from the start of the frame. Columns wrap round, like numbers on a ring.

use super::pages::PositionPages;

/// [`Columns::seek`] gives up after this many jumps. Each makes up for the indels that the jump
/// before it has crossed.
const SEEKING_STEPS: usize = 4;
/// Further spans are ignored, which bounds the memory.
const MAX_KEPT_SPANS: usize = 1 << 20;

/// A rule that gives each position a column.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Diagonal {
    /// The column that position 0 would have.
    origin: u64,
    /// Whether the column falls by one with each byte. Otherwise it rises by one.
    pub falls: bool,
}

impl Diagonal {
    /// The diagonal on which `position` has `column`.
    #[inline]
    pub fn through(position: usize, column: u64, falls: bool) -> Self {
        let offset = Self { origin: 0, falls }.column(position);
        Self { origin: column.wrapping_sub(offset), falls }
    }

    /// The diagonal that a copy gets when the distance or mirror of its source grows by `shift`.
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

/// The text from `start` up to the next span, all of which lies on one diagonal.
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

/// The columns of all the text so far.
pub struct Columns {
    /// The spans in the order of the text. The first starts at 0, and neighbours have different
    /// diagonals.
    spans: Vec<Span>,
    /// Speeds up the search in `spans`.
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

    /// The index of the span that holds `position`.
    #[inline]
    fn span_at(&self, position: usize) -> usize {
        let near = self.pages.around(position, self.spans.len());
        near.start + self.spans[near].partition_point(|span| span.start <= position) - 1
    }

    /// Fills `spans` with the first spans that a copy will have if it starts at `start` and reads
    /// from `place`. Returns how many it has filled in.
    #[inline]
    pub fn copy_spans(&self, place: SourcePlace, start: usize, spans: &mut [Span]) -> usize {
        let first = self.span_at(place.position);
        let known = if place.is_reverse { first + 1 } else { self.spans.len() - first };
        for (step, span) in (0..known).zip(spans.iter_mut()) {
            let number = if place.is_reverse { first - step } else { first + step };
            // The copy enters this span of its source at this position.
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

    /// Looks for a position before `end` that has `column`. The search starts at `position`, and
    /// jumps by the difference between the column there and the wanted one.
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
