//! The cheapest name for each phrase's source, and the way back.

use std::collections::VecDeque;
use std::ops::Range;

use super::{Token, TokenKind};
use crate::entropy::digits;
use crate::support::error::{Result, damaged, ensure};
use crate::text::phrase::{Phrase, Source};

/// How many sources keep a rank. In a collection of long sequences, each earlier one takes a place.
const RECENT_CAPACITY: usize = 128;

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

    pub fn move_to(&mut self, start: usize) {
        self.started +=
            self.anchors[self.started..].iter().take_while(|&&anchor| anchor <= start).count();
    }

    /// Where the record at hand starts, and where the next one does.
    pub fn record(&self) -> (Option<usize>, Option<usize>) {
        (self.anchors[..self.started].last().copied(), self.anchors.get(self.started).copied())
    }

    /// Takes in `token`, and returns its source or else `unknown`.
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

    fn source(&self, token: &Token, start: usize) -> Option<Source> {
        let value = token.value as usize;
        match token.kind {
            TokenKind::Recent | TokenKind::Shifted => self.recent.get(value)?.shifted(token.shift),
            TokenKind::Record => self.aligned(token.value)?.shifted(token.shift),
            TokenKind::Fill => u8::try_from(value).ok().map(Source::Fill),
            TokenKind::Forward => Some(Source::Forward { distance: value }),
            TokenKind::Reverse => Some(Source::Reverse { mirror: (2 * start).checked_sub(value)? }),
        }
    }

    /// The kind, value and shift that name the source of `phrase` in the fewest bits.
    fn name(&self, phrase: &Phrase) -> (TokenKind, usize, i64) {
        let mut best = match phrase.source {
            Source::Fill(byte) => return (TokenKind::Fill, byte.into(), 0),
            Source::Forward { distance } => (TokenKind::Forward, distance, 0),
            Source::Reverse { mirror } => (TokenKind::Reverse, 2 * phrase.start - mirror, 0),
        };
        if let Some(rank) = self.recent.iter().position(|&known| known == phrase.source) {
            return (TokenKind::Recent, rank, 0);
        }
        // In quarter bits.
        let mut lowest = 4 * digits(best.1 as u64) + 4;
        let mut consider = |kind, value: usize, weight: u32, known: Source| {
            let Some(shift) = known.shift_to(phrase.source) else { return };
            let price = weight * digits(value as u64) + 6 * digits(shift.unsigned_abs());
            if price < lowest {
                (lowest, best) = (price, (kind, value, shift));
            }
        };
        if let Some((back, aligned)) = self.nearest_record(phrase.source) {
            consider(TokenKind::Record, back, 4, aligned);
        }
        for (rank, &known) in self.recent.iter().enumerate() {
            consider(TokenKind::Shifted, rank, 5, known);
        }
        best
    }

    /// The earlier record that `source` lines up with best.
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
        match token.kind {
            TokenKind::Fill => return,
            TokenKind::Recent | TokenKind::Shifted if token.value < self.recent.len() as u64 => {
                self.recent.remove(token.value as usize);
            }
            _ => self.recent.truncate(RECENT_CAPACITY - 1),
        }
        self.recent.push_front(source);
    }
}

/// The tokens of a frame whose text begins at `start`. `anchors` covers this frame and all before.
pub fn to_tokens(phrases: &[Phrase], start: usize, anchors: &[usize]) -> Vec<Token> {
    let mut sources = KnownSources::new(start, anchors);
    let mut end = start;
    let to_token = |phrase: &Phrase| {
        sources.move_to(phrase.start);
        let (kind, value, shift) = sources.name(phrase);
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
        ensure(
            token.gap.saturating_add(token.len) <= (text.end - end) as u64,
            "a phrase leaves its frame",
        )?;
        let start = end + token.gap as usize;
        sources.move_to(start);
        let phrase = sources.source(token, start).map(|source| Phrase {
            start,
            len: token.len as usize,
            source,
        });
        let phrase = phrase
            .filter(Phrase::is_sound)
            .ok_or_else(|| damaged("a phrase has no valid source"))?;
        sources.remember(token, phrase.source);
        end = phrase.end();
        phrases.push(phrase);
    }
    Ok(phrases)
}
