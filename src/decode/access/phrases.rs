//! The phrases of one lane of a frame, in a table that finds them by position.
//!
//! Making the table needs no other frame. Where a source depends on an anchor of an earlier frame,
//! the table keeps it [open](super::sources), and only a read that comes to that phrase has the
//! anchor looked up.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::sources::{EarlierAnchor, NO_SOURCE, NamedSource, OpenSource, SourceNamer};
use crate::decode::frame::MISPLACED_SUBSTITUTION;
use crate::support::error::{Result, ensure};
use crate::support::memory::{Memory, Store};
use crate::text::phrase::{Phrase, Source};
use crate::text::substitution::{self, Substitution, suit, take_before};
use crate::tokens::{Token, TokenList};

/// The bit that marks the source of a [`PackedPhrase`] as open. No packed source has it.
const OPEN: usize = 1 << (usize::BITS - 1);

/// A phrase in a form that a [`Store`] can hold.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct PackedPhrase {
    /// Where the phrase starts in the text of the lineage.
    pub start: usize,
    len: u32,
    /// How many of the frame's literals come before the phrase.
    literals_before: u32,
    /// The result of [`Source::pack`], or [`OPEN`] and an index into [`PhraseTable::open_sources`].
    source: usize,
}

impl PackedPhrase {
    pub fn end(&self) -> usize {
        self.start + self.len as usize
    }

    /// The index among the frame's literals of the byte at `start`, which must lie in the gap just
    /// before this phrase.
    pub fn literal_at(&self, start: usize) -> usize {
        self.literals_before as usize - (self.start - start)
    }

    fn with_source(&self, source: Source) -> Phrase {
        Phrase { start: self.start, len: self.len as usize, source }
    }
}

/// The phrases and substitutions of one lane of a frame.
pub struct PhraseTable {
    /// The phrases in order. An empty one is added at the end of the text, so that every gap has a
    /// phrase behind it.
    all: Store<PackedPhrase>,
    /// The sources that depend on anchors of earlier frames.
    open_sources: Store<OpenSource>,
    /// The text is cut into pages of equal length. For each page, this holds the index of the first
    /// phrase that ends after the page's start.
    pages: Store<u32>,
    /// A page has `1 << page_bits` bytes.
    page_bits: u32,
    /// The substitutions in order. Their positions count from `text_start`.
    substitutions: Store<Substitution>,
    /// Where the frame starts in the text of its lineage.
    pub text_start: usize,
    /// Whether the table reaches to the end of the frame.
    pub is_whole: bool,
}

impl PhraseTable {
    /// Makes the table of a frame that takes the range `text` of its lineage, and checks all that
    /// can be checked without earlier frames. `anchors` are the frame's own, counted from its start.
    pub fn new(
        list: &TokenList,
        anchors: &[usize],
        text: Range<usize>,
        memory: &Memory,
    ) -> Result<Self> {
        let anchors: Vec<_> = anchors.iter().map(|anchor| text.start + anchor).collect();
        let mut namer = SourceNamer::new(text.start, &anchors);
        let mut all = memory.zeros(list.tokens.len() + 1)?;
        let mut open_sources = memory.store();
        let mut later = &list.substitutions[..];
        let mut end = text.start;
        let mut literals_before = 0;
        for (token, packed) in list.tokens.iter().zip(all.iter_mut()) {
            let room = (text.end - end) as u64;
            ensure(token.gap.saturating_add(token.len) <= room, "a phrase leaves its frame")?;
            let start = end + token.gap as usize;
            end = start + token.len as usize;
            literals_before += token.gap as u32;
            *packed = PackedPhrase { start, len: token.len as u32, literals_before, source: 0 };
            let own = take_before(&mut later, end - text.start);
            packed.source = match namer.name(token, start)? {
                NamedSource::Known(source) => {
                    check(&packed.with_source(source), own, text.start)?;
                    source.pack()
                }
                NamedSource::Open(source) => {
                    ensure(token.len > 0, NO_SOURCE)?;
                    let is_within = |first: &Substitution| text.start + first.position() >= start;
                    ensure(own.first().is_none_or(is_within), MISPLACED_SUBSTITUTION)?;
                    open_sources.push(source)?;
                    OPEN | (open_sources.len() - 1)
                }
            };
        }
        ensure(later.is_empty(), MISPLACED_SUBSTITUTION)?;
        literals_before += (text.end - end) as u32;
        let source = Source::Fill(0).pack();
        all[list.tokens.len()] = PackedPhrase { start: text.end, len: 0, literals_before, source };

        // With about as many pages as phrases, a search within a page has little to do.
        let page_bits = (text.len() / all.len()).next_power_of_two().ilog2();
        let pages = pages_of(&all, &text, page_bits, memory)?;
        let mut substitutions = memory.store();
        substitutions.extend(&list.substitutions)?;
        Ok(Self {
            all,
            open_sources,
            pages,
            page_bits,
            substitutions,
            text_start: text.start,
            is_whole: true,
        })
    }

    /// Does what [`PhraseTable::new`] does for a `list` of only the frame's first tokens. The table
    /// ends with the last of those.
    pub fn of_first(
        list: &TokenList,
        anchors: &[usize],
        text: Range<usize>,
        memory: &Memory,
    ) -> Result<Self> {
        let add = |len: u64, token: &Token| len.saturating_add(token.gap).saturating_add(token.len);
        let len = list.tokens.iter().fold(0, add).min(text.len() as u64) as usize;
        let table = Self::new(list, anchors, text.start..text.start + len, memory)?;
        Ok(Self { is_whole: false, ..table })
    }

    /// Where the table ends in the text of the lineage.
    pub fn text_end(&self) -> usize {
        self.all[self.all.len() - 1].start
    }

    /// Whether `len` literals are the right number for the gaps of the frame.
    pub fn fits_literals(&self, len: usize) -> bool {
        let gaps_len = self.all[self.all.len() - 1].literals_before as usize;
        if self.is_whole { len == gaps_len } else { len >= gaps_len }
    }

    /// The source of `phrase`, which is one of this table's. It is `None` if it is open and `anchor`
    /// gives `None`.
    #[inline]
    pub fn source(&self, phrase: &PackedPhrase, anchor: EarlierAnchor) -> Result<Option<Source>> {
        if phrase.source & OPEN == 0 {
            return Ok(Some(Source::unpack(phrase.source)));
        }
        let Some(source) = self.open_sources[phrase.source & !OPEN].resolve(anchor)? else {
            return Ok(None);
        };
        let whole = phrase.with_source(source);
        let reads_itself = whole.len > whole.max_len_with_substitutions();
        let own = if reads_itself { self.substitutions_in(whole.start..whole.end()) } else { &[] };
        check(&whole, own, self.text_start)?;
        Ok(Some(source))
    }

    /// The source of each phrase, as [`Source::pack`] gives it. `anchor` must find every anchor.
    pub fn all_sources(&self, anchor: EarlierAnchor, memory: &Memory) -> Result<Store<usize>> {
        let mut sources = memory.zeros(self.all.len() - 1)?;
        for (packed, phrase) in sources.iter_mut().zip(self.all.iter()) {
            *packed = self.source(phrase, anchor)?.expect("every anchor is found").pack();
        }
        Ok(sources)
    }

    /// The frame's phrases in order, given the result of [`PhraseTable::all_sources`].
    pub fn iter(&self, sources: &[usize]) -> impl Iterator<Item = Phrase> {
        self.all
            .iter()
            .zip(sources)
            .map(|(phrase, &source)| phrase.with_source(Source::unpack(source)))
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

/// Fails unless `phrase` is sound and may have its `substitutions`, which count from `text_start`.
fn check(phrase: &Phrase, substitutions: &[Substitution], text_start: usize) -> Result<()> {
    ensure(phrase.is_sound(), NO_SOURCE)?;
    ensure(suit(substitutions, phrase, text_start), MISPLACED_SUBSTITUTION)
}

/// The [`PhraseTable::pages`] for `all` phrases of the range `text`.
fn pages_of(
    all: &[PackedPhrase],
    text: &Range<usize>,
    page_bits: u32,
    memory: &Memory,
) -> Result<Store<u32>> {
    let mut pages = memory.zeros(text.len().div_ceil(1 << page_bits) + 1)?;
    let mut paged = 0;
    for (number, phrase) in all.iter().enumerate() {
        let begun = (phrase.end() - text.start).div_ceil(1 << page_bits);
        pages[paged..begun].fill(number as u32);
        paged = begun;
    }
    pages[paged] = all.len() as u32 - 1;
    Ok(pages)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::tokens::{TokenKind, to_phrases, to_tokens};

    const TEXT_END: usize = 120_000;

    fn anchors() -> Vec<usize> {
        (0..120).map(|record| 1000 * record + record % 7).collect()
    }

    /// The phrases that a table makes of `tokens`, for a frame whose text begins at `start`.
    fn phrases_of(tokens: &[Token], start: usize) -> Result<Vec<Phrase>> {
        let (anchors, memory) = (anchors(), &Memory::unlimited());
        let (earlier, own) = anchors.split_at(anchors.partition_point(|&at| at < start));
        let own: Vec<_> = own.iter().map(|anchor| anchor - start).collect();
        let table = PhraseTable::new(&tokens.to_vec().into(), &own, start..TEXT_END, memory)?;
        let anchor = &mut |back: u64| {
            ensure(back < earlier.len() as u64, NO_SOURCE)?;
            Ok(Some(earlier[earlier.len() - 1 - back as usize]))
        };
        Ok(table.iter(&table.all_sources(anchor, memory)?).collect())
    }

    fn any_token() -> impl Strategy<Value = Token> {
        use TokenKind::*;
        let kind =
            prop::sample::select(vec![Recent, Shifted, Record, Record, Fill, Forward, Reverse]);
        let value = prop_oneof![0..2u64, 0..130u64];
        (0..900u64, 0..900u64, kind, value, -1200..1200i64).prop_map(
            |(gap, len, kind, value, shift)| {
                let shift = if matches!(kind, Shifted | Record) { shift } else { 0 };
                Token { gap, len, kind, value, shift }
            },
        )
    }

    proptest! {
        #[test]
        fn open_sources_give_the_same_phrases(
            sources in prop::collection::vec((1..9usize, 0..3usize), 1..40),
            start in 100_000..101_000usize,
        ) {
            let phrase = |(number, (back, shift)): (usize, &(usize, usize))| {
                let source = Source::Forward { distance: 1000 * back + shift };
                Phrase { start: start + 400 * number, len: 399, source }
            };
            let phrases: Vec<_> = sources.iter().enumerate().map(phrase).collect();
            let tokens = to_tokens(&phrases, start, &anchors());
            prop_assert_eq!(phrases_of(&tokens, start).unwrap(), phrases);
        }

        #[test]
        fn any_tokens_are_taken_or_refused_as_in_decompression(
            tokens in prop::collection::vec(any_token(), 1..5),
            start in 100_000..101_000usize,
        ) {
            let expected = to_phrases(&tokens, start..TEXT_END, &anchors());
            prop_assert_eq!(phrases_of(&tokens, start).ok(), expected.ok());
        }
    }
}
