//! The LPF phrases of a chunk: a greedy cover by the longest previous factors that the ladder knows.
//!
//! It is made in two passes. The first only *follows* long copies: it takes a source from the upper
//! rungs, compares until the copy breaks, and goes on with the next source that they know. What that
//! leaves is sampled, and the second pass covers what the lower rungs know of it.
//!
//! What both leave are the *gaps*. They hold all that is novel, so only they enter the gap index.

use std::ops::Range;

use super::chunk_view::ChunkView;
use super::ladder::{Answers, Climber, KnownStretch};
use crate::text::phrase::{Phrase, Source};

/// The gap index finds shorter matches too, and has more sources to choose from.
const MIN_LEN: usize = 32;

#[derive(Default)]
pub struct Cover {
    /// In order, and without overlap.
    pub phrases: Vec<Phrase>,
    pub range: Range<usize>,
}

impl Cover {
    /// The first pass, which takes only copies of at least `min_len` bytes.
    pub fn follow(view: ChunkView, upper: &Answers, min_len: usize) -> Self {
        let mut cover = Self { phrases: Vec::new(), range: view.start..view.end() };
        let mut climber = Climber::new(upper);
        let mut probe = Some(view.start);
        while let Some(at) = probe.filter(|&at| at < view.end()) {
            climber.move_to(at);
            let grow = |source| grow(view, source, cover.covered(), at);
            let mut copies = climber.around().filter_map(|known| grow(known.source));
            let run = || grow(Source::Fill(view.from(at)[0])).filter(|run| run.len >= MIN_LEN);
            let found = copies.find(|copy| copy.len >= min_len).or_else(run);
            cover.phrases.extend(found);
            probe = found.map(|phrase| phrase.end()).or_else(|| climber.next_known());
        }
        cover
    }

    /// The second pass, which adds what the `lower` rungs know of the gaps.
    pub fn complete(&self, view: ChunkView, lower: &Answers) -> Self {
        let mut cover = Self { phrases: Vec::new(), range: self.range.clone() };
        let mut climber = Climber::new(lower);
        for followed in self.phrases.iter().map(Some).chain([None]) {
            let gap_end = followed.map_or(view.end(), |phrase| phrase.start);
            let mut probe = Some(cover.covered());
            while let Some(at) = probe.filter(|&at| at < gap_end) {
                climber.move_to(at);
                let long_enough = |lead: &KnownStretch| {
                    let phrase = grow(view, lead.source, cover.covered(), at)?;
                    (phrase.len >= MIN_LEN.min(lead.end - lead.start)).then_some(phrase)
                };
                let found = climber.around().find_map(long_enough);
                cover.phrases.extend(found);
                probe = found.map(|phrase| phrase.end()).or_else(|| climber.next_known());
            }
            // A phrase of this pass may have run on into the next of the first.
            if let Some(&phrase) = followed.filter(|phrase| phrase.end() > cover.covered()) {
                let start = phrase.start.max(cover.covered());
                cover.phrases.push(Phrase { start, len: phrase.end() - start, ..phrase });
            }
        }
        cover
    }

    /// Where the last phrase ends.
    fn covered(&self) -> usize {
        self.phrases.last().map_or(self.range.start, Phrase::end)
    }

    /// What lies between the phrases, even where that is nothing.
    pub fn breaks(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = [self.range.start].into_iter().chain(self.phrases.iter().map(Phrase::end));
        let ends = self.phrases.iter().map(|phrase| phrase.start).chain([self.range.end]);
        starts.zip(ends).map(|(start, end)| start..end)
    }

    pub fn gaps(&self) -> impl Iterator<Item = Range<usize>> {
        self.breaks().filter(|gap| !gap.is_empty())
    }

    pub fn gap_len(&self) -> usize {
        self.range.len() - self.phrases.iter().map(|phrase| phrase.len).sum::<usize>()
    }
}

/// The whole match with `source` that holds at `at`, if there is one, from `floor` on.
fn grow(view: ChunkView, source: Source, floor: usize, at: usize) -> Option<Phrase> {
    let ahead = Some(view.ahead(source, at)).filter(|&len| len > 0)?;
    let start = at - view.behind(source, floor, at);
    Some(Phrase { start, len: at + ahead - start, source })
}
