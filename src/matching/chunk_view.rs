//! One chunk before all earlier text: how far it agrees with a source.
//!
//! A source names a *diagonal*: for each position of the chunk, the earlier one that it is compared
//! with. All positions are those of the whole text.

use std::ops::{ControlFlow, Range};

use super::window::Window;
use crate::support::prefetch::{LINE, prefetch_lines};
use crate::text::phrase::Source;
use crate::text::strand::{self, reverse_complement};
use crate::text::{Stretch, lce};

/// The longest insertion or deletion that [`ChunkView::nearby`] finds.
pub const MAX_INDEL: usize = 32;

#[derive(Clone, Copy)]
pub struct ChunkView<'a> {
    window: &'a Window,
    /// The chunk's text.
    pub own: &'a [u8],
    pub start: usize,
}

impl<'a> ChunkView<'a> {
    /// The chunk at `range`, which was among the last to be appended to `window`.
    pub fn new(window: &'a Window, range: Range<usize>) -> Self {
        let (lap, lap_start) = window.lap_at(range.start).expect("the chunk is in the ring");
        Self { window, own: &lap[range.start - lap_start..][..range.len()], start: range.start }
    }

    #[inline]
    pub fn end(&self) -> usize {
        self.start + self.own.len()
    }

    /// The chunk from `position` on.
    #[inline]
    pub fn from(&self, position: usize) -> &'a [u8] {
        &self.own[position - self.start..]
    }

    /// The length of the match with `source` from `at` on.
    #[inline]
    pub fn ahead(&self, source: Source, at: usize) -> usize {
        self.ahead_up_to(source, at, usize::MAX)
    }

    #[inline]
    pub fn ahead_up_to(&self, source: Source, at: usize, max_len: usize) -> usize {
        let own = self.from(at);
        let own = &own[..own.len().min(max_len)];
        let Some(stretch) = Stretch::of_source(source, at, own.len()) else {
            let is_run = own.first().is_some_and(|&byte| source == Source::Fill(byte));
            return if is_run { 1 + lce::forward(own, &own[1..]) } else { 0 };
        };
        let mut len = 0;
        let _ = self.window.walk(stretch, &mut |bytes, falling| {
            let rest = &own[len..];
            let agreed =
                if falling { strand::mirrored(bytes, rest) } else { lce::forward(bytes, rest) };
            len += agreed;
            go_on_if(agreed == bytes.len())
        });
        len
    }

    /// How far back to `floor` a match with `source` reaches that holds at `at`.
    #[inline]
    pub fn behind(&self, source: Source, floor: usize, at: usize) -> usize {
        let own = &self.own[floor.min(at) - self.start..at - self.start];
        let stretch = match source {
            Source::Forward { distance } => {
                let len = own.len().min(at - distance);
                Stretch { start: at - distance - len, len, falling: true }
            }
            // The source and the phrase grow towards each other, and may not cross.
            Source::Reverse { mirror } => {
                Stretch::rising(mirror - at, own.len().min(mirror / 2 - (mirror - at)))
            }
            Source::Fill(_) => return lce::backward(own, &self.own[..=at - self.start]),
        };
        let mut len = 0;
        let _ = self.window.walk(stretch, &mut |bytes, falling| {
            let rest = &own[..own.len() - len];
            let agreed =
                if falling { lce::backward(bytes, rest) } else { strand::mirrored(rest, bytes) };
            len += agreed;
            go_on_if(agreed == bytes.len())
        });
        len
    }

    /// Starts to load what [`ChunkView::ahead`] will compare first, if that is in the ring.
    #[inline]
    pub fn prepare(&self, source: Source, at: usize) {
        let first = match source {
            Source::Forward { distance } => at.saturating_sub(distance + 8),
            Source::Reverse { mirror } => mirror.saturating_sub(at + LINE),
            Source::Fill(_) => return,
        };
        if let Some((lap, lap_start)) = self.window.lap_at(first) {
            prefetch_lines(lap, first - lap_start, 2);
        }
    }

    /// Fills `out` with what `source` predicts from `at` on, as far as it can. Returns how far.
    #[inline]
    pub fn predict(&self, source: Source, at: usize, out: &mut [u8]) -> usize {
        let len = out.len().min(self.end() - at);
        let Some(stretch) = Stretch::of_source(source, at, len) else { return 0 };
        self.read(stretch, out);
        stretch.len
    }

    #[inline]
    fn read(&self, stretch: Stretch, out: &mut [u8]) {
        let _ = self.window.walk(stretch, &mut strand::copier(out));
    }

    /// The diagonal nearest to `source` on which the eight bytes at `at` match.
    pub fn nearby(&self, source: Source, at: usize) -> Option<Source> {
        let mut word = *self.own.get(at - self.start..)?.first_chunk::<8>()?;
        let (aligned, direction) = match source {
            Source::Forward { distance } => (at.checked_sub(distance)?, -1),
            Source::Reverse { mirror } => {
                reverse_complement(&mut word);
                (mirror.checked_sub(at + word.len())?, 1)
            }
            Source::Fill(_) => return None,
        };
        let first = aligned.saturating_sub(MAX_INDEL);
        let len = at.min(aligned + MAX_INDEL + word.len()).checked_sub(first)?;
        /// A whole number of vectors that covers all shifts.
        const PLACES: usize = (2 * MAX_INDEL + 1).next_multiple_of(16);
        let mut around = [0; PLACES + 8];
        self.read(Stretch::rising(first, len), &mut around);
        // All places are compared without a branch, and as a rule none of them matches.
        let mut differences = [0; PLACES];
        for (shift, byte) in word.into_iter().enumerate() {
            let pairs = differences.iter_mut().zip(&around[shift..shift + PLACES]);
            pairs.for_each(|(difference, other)| *difference |= other ^ byte);
        }
        let places = &differences[..(len + 1).saturating_sub(word.len())];
        let hits = memchr::memchr_iter(0, places).map(|place| first + place);
        let offsets = hits.map(|place| place as i64 - aligned as i64);
        source.shifted(direction * offsets.min_by_key(|offset| offset.abs())?)
    }
}

#[inline]
fn go_on_if(condition: bool) -> ControlFlow<()> {
    if condition { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
}
