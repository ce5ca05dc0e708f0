//! The phrases of one lane of a frame, in a table that finds them by position.
//!
//! Making them must not need all earlier frames. But a token may name its source as "the same
//! column, so many records back", and that record can lie in any frame of the lineage. So
//! [`drop_unnamed_anchors`] finds out which records the tokens name. Only the anchors of those are
//! fetched, and the frames between are not decoded.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::text::phrase::{Phrase, Source};
use crate::text::substitution::{self, Substitution};
use crate::tokens::{Token, TokenKind};

/// A phrase in a form that a [`Store`] can hold.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct PackedPhrase {
    /// Where the phrase starts in the text of the lineage.
    pub start: usize,
    len: u32,
    /// How many of the frame's literals come before the phrase.
    literals_before: u32,
    /// The result of [`Source::pack`].
    source: usize,
}

impl PackedPhrase {
    pub fn end(&self) -> usize {
        self.start + self.len as usize
    }

    pub fn source(&self) -> Source {
        Source::unpack(self.source)
    }

    /// The index among the frame's literals of the byte at `start`, which must lie in the gap just
    /// before this phrase.
    pub fn literal_at(&self, start: usize) -> usize {
        self.literals_before as usize - (self.start - start)
    }
}

/// The phrases and substitutions of one lane of a frame.
pub struct PhraseTable {
    /// The phrases in order. An empty one is added at the end of the text, so that every gap has a
    /// phrase behind it.
    all: Store<PackedPhrase>,
    /// The text is cut into pages of equal length. For each page, this holds the index of the first
    /// phrase that ends after the page's start.
    pages: Store<u32>,
    /// A page has `1 << page_bits` bytes.
    page_bits: u32,
    /// The substitutions in order. Their positions count from `text_start`.
    substitutions: Store<Substitution>,
    /// Where the frame starts in the text of its lineage.
    pub text_start: usize,
}

impl PhraseTable {
    /// Makes the table of a frame that takes the range `text` of its lineage.
    pub fn new(
        phrases: &[Phrase],
        substitutions: &[Substitution],
        text: Range<usize>,
        memory: &Memory,
    ) -> Result<Self> {
        let last = Phrase { start: text.end, len: 0, source: Source::Fill(0) };
        let mut all = memory.zeros(phrases.len() + 1)?;
        // With about as many pages as phrases, a search within a page has little to do.
        let page_bits = (text.len() / all.len()).next_power_of_two().ilog2();
        let mut pages = memory.zeros(text.len().div_ceil(1 << page_bits) + 1)?;
        let mut paged = 0;
        let mut copied = 0;
        for (number, phrase) in phrases.iter().chain([&last]).enumerate() {
            all[number] = PackedPhrase {
                start: phrase.start,
                len: phrase.len as u32,
                literals_before: (phrase.start - text.start - copied) as u32,
                source: phrase.source.pack(),
            };
            copied += phrase.len;
            let begun = (phrase.end() - text.start).div_ceil(1 << page_bits);
            pages[paged..begun].fill(number as u32);
            paged = begun;
        }
        pages[paged] = phrases.len() as u32;
        let mut kept = memory.store();
        kept.extend(substitutions)?;
        Ok(Self { all, pages, page_bits, substitutions: kept, text_start: text.start })
    }

    /// The frame's phrases in order, without the empty one at the end.
    pub fn iter(&self) -> impl Iterator<Item = Phrase> {
        self.all[..self.all.len() - 1].iter().map(|packed| Phrase {
            start: packed.start,
            len: packed.len as usize,
            source: packed.source(),
        })
    }

    /// All of the frame's substitutions. Their positions count from the start of its text.
    pub fn substitutions(&self) -> &[Substitution] {
        &self.substitutions
    }

    /// The substitutions in the range `text` of the lineage, which must lie in the frame. Their own
    /// positions count from the start of the frame.
    pub fn substitutions_in(&self, text: Range<usize>) -> &[Substitution] {
        substitution::within(
            &self.substitutions,
            text.start - self.text_start..text.end - self.text_start,
        )
    }

    /// The phrases that end after `position`, which must lie in the frame.
    pub fn ending_after(&self, position: usize) -> &[PackedPhrase] {
        let page = (position - self.text_start) >> self.page_bits;
        let first = self.pages[page] as usize;
        let on_page = &self.all[first..self.pages[page + 1] as usize];
        &self.all[first + on_page.partition_point(|phrase| phrase.end() <= position)..]
    }
}

/// Renumbers the records that `tokens` name, as if no other records came before the frame. `own`
/// holds the frame's own anchors.
///
/// Returns the named records in sorted order, each as a count backwards in which 0 is the last
/// record before the frame. If the tokens name 0, 7 and 90, then these are returned, and the tokens
/// name 0, 1 and 2 afterwards.
pub fn drop_unnamed_anchors(tokens: &mut [Token], own: &[usize]) -> Vec<u64> {
    let mut backs = Vec::new();
    each_naming_earlier(tokens, own, |token, begun| {
        backs.push(token.value - begun);
        // The source is found by lining up two records, so the one that holds the phrase is needed
        // too. If none has begun in this frame, that is the last one before it.
        backs.extend((begun == 0).then_some(0));
    });
    backs.sort_unstable();
    backs.dedup();
    each_naming_earlier(tokens, own, |token, begun| {
        token.value = begun + backs.partition_point(|&back| back < token.value - begun) as u64;
    });
    backs
}

/// Calls `visit` with each token that names a record of an earlier frame, and with the number of
/// the frame's own records that have begun where the token's phrase starts.
fn each_naming_earlier(
    tokens: &mut [Token],
    own: &[usize],
    mut visit: impl FnMut(&mut Token, u64),
) {
    let mut position = 0u64;
    let mut begun = 0;
    for token in tokens {
        position = position.saturating_add(token.gap);
        begun += own[begun..].iter().take_while(|&&anchor| anchor as u64 <= position).count();
        if token.kind == TokenKind::Record && token.value >= begun as u64 {
            visit(token, begun as u64);
        }
        position = position.saturating_add(token.len);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::tokens::{to_phrases, to_tokens};

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(64))]

        #[test]
        fn the_named_anchors_give_the_same_phrases(
            backs in prop::collection::vec(1..90usize, 1..40),
            start in 100_000..101_000usize,
        ) {
            let anchors: Vec<usize> = (0..120).map(|record| 1000 * record + record % 7).collect();
            let phrase = |(number, back): (usize, &usize)| {
                let source = Source::Forward { distance: 1000 * back + 1 };
                Phrase { start: start + 400 * number, len: 399, source }
            };
            let phrases: Vec<_> = backs.iter().enumerate().map(phrase).collect();
            let mut tokens = to_tokens(&phrases, start, &anchors);

            let (earlier, own) = anchors.split_at(anchors.partition_point(|&at| at < start));
            let relative: Vec<_> = own.iter().map(|anchor| anchor - start).collect();
            let named = drop_unnamed_anchors(&mut tokens, &relative);
            let named = named.iter().rev().map(|&back| earlier[earlier.len() - 1 - back as usize]);
            let few: Vec<_> = named.chain(own.iter().copied()).collect();
            prop_assert_eq!(to_phrases(&tokens, start..120_000, &few).unwrap(), phrases);
        }
    }
}
