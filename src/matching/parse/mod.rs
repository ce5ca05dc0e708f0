//! Chooses the phrases that pay.
//!
//! Candidates come from the ladder, from the gap index, and from resuming a recent source after a
//! mismatch. A shortest-path search picks among them by estimated bits. Both indexes hold the
//! whole chunk before its search starts, so chunks are parsed side by side.

mod prices;
mod proposals;
mod search;
mod throttle;

use super::chunk_view::ChunkView;
use super::cover::Cover;
use super::gap_index::{GapIndex, Seed};
use super::kmers::Alphabet;
use super::ladder::Answers;
use crate::text::phrase::Phrase;
pub use prices::{BIT, new_source as new_source_price};
use proposals::Proposals;
use search::Search;

/// How to parse one chunk.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// What a repeated byte costs if it is left to the backend, in units of [`BIT`].
    pub literal_price: u64,
    pub alphabet: Alphabet,
    /// Whether to index the gaps.
    pub index_gaps: bool,
    /// How many recent sources are tried after each phrase, from 1 to 16. With 1, the ladder is not
    /// asked there.
    pub recent_sources: usize,
    /// Whether both indexes are asked after every phrase, however little that has paid.
    pub is_thorough: bool,
    /// Whether a phrase may copy from the other strand.
    pub reverses: bool,
    /// Whether a phrase may have substitutions.
    pub substitutes: bool,
}

impl Tuning {
    /// How many of the latest ends of phrases a newly found match may be attached to.
    fn open_arrivals(&self) -> usize {
        const LEAST: usize = 6;
        LEAST.max(3 * self.recent_sources / 4)
    }
}

/// What the indexes know of a chunk.
#[derive(Clone, Copy)]
pub struct Clues<'a> {
    pub upper: &'a Answers,
    pub lower: &'a Answers,
    pub cover: &'a Cover,
    pub gap_index: Option<&'a GapIndex>,
}

/// The phrases of a chunk, in order, and the seeds that were met on the way. The sources of both
/// may lie anywhere before them.
pub fn parse(view: ChunkView, clues: Clues, tuning: Tuning) -> (Vec<Phrase>, Vec<Seed>) {
    let mut search = Search::new(view, tuning);
    let mut proposals = Proposals::new(view, clues, tuning);
    loop {
        if let Some(arrival) = search.advance() {
            proposals.after_phrase(&mut search, arrival);
        } else if !proposals.further_on(&mut search) {
            return (search.into_phrases(), proposals.seeds);
        }
    }
}
