//! The LPF phrases of a chunk: a greedy cover by the longest previous factors that the ladder knows.
//!
//! What it leaves are the *gaps*. They hold all that is novel, so only they enter the gap index.

use std::ops::Range;

use super::chunk_view::ChunkView;
use super::ladder::{Climber, Rungs};
use crate::text::phrase::Phrase;

/// The gap index finds shorter matches too, and has more sources to choose from.
const MIN_LEN: usize = 32;

#[derive(Default)]
pub struct Cover {
    /// In order, and without overlap.
    pub phrases: Vec<Phrase>,
    pub range: Range<usize>,
}

impl Cover {
    pub fn new(view: ChunkView, rungs: &Rungs) -> Self {
        let mut phrases = Vec::new();
        let mut climber = Climber::new(rungs, view.start);
        let mut covered = view.start;
        let mut probe = Some(view.start);
        while let Some(at) = probe.filter(|&at| at < view.end()) {
            climber.move_to(at);
            let found = climber.around().find_map(|lead| {
                let ahead = Some(view.ahead(lead.source, at)).filter(|&len| len > 0)?;
                let start = at - view.behind(lead.source, covered, at);
                let phrase = Phrase { start, len: at + ahead - start, source: lead.source };
                (phrase.len >= MIN_LEN.min(lead.end - lead.start)).then_some(phrase)
            });
            phrases.extend(found);
            covered = found.map_or(covered, |phrase| phrase.end());
            probe = found.map(|phrase| phrase.end()).or_else(|| climber.next_known());
        }
        Self { phrases, range: view.start..view.end() }
    }

    pub fn gaps(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = [self.range.start].into_iter().chain(self.phrases.iter().map(Phrase::end));
        let ends = self.phrases.iter().map(|phrase| phrase.start).chain([self.range.end]);
        starts.zip(ends).map(|(start, end)| start..end).filter(|gap| !gap.is_empty())
    }

    pub fn gap_len(&self) -> usize {
        self.range.len() - self.phrases.iter().map(|phrase| phrase.len).sum::<usize>()
    }
}
