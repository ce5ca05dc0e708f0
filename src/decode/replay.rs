//! Turns the phrases and literals of one lane of a frame back into text.
//!
//! Phrases copy earlier text, and the literals fill the gaps between them, in order. Take a frame
//! whose text is `0..11`, with the literals `ACGTT`, one phrase at `4..10` that copies from a
//! distance of 4, and no substitutions:
//!
//! ```text
//! add_literals("ACGT")             ACGT
//! add_phrase(distance 4, 4..10)    ACGTACGTAC
//! add_literals("T")                ACGTACGTACT
//! ```
//!
//! Every reader goes through [`replay`], and they differ only in their [`Target`]. Decompression
//! appends to a plain [`Text`]. Random access moves sources, because it keeps several lineages in
//! one text. Salvage also notes which bytes are lost.

use std::ops::Range;

use crate::support::error::{Result, damaged, ensure};
use crate::text::Text;
use crate::text::phrase::{Phrase, Source};
use crate::text::substitution::{Substitution, take_before};

/// The error for a frame that has too few or too many literals.
pub const WRONG_LITERAL_COUNT: &str = "the literals do not fill the gaps";

/// What a frame's text is appended to.
pub trait Target {
    /// Appends the bytes of a gap, which may be empty.
    fn add_literals(&mut self, literals: &[u8]) -> Result<()>;

    /// Appends a phrase that copies from `source`. Its `place` and the positions of its
    /// `substitutions` count from the start of the frame's text.
    fn add_phrase(
        &mut self,
        source: Source,
        place: Range<usize>,
        substitutions: &[Substitution],
    ) -> Result<()>;

    /// Appends `len` bytes of a gap for which no literals are left. Only salvage can go on then.
    fn add_hole(&mut self, _len: usize) -> Result<()> {
        Err(damaged(WRONG_LITERAL_COUNT))
    }
}

impl Target for Text {
    #[inline]
    fn add_literals(&mut self, literals: &[u8]) -> Result<()> {
        self.push_bytes(literals)
    }

    #[inline]
    fn add_phrase(
        &mut self,
        source: Source,
        place: Range<usize>,
        substitutions: &[Substitution],
    ) -> Result<()> {
        self.push_changed(source, place, substitutions)
    }
}

/// Appends to `target` the frame whose text lies at `text` in its lineage.
///
/// The `phrases` must be sound, in order and within `text`. The positions of the `substitutions`
/// count from `text.start`.
pub fn replay(
    target: &mut impl Target,
    text: Range<usize>,
    phrases: impl IntoIterator<Item = Phrase>,
    mut substitutions: &[Substitution],
    mut literals: &[u8],
) -> Result<()> {
    let mut end = text.start;
    for phrase in phrases {
        fill_gap(target, phrase.start - end, &mut literals)?;
        end = phrase.end();
        let place = phrase.start - text.start..end - text.start;
        let own = take_before(&mut substitutions, place.end);
        target.add_phrase(phrase.source, place, own)?;
    }
    fill_gap(target, text.end - end, &mut literals)?;
    ensure(literals.is_empty(), WRONG_LITERAL_COUNT)
}

/// Appends a gap of `len` bytes, and takes them off the front of `literals`.
#[inline]
fn fill_gap(target: &mut impl Target, len: usize, literals: &mut &[u8]) -> Result<()> {
    let (known, rest) = literals.split_at(len.min(literals.len()));
    *literals = rest;
    target.add_literals(known)?;
    if known.len() < len {
        target.add_hole(len - known.len())?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::error::Error;
    use crate::support::memory::Memory;
    use crate::text::substitution::TRANSITION;

    fn copy(place: Range<usize>, distance: usize) -> Phrase {
        Phrase { start: place.start, len: place.len(), source: Source::Forward { distance } }
    }

    #[test]
    fn a_later_frame_counts_its_substitutions_from_its_own_start() {
        let mut text = Text::new(&Memory::unlimited());
        replay(&mut text, 0..11, [copy(4..10, 4)], &[], b"ACGTT").unwrap();
        let substitutions = [Substitution::new(2, TRANSITION)];
        replay(&mut text, 11..16, [copy(12..16, 12)], &substitutions, b"N").unwrap();

        let mut bytes = vec![0; text.len()];
        text.read(0, &mut bytes);
        assert_eq!(bytes, b"ACGTACGTACTNATGT");
    }

    #[test]
    fn too_few_or_too_many_literals_are_damage() {
        for literals in ["AC", "ACGT", "ACGTTT"] {
            let mut text = Text::new(&Memory::unlimited());
            let outcome = replay(&mut text, 0..11, [copy(4..10, 4)], &[], literals.as_bytes());
            assert!(matches!(outcome, Err(Error::Damaged { .. })), "{literals}");
        }
    }
}
