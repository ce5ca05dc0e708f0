//! Phrases to and from the streams of a frame.
//!
//! A phrase first becomes a [`Token`], which names its source relative to recent ones or to an
//! earlier record. Tokens are then written as four varbyte streams for any backend, or coded by a
//! [`model`]. Those of sequences, whose phrases may have substitutions, have the model [`sites`].
//! Decoding tokens needs nothing from other frames, so frames decode in parallel.

mod fields;
pub mod model;
mod naming;
pub mod sites;
pub mod varbytes;

pub use naming::{KnownSources, remember_source, to_phrases, to_tokens};

use crate::entropy::{Pack, digits};
use crate::text::substitution::Substitution;

/// A model takes its frame to start here, so that sources in earlier frames have positions too.
const ORIGIN: usize = 1 << 48;

/// All tokens of one lane of a frame.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TokenList {
    pub tokens: Vec<Token>,
    /// Rising, and counted from the start of the frame's text.
    pub substitutions: Vec<Substitution>,
}

impl From<Vec<Token>> for TokenList {
    fn from(tokens: Vec<Token>) -> Self {
        Self { tokens, substitutions: Vec::new() }
    }
}

/// A phrase and the gap before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Token {
    /// The number of literals between the last phrase and this one.
    pub gap: u64,
    pub len: u64,
    pub kind: TokenKind,
    /// The byte, rank, record or distance, as `kind` says.
    pub value: u64,
    /// What is added to the distance or mirror that `value` leads to.
    pub shift: i64,
}

impl Token {
    /// How many values [`Token::gap_size`] has.
    const GAP_SIZES: u32 = 4;
    /// Every [`Token::class`] is below this.
    const CLASSES: u32 = 64;
    /// Each kind has this many classes, which are numbered in a row.
    const CLASSES_PER_KIND: u32 = 2 * Self::GAP_SIZES;

    /// Its gap in two bits: none, one byte, two or three, or more.
    #[inline(always)]
    fn gap_size(&self) -> u32 {
        digits(self.gap).min(3)
    }

    /// The token in six bits: its kind, the size of its gap, and whether its value is zero.
    #[inline(always)]
    fn class(&self) -> u32 {
        (self.kind as u32).and(self.gap_size(), Self::GAP_SIZES).and_whether(self.value == 0)
    }

    #[inline(always)]
    fn is_fill(&self) -> bool {
        self.kind == TokenKind::Fill
    }
}

/// How a token names its source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TokenKind {
    /// The recent source of this rank.
    #[default]
    Recent,
    /// The same, with a shift.
    Shifted,
    /// The same column of the record this many back, with a shift.
    Record,
    /// A run of this byte.
    Fill,
    /// A copy from this distance.
    Forward,
    /// The reverse complement of the text that ends this far back.
    Reverse,
}

impl TokenKind {
    const ALL: [TokenKind; 6] = [
        TokenKind::Recent,
        TokenKind::Shifted,
        TokenKind::Record,
        TokenKind::Fill,
        TokenKind::Forward,
        TokenKind::Reverse,
    ];

    fn has_shift(self) -> bool {
        matches!(self, TokenKind::Shifted | TokenKind::Record)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::memory::Memory;
    use crate::text::phrase::{Phrase, Source};

    /// Far enough that positions and distances need more than 32 bits.
    const START: usize = 1 << 40;

    fn phrases() -> impl Strategy<Value = Vec<Phrase>> {
        let distance = prop_oneof![1..40usize, 990..1010usize, 1..START / 2];
        prop::collection::vec((0..3usize, 1..600usize, 0..4u8, distance), 0..200).prop_map(
            |steps| {
                let mut end = START;
                let phrase = |(gap, len, kind, distance)| {
                    let start = end + gap;
                    end = start + len;
                    let source = match kind {
                        0 => Source::Fill(distance as u8),
                        1 => Source::Reverse { mirror: 2 * START - distance },
                        _ => Source::Forward { distance },
                    };
                    Phrase { start, len, source }
                };
                steps.into_iter().map(phrase).collect()
            },
        )
    }

    proptest! {
        #[test]
        fn phrases_survive_every_coding(phrases in phrases()) {
            let anchors: Vec<usize> = (0..100).map(|record| START - 5000 + 1000 * record).collect();
            let text = START..phrases.last().map_or(START, Phrase::end);
            let tokens = to_tokens(&phrases, START, &anchors);
            prop_assert_eq!(to_phrases(&tokens, text.clone(), &anchors).unwrap(), phrases);

            let streams = varbytes::encode(&tokens);
            let slices = streams.each_ref().map(Vec::as_slice);
            prop_assert_eq!(&varbytes::decode(slices, tokens.len()).unwrap(), &tokens);
            let memory = &Memory::unlimited();
            let frame = model::FrameFacts { anchors: &[0, 1000, 2000], text_len: text.len(), memory };
            for strong in [false, true] {
                let coded = model::encode(&tokens, frame, strong).unwrap();
                prop_assert_eq!(&model::decode(&coded, tokens.len(), frame, strong).unwrap(), &tokens);
            }
        }

        #[test]
        fn substitutions_survive_every_style(
            phrases in phrases(),
            spacing in prop_oneof![1..9usize, 1..900usize],
            is_strong: bool,
            counts_variants: bool,
        ) {
            let anchors: Vec<usize> = (0..100).map(|record| START - 5000 + 1000 * record).collect();
            let copies = phrases.iter().filter(|phrase| !matches!(phrase.source, Source::Fill(_)));
            let positions = copies.flat_map(|copy| (copy.start..copy.end()).step_by(spacing));
            let substitution = |at: usize| Substitution::new(at - START, 1 + (at % 3) as u8);
            let list = TokenList {
                tokens: to_tokens(&phrases, START, &anchors),
                substitutions: positions.map(substitution).collect(),
            };
            let text_len = phrases.last().map_or(0, |last| last.end() - START);
            let own: Vec<usize> = (0..text_len).step_by(1000).collect();
            let frame = model::FrameFacts { anchors: &own, text_len, memory: &Memory::unlimited() };
            let coded = sites::encode(&list, frame, sites::SiteStyle { is_strong, counts_variants }).unwrap();
            let decoded = sites::decode(&coded, list.tokens.len(), list.substitutions.len(), frame, usize::MAX);
            prop_assert_eq!(decoded.unwrap(), list);
        }

        #[test]
        fn garbage_gives_rising_substitutions_or_ones_beyond_the_text(bytes: Vec<u8>) {
            let memory = &Memory::unlimited();
            let frame = model::FrameFacts { anchors: &[0, 300], text_len: 99_999, memory };
            let list = sites::decode(&bytes, 20, 50, frame, usize::MAX).unwrap();
            let rises = |one: &Substitution, next: &Substitution| {
                one.position() < next.position() || next.position() == frame.text_len
            };
            prop_assert!(list.substitutions.is_sorted_by(rises));
        }

        #[test]
        fn garbage_gives_an_error_or_sound_phrases(bytes: Vec<u8>, strong: bool) {
            let memory = &Memory::unlimited();
            let frame = model::FrameFacts { anchors: &[0, 300], text_len: 999, memory };
            let tokens = model::decode(&bytes, 20, frame, strong).unwrap();
            if let Ok(phrases) = to_phrases(&tokens, 0..999, &[0, 300]) {
                prop_assert!(phrases.iter().all(|phrase| phrase.is_sound() && phrase.end() <= 999));
            }
        }
    }
}
