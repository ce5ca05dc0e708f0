//! An alignment of a frame's text that follows from its phrases alone.
//!
//! A copied byte takes the *column* of its source, so the same place of a genome has one column in
//! all records that descend from each other, whatever was inserted or turned round on the way.
//! Positions count from the start of the frame. Columns are numbers on a ring.

use super::pages::PositionPages;

/// Steps towards the place of a column. Each gets past the indels that the one before has met.
const SEEKING_STEPS: usize = 4;
/// Further legs are ignored, which bounds the memory.
const MAX_KEPT_LEGS: usize = 1 << 20;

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
pub struct Leg {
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
    legs: Vec<Leg>,
    pages: PositionPages,
}

impl Columns {
    pub fn new() -> Self {
        let mut columns = Self { legs: Vec::new(), pages: PositionPages::default() };
        columns.push(Leg::default());
        columns
    }

    /// The diagonal at the end of the text.
    #[inline]
    pub fn latest(&self) -> Diagonal {
        self.legs[self.legs.len() - 1].diagonal
    }

    /// Adds `leg`, which starts no earlier than the last.
    #[inline]
    pub fn push(&mut self, leg: Leg) {
        self.legs.pop_if(|last| last.start == leg.start);
        let is_new = self.legs.last().is_none_or(|last| last.diagonal != leg.diagonal);
        if is_new && self.legs.len() < MAX_KEPT_LEGS {
            self.pages.note(leg.start, self.legs.len());
            self.legs.push(leg);
        }
    }

    #[inline]
    fn leg_at(&self, position: usize) -> usize {
        let near = self.pages.around(position, self.legs.len());
        near.start + self.legs[near].partition_point(|leg| leg.start <= position) - 1
    }

    /// Fills `legs` with the first ones of a copy from `place` that starts at `start`. Returns how
    /// many there are.
    #[inline]
    pub fn copy_legs(&self, place: SourcePlace, start: usize, legs: &mut [Leg]) -> usize {
        let first = self.leg_at(place.position);
        let known = if place.is_reverse { first + 1 } else { self.legs.len() - first };
        for (step, leg) in (0..known).zip(legs.iter_mut()) {
            let number = if place.is_reverse { first - step } else { first + step };
            let entry = match step {
                0 => place.position,
                _ if place.is_reverse => self.legs[number + 1].start - 1,
                _ => self.legs[number].start,
            };
            let start = start + entry.abs_diff(place.position);
            let theirs = self.legs[number].diagonal;
            let falls = theirs.falls != place.is_reverse;
            *leg = Leg { start, diagonal: Diagonal::through(start, theirs.column(entry), falls) };
        }
        known.min(legs.len())
    }

    /// A position before `end` that has `column`, if one is found from `position` on.
    pub fn seek(&self, mut position: usize, column: u64, end: usize) -> Option<usize> {
        for _ in 0..SEEKING_STEPS {
            let diagonal = self.legs[self.leg_at(position)].diagonal;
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
