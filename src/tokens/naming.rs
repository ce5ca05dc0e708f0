//! The cheapest name for each phrase's source, and the way back.
//!
//! A distance takes 20 to 40 bits, but most sources are one that was used just before, or lie a few
//! bytes beside one, or line the record up with an earlier record. Such a source is named by a
//! small rank or count and a small shift. Encoder and decoder keep the same list of recent sources,
//! since both update it from the tokens alone. Which name the encoder prefers is no part of the
//! format.

use std::collections::VecDeque;
use std::ops::Range;

use super::{Token, TokenKind};
use crate::entropy::digits;
use crate::support::error::{Result, damaged, ensure};
use crate::text::phrase::{Phrase, Source};

/// How many sources keep a rank. In a collection of long sequences, each earlier one takes a place.
const RECENT_CAPACITY: usize = 128;

/// What the token model takes for each binary digit of a name, roughly, in quarter bits.
const DISTANCE_DIGIT_PRICE: u32 = 4;
const RECORD_DIGIT_PRICE: u32 = 4;
const RANK_DIGIT_PRICE: u32 = 5;
const SHIFT_DIGIT_PRICE: u32 = 5;
/// A source that is spelled out is the rarer kind, and so costs a bit more.
const NEW_SOURCE_PRICE: u32 = 4;

/// The fields of a token that name its source.
struct SourceName {
    kind: TokenKind,
    value: usize,
    shift: i64,
}

impl SourceName {
    fn unshifted(kind: TokenKind, value: usize) -> Self {
        Self { kind, value, shift: 0 }
    }
}

/// What both directions know when they come to a phrase.
pub struct KnownSources<'a> {
    /// Latest first.
    recent: VecDeque<Source>,
    /// Where each record so far starts in the text.
    anchors: &'a [usize],
    /// How many of them start at or before the phrase.
    started: usize,
}

impl<'a> KnownSources<'a> {
    pub fn new(start: usize, anchors: &'a [usize]) -> Self {
        Self {
            recent: VecDeque::new(),
            anchors,
            started: anchors.partition_point(|&anchor| anchor <= start),
        }
    }

    /// Goes on to a phrase that starts at `start`.
    pub fn move_to(&mut self, start: usize) {
        self.started +=
            self.anchors[self.started..].iter().take_while(|&&anchor| anchor <= start).count();
    }

    /// How many of the anchors lie at or before the phrase.
    pub fn started_records(&self) -> usize {
        self.started
    }

    pub fn record_start(&self) -> Option<usize> {
        self.anchors[..self.started].last().copied()
    }

    pub fn next_record_start(&self) -> Option<usize> {
        self.anchors.get(self.started).copied()
    }

    /// Returns the source that `token` names, or `unknown` if it names none that is known here, and
    /// makes that the most recent source.
    pub fn resolve_or(&mut self, token: &Token, start: usize, unknown: Source) -> Source {
        let source = self.source(token, start).unwrap_or(unknown);
        self.remember(token, source);
        source
    }

    /// The source that lines up this record with the one `back` records earlier.
    fn aligned(&self, back: u64) -> Option<Source> {
        let current = self.started.checked_sub(1)?;
        let earlier = current.checked_sub(back as usize)?;
        Some(Source::Forward { distance: self.anchors[current] - self.anchors[earlier] })
    }

    /// The source that `token` names for a phrase at `start`, if there is one.
    pub fn source(&self, token: &Token, start: usize) -> Option<Source> {
        let value = token.value as usize;
        match token.kind {
            TokenKind::Recent | TokenKind::Shifted => self.recent.get(value)?.shifted(token.shift),
            TokenKind::Record => self.aligned(token.value)?.shifted(token.shift),
            TokenKind::Fill => u8::try_from(value).ok().map(Source::Fill),
            TokenKind::Forward => Some(Source::Forward { distance: value }),
            TokenKind::Reverse => Some(Source::Reverse { mirror: (2 * start).checked_sub(value)? }),
        }
    }

    /// The name of the source of `phrase` that takes the fewest bits.
    fn name(&self, phrase: &Phrase) -> SourceName {
        let mut best = match phrase.source {
            Source::Fill(byte) => return SourceName::unshifted(TokenKind::Fill, byte.into()),
            Source::Forward { distance } => SourceName::unshifted(TokenKind::Forward, distance),
            Source::Reverse { mirror } => {
                SourceName::unshifted(TokenKind::Reverse, 2 * phrase.start - mirror)
            }
        };
        let mut lowest_price = NEW_SOURCE_PRICE + DISTANCE_DIGIT_PRICE * digits(best.value as u64);
        // From this far off, the shift alone costs more than the distance.
        let reach = 1 << (lowest_price / SHIFT_DIGIT_PRICE);
        let mut consider = |kind, value: usize, digit_price: u32, known: Source| {
            let Some(shift) = known.shift_to(phrase.source) else { return };
            let shift_price = SHIFT_DIGIT_PRICE * digits(shift.unsigned_abs());
            let price = digit_price * digits(value as u64) + shift_price;
            if price < lowest_price {
                lowest_price = price;
                best = SourceName { kind, value, shift };
            }
        };
        if let Some((back, aligned)) = self.nearest_record(phrase.source) {
            consider(TokenKind::Record, back, RECORD_DIGIT_PRICE, aligned);
        }
        for (rank, &known) in self.recent.iter().enumerate() {
            match known.pack().abs_diff(phrase.source.pack()) {
                0 => return SourceName::unshifted(TokenKind::Recent, rank),
                shift if shift < reach => {
                    consider(TokenKind::Shifted, rank, RANK_DIGIT_PRICE, known)
                }
                _ => {}
            }
        }
        best
    }

    /// The earlier record that `source` lines up with best: how many back, and its aligned source.
    fn nearest_record(&self, source: Source) -> Option<(usize, Source)> {
        let Source::Forward { distance } = source else { return None };
        let (&current, earlier) = self.anchors[..self.started].split_last()?;
        let back = earlier.len() - earlier.partition_point(|&anchor| anchor + distance < current);
        let both = [back, back + 1]
            .into_iter()
            .filter_map(|back| Some((back, self.aligned(back as u64)?)));
        both.min_by_key(|(_, aligned)| aligned.shift_to(source).map(i64::unsigned_abs))
    }

    fn remember(&mut self, token: &Token, source: Source) {
        remember_source(&mut self.recent, token, source);
    }
}

/// Moves `source` to the front of the `recent` ones, in place of the one that `token` names.
#[inline]
pub fn remember_source<S>(recent: &mut VecDeque<S>, token: &Token, source: S) {
    match token.kind {
        TokenKind::Fill => return,
        TokenKind::Recent | TokenKind::Shifted if token.value < recent.len() as u64 => {
            recent.remove(token.value as usize);
        }
        _ => recent.truncate(RECENT_CAPACITY - 1),
    }
    recent.push_front(source);
}

/// The tokens of a frame whose text begins at `start`. `anchors` covers this frame and all before.
pub fn to_tokens(phrases: &[Phrase], start: usize, anchors: &[usize]) -> Vec<Token> {
    let mut sources = KnownSources::new(start, anchors);
    let mut end = start;
    let to_token = |phrase: &Phrase| {
        sources.move_to(phrase.start);
        let SourceName { kind, value, shift } = sources.name(phrase);
        let token = Token {
            gap: (phrase.start - end) as u64,
            len: phrase.len as u64,
            kind,
            value: value as u64,
            shift,
        };
        sources.remember(&token, phrase.source);
        end = phrase.end();
        token
    };
    phrases.iter().map(to_token).collect()
}

/// The inverse of [`to_tokens`]. Every phrase that it returns is sound and lies within `text`.
pub fn to_phrases(tokens: &[Token], text: Range<usize>, anchors: &[usize]) -> Result<Vec<Phrase>> {
    let mut sources = KnownSources::new(text.start, anchors);
    let mut phrases = Vec::with_capacity(tokens.len());
    let mut end = text.start;
    for token in tokens {
        let room = (text.end - end) as u64;
        ensure(token.gap.saturating_add(token.len) <= room, "a phrase leaves its frame")?;
        let start = end + token.gap as usize;
        let len = token.len as usize;
        sources.move_to(start);
        let phrase = sources
            .source(token, start)
            .map(|source| Phrase { start, len, source })
            .filter(Phrase::is_sound)
            .ok_or_else(|| damaged("a phrase has no valid source"))?;
        sources.remember(token, phrase.source);
        end = phrase.end();
        phrases.push(phrase);
    }
    Ok(phrases)
}
