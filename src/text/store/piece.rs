//! The entries of the store's table.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::text::phrase::Source;

/// A range of the text or of the pool, and the direction in which it is taken.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    pub start: usize,
    pub len: usize,
    /// Whether it is taken from its end down to its start.
    pub falling: bool,
}

impl Stretch {
    pub fn rising(start: usize, len: usize) -> Self {
        Self { start, len, falling: false }
    }

    /// What a copy from `source` reads for up to `len` bytes from `at` on, if it can start there.
    #[inline]
    pub fn of_source(source: Source, at: usize, len: usize) -> Option<Self> {
        match source {
            Source::Forward { distance } if (1..=at).contains(&distance) => {
                Some(Self::rising(at - distance, len))
            }
            Source::Reverse { mirror } if (at..=2 * at).contains(&mirror) => {
                let len = len.min(mirror - at);
                Some(Self { start: mirror - at - len, len, falling: true })
            }
            _ => None,
        }
    }

    pub fn end(self) -> usize {
        self.start + self.len
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end()
    }

    /// The byte that is taken first.
    pub fn first(self) -> usize {
        if self.falling { self.end() - 1 } else { self.start }
    }

    /// The part that lies within `bounds`, which must touch it.
    #[inline]
    pub fn within(self, bounds: Range<usize>) -> Self {
        let start = self.start.max(bounds.start);
        Self { start, len: self.end().min(bounds.end) - start, ..self }
    }
}

/// Where a piece has its bytes from, in one word: the depth in bits 0 to 7, whether it is reversed
/// in bit 8, and above that the *edge*, which is the start of the source, or its end if reversed.
/// At depth 0 the edge lies in the pool, and otherwise in the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Origin(usize);

impl Origin {
    const REVERSED: usize = 1 << 8;
    const EDGE_SHIFT: u32 = 9;

    /// The origin of a piece that copies `from`, on the other strand if that is falling.
    pub fn new(from: Stretch, depth: u8) -> Self {
        let edge = if from.falling { from.end() } else { from.start };
        let reversed = if from.falling { Self::REVERSED } else { 0 };
        Self(edge << Self::EDGE_SHIFT | reversed | usize::from(depth))
    }

    /// 0 for a piece of the pool. A piece of earlier text is deeper than every piece under it.
    pub fn depth(self) -> u8 {
        self.0 as u8
    }

    /// What is copied to the `len` bytes that lie `offset` into the piece.
    #[inline]
    fn source(self, offset: usize, len: usize) -> Stretch {
        let edge = self.0 >> Self::EDGE_SHIFT;
        let falling = self.0 & Self::REVERSED != 0;
        Stretch { start: if falling { edge - offset - len } else { edge + offset }, len, falling }
    }

    /// Whether a piece of the pool that has `len` bytes could simply go on with `next`.
    pub fn leads_to(self, len: usize, next: Self) -> bool {
        let step = len << Self::EDGE_SHIFT;
        let moved =
            if self.0 & Self::REVERSED == 0 { self.0 + step } else { self.0.wrapping_sub(step) };
        self.depth() == 0 && moved == next.0
    }
}

/// A part of the text, up to the start of the next piece.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Piece {
    pub start: usize,
    pub origin: Origin,
    /// For a piece of earlier text, the number of the piece from which its first byte is copied. A
    /// search for its source starts there.
    pub first_under: u32,
    /// About how many pieces a read of all text before this one visits. It wraps around.
    pub visits_before: u32,
}

impl Piece {
    /// Where `part` of this piece comes from, to be taken in the order that `part` asks for.
    #[inline]
    pub fn source_of(&self, part: Stretch) -> Stretch {
        let source = self.origin.source(part.start - self.start, part.len);
        Stretch { falling: source.falling != part.falling, ..source }
    }
}
