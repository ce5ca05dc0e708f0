//! What the parser finds and the decoder replays.

/// Where the bytes of a phrase come from. A value stays the same along a match, so it also
/// names the diagonal on which a match can resume after a mismatch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// `text[at]` is `text[at - distance]`.
    Forward { distance: usize },
    /// `text[at]` is the complement of `text[mirror - 1 - at]`.
    Reverse { mirror: usize },
    /// `text[at]` is this byte.
    Fill(u8),
}

impl Source {
    /// Where the numbers of the variants start. Positions stay far below it.
    const VARIANT: usize = 1 << 56;

    /// The source as one number. Parallel diagonals differ by their shift, and others by far more.
    #[inline]
    pub fn pack(self) -> usize {
        match self {
            Self::Forward { distance } => distance,
            Self::Reverse { mirror } => 2 * Self::VARIANT + mirror,
            Self::Fill(byte) => 4 * Self::VARIANT + usize::from(byte),
        }
    }

    /// The inverse of [`Source::pack`].
    #[inline]
    pub fn unpack(packed: usize) -> Self {
        match packed / Self::VARIANT {
            0 => Self::Forward { distance: packed },
            2 => Self::Reverse { mirror: packed % Self::VARIANT },
            _ => Self::Fill(packed as u8),
        }
    }

    /// The parallel diagonal that lies `shift` bytes away.
    pub fn shifted(self, shift: i64) -> Option<Self> {
        let moved = |value: usize| value.checked_add_signed(shift as isize);
        match self {
            Self::Forward { distance } => Some(Self::Forward { distance: moved(distance)? }),
            Self::Reverse { mirror } => Some(Self::Reverse { mirror: moved(mirror)? }),
            Self::Fill(_) => None,
        }
    }

    /// The shift that leads from `self` to `other`, if they are parallel.
    #[inline]
    pub fn shift_to(self, other: Self) -> Option<i64> {
        match (self, other) {
            (Self::Forward { distance: from }, Self::Forward { distance: to })
            | (Self::Reverse { mirror: from }, Self::Reverse { mirror: to }) => {
                Some(to as i64 - from as i64)
            }
            _ => None,
        }
    }
}

/// A stretch of the text that is not stored as literals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Phrase {
    pub start: usize,
    pub len: usize,
    pub source: Source,
}

impl Phrase {
    pub fn end(&self) -> usize {
        self.start + self.len
    }

    /// The greatest length that a phrase with this start and source may have if it has
    /// substitutions. Such a phrase must not read its own bytes.
    #[inline]
    pub fn max_len_with_substitutions(&self) -> usize {
        match self.source {
            Source::Forward { distance } => distance,
            Source::Reverse { mirror } => mirror - self.start,
            Source::Fill(_) => 0,
        }
    }

    /// The earliest start that a phrase with this end and source may have, if it is to be sound and
    /// to have substitutions.
    #[inline]
    pub fn earliest_start_with_substitutions(&self) -> usize {
        match self.source {
            Source::Forward { distance } => distance.max(self.end().saturating_sub(distance)),
            Source::Reverse { mirror } => mirror.div_ceil(2),
            Source::Fill(_) => self.start,
        }
    }

    /// Whether the phrase is not empty and reads only text that exists by then.
    pub fn is_sound(&self) -> bool {
        self.len > 0
            && match self.source {
                Source::Forward { distance } => (1..=self.start).contains(&distance),
                Source::Reverse { mirror } => (self.end()..=2 * self.start).contains(&mirror),
                Source::Fill(_) => true,
            }
    }
}
