//! The phrases of one frame, made without the other frames.
//!
//! A token may name its source by an earlier record, which can lie in any frame of the line. Only
//! the anchors that are named are fetched, so the frames between stay closed.

use bytemuck::{Pod, Zeroable};

use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::text::phrase::{Phrase, Source};
use crate::tokens::{Token, TokenKind};

/// A phrase in a form that a [`Store`] can hold.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Link {
    pub start: usize,
    len: u32,
    literals_before: u32,
    source: usize,
}

impl Link {
    pub fn end(&self) -> usize {
        self.start + self.len as usize
    }

    pub fn source(&self) -> Source {
        Source::unpack(self.source)
    }

    /// Where the frame's literals hold the text from `start` on, which lies just before the link.
    pub fn literal_at(&self, start: usize) -> usize {
        self.literals_before as usize - (self.start - start)
    }
}

/// The links of the frame whose text is `text`: its `phrases`, and an empty one at its end.
pub fn to_links(
    phrases: &[Phrase],
    text: std::ops::Range<usize>,
    memory: &Memory,
) -> Result<Store<Link>> {
    let last = Phrase { start: text.end, len: 0, source: Source::Fill(0) };
    let mut links = memory.zeros(phrases.len() + 1)?;
    let mut copied = 0;
    for (link, phrase) in links.iter_mut().zip(phrases.iter().chain([&last])) {
        *link = Link {
            start: phrase.start,
            len: phrase.len as u32,
            literals_before: (phrase.start - text.start - copied) as u32,
            source: phrase.source.pack(),
        };
        copied += phrase.len;
    }
    Ok(links)
}

/// Rewrites `tokens` for a list of anchors that has, before the frame's `own`, only those that they
/// name. Returns how far back each of those is, rising: 0 is the last anchor before the frame.
pub fn drop_unnamed_anchors(tokens: &mut [Token], own: &[usize]) -> Vec<u64> {
    let mut backs = Vec::new();
    each_naming_earlier(tokens, own, |token, begun| {
        backs.push(token.value - begun);
        // The record at hand is needed too, and it may have begun before the frame.
        backs.extend((begun == 0).then_some(0));
    });
    backs.sort_unstable();
    backs.dedup();
    each_naming_earlier(tokens, own, |token, begun| {
        token.value = begun + backs.partition_point(|&back| back < token.value - begun) as u64;
    });
    backs
}

/// Shows `visit` each token that names a record of an earlier frame, and how many of the frame's
/// own have begun by its phrase.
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
