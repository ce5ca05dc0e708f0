//! Which frames of sequences are worth variant counts.
//!
//! Variant counts make a frame's phrases several times as slow to decode, and reading one region
//! decodes those of many frames. They save a tenth of the archive where a frame has thousands of
//! relatives, as of a virus, and a fiftieth where it has a hundred.

use std::ops::Range;

use crate::text::phrase::{Phrase, Source};

#[derive(Clone, Copy)]
pub enum VariantRule {
    Never,
    /// If the frame has many hundreds of relatives.
    AmongMany,
    /// If it has any.
    AmongAny,
}

impl VariantRule {
    /// Whether to count the variants of a frame that has these `phrases` in its `text`.
    pub fn admits(self, phrases: &[Phrase], text: &Range<usize>) -> bool {
        match self {
            Self::Never => false,
            Self::AmongMany => has_relatives(phrases, text) && has_short_genomes(phrases, text),
            Self::AmongAny => has_relatives(phrases, text),
        }
    }
}

/// Whether a fair share of the phrases copy from their own frame.
fn has_relatives(phrases: &[Phrase], text: &Range<usize>) -> bool {
    const LEAST_SHARE: usize = 8;
    let is_inward = |phrase: &&Phrase| match phrase.source {
        Source::Forward { distance } => phrase.start - distance >= text.start,
        Source::Reverse { mirror } => mirror - phrase.end() >= text.start,
        Source::Fill(_) => false,
    };
    phrases.iter().filter(is_inward).count() >= phrases.len() / LEAST_SHARE
}

/// Whether a fair share of the text is copied from close by. The lengths of records would not tell,
/// since a long genome may come in short contigs.
fn has_short_genomes(phrases: &[Phrase], text: &Range<usize>) -> bool {
    const CLOSE: usize = 512 << 10;
    const LEAST_SHARE: usize = 64;
    let is_close = |phrase: &&Phrase| matches!(phrase.source, Source::Forward { distance } if distance <= CLOSE);
    let copied: usize = phrases.iter().filter(is_close).map(|phrase| phrase.len).sum();
    copied >= text.len() / LEAST_SHARE
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The verdicts on a frame from `start` on, of 20 genomes that each copy the one before.
    fn verdicts(start: usize, genome_len: usize, distance: usize) -> [bool; 3] {
        let source = Source::Forward { distance };
        let copy = |number| Phrase { start: start + number * genome_len, len: genome_len, source };
        let phrases: Vec<_> = (1..20).map(copy).collect();
        let text = start..start + 20 * genome_len;
        [VariantRule::Never, VariantRule::AmongMany, VariantRule::AmongAny]
            .map(|rule| rule.admits(&phrases, &text))
    }

    #[test]
    fn long_genomes_get_variant_counts_only_under_the_freest_rule() {
        assert_eq!(verdicts(0, 30_000, 30_000), [false, true, true]);
        assert_eq!(verdicts(0, 2_000_000, 2_000_000), [false, false, true]);
    }

    #[test]
    fn relatives_in_other_frames_are_of_no_use() {
        assert_eq!(verdicts(100_000, 1_000, 50_000), [false; 3]);
    }
}
