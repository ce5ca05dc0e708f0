//! Chooses the phrases that pay.
//!
//! Candidates come from the sample index, from a hash index over the gaps that its cover leaves,
//! and from resuming a recent source after a mismatch. A shortest-path search picks among them by
//! estimated bits. Both indexes are complete before the search starts, so chunks of the text are
//! parsed independently, and the result does not depend on the number of threads.

mod diagonal;
mod gap_index;
mod kmers;
mod prices;
mod proposals;
mod search;

use std::ops::Range;

use crate::matching::lpf::{Factor, SampleIndex};
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::text::phrase::Phrase;
use gap_index::GapIndex;
pub use kmers::Alphabet;
pub use prices::BIT;

/// The LPF phrases of a whole text.
pub struct Cover {
    factors: Store<Factor>,
    text_len: usize,
}

impl Cover {
    pub fn new(index: &SampleIndex, memory: &Memory) -> Result<Self> {
        Ok(Self { factors: index.factors(memory)?, text_len: index.text().len() })
    }

    /// The factors that end after `position`.
    fn after(&self, position: usize) -> &[Factor] {
        &self.factors[self.factors.partition_point(|factor| factor.end() <= position)..]
    }

    /// The parts of `range` that no factor covers.
    pub fn gaps(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let end_marker = Factor { start: self.text_len, len: 0, source: 0 };
        let mut covered = range.start;
        let gaps =
            self.after(range.start).iter().copied().chain([end_marker]).map_while(move |factor| {
                let start = std::mem::replace(&mut covered, factor.end());
                (start < range.end).then(|| start..factor.start.min(range.end))
            });
        gaps.filter(|gap| !gap.is_empty())
    }

    pub fn gap_len(&self) -> usize {
        self.text_len - self.factors.iter().map(|factor| factor.len).sum::<usize>()
    }
}

/// How to parse one text.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// What a repeated byte costs if it is left to the backend, in units of [`BIT`].
    pub literal_price: u64,
    pub alphabet: Alphabet,
    /// Whether to index the gaps.
    pub index_gaps: bool,
    /// How many recent sources are tried after each phrase. With 1, no other source is either.
    pub recent_sources: usize,
}

impl Tuning {
    fn is_thorough(&self) -> bool {
        self.recent_sources > 2
    }

    /// How many of the latest ends of phrases a newly found match may be attached to.
    fn open_arrivals(&self) -> usize {
        3 * self.recent_sources.max(4) / 4
    }
}

pub struct Parser<'a> {
    index: SampleIndex<'a>,
    cover: Cover,
    gap_index: Option<GapIndex>,
    tuning: Tuning,
}

impl<'a> Parser<'a> {
    pub fn new(
        index: SampleIndex<'a>,
        cover: Cover,
        tuning: Tuning,
        memory: &Memory,
    ) -> Result<Self> {
        let build = || GapIndex::new(index.text(), &cover, tuning.alphabet, memory);
        let gap_index = tuning.index_gaps.then(build).transpose()?;
        Ok(Self { index, cover, gap_index, tuning })
    }

    /// The phrases within `range`, in order. Their sources may lie anywhere before them.
    pub fn parse(&self, range: Range<usize>) -> Vec<Phrase> {
        let mut search = search::Search::new(self.index.text(), range.clone(), self.tuning);
        let mut proposals = proposals::Proposals::new(self, range);
        loop {
            if let Some(arrival) = search.advance() {
                proposals.after_phrase(&mut search, arrival);
            } else if !proposals.further_on(&mut search) {
                return search.into_phrases();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::test_texts::{any_text, random_bases};
    use crate::text::phrase::Source;
    use crate::text::strand::{complement, reverse_complement};

    /// Parses the text in two chunks, and checks every phrase against it.
    fn parse(text: &[u8], tau: usize, alphabet: Alphabet) -> Vec<Phrase> {
        let memory = Memory::unlimited();
        let index = SampleIndex::new(text, tau, &memory).unwrap();
        let cover = Cover::new(&index, &memory).unwrap();
        let tuning =
            Tuning { literal_price: 2 * BIT, alphabet, index_gaps: true, recent_sources: 8 };
        let parser = Parser::new(index, cover, tuning, &memory).unwrap();
        let phrases =
            [parser.parse(0..text.len() / 3), parser.parse(text.len() / 3..text.len())].concat();
        assert!(phrases.is_sorted_by(|a, b| a.end() <= b.start));
        for phrase in &phrases {
            assert!(phrase.is_sound());
            for at in phrase.start..phrase.end() {
                let expected = match phrase.source {
                    Source::Forward { distance } => text[at - distance],
                    Source::Reverse { mirror } => complement(text[mirror - 1 - at]),
                    Source::Fill(byte) => byte,
                };
                assert_eq!(text[at], expected);
            }
        }
        phrases
    }

    fn literal_count(text: &[u8]) -> usize {
        text.len()
            - parse(text, 512, Alphabet::Bases).iter().map(|phrase| phrase.len).sum::<usize>()
    }

    proptest! {
        #[test]
        fn phrases_are_true(text in any_text(3000), tau in 8..64usize) {
            parse(&text, tau, Alphabet::Bytes);
            let base = |&byte: &u8| b"ATCGNRY"[usize::from(byte) % 7];
            let mut bases: Vec<u8> = text.iter().map(base).collect();
            bases.extend_from_within(..);
            reverse_complement(&mut bases[text.len()..]);
            parse(&bases, tau, Alphabet::Bases);
        }
    }

    #[test]
    fn a_match_carries_across_substitutions_and_indels_on_either_strand() {
        let original = random_bases(20_000, 1);
        let mut mutant = original.clone();
        for at in (100..19_000).step_by(90).rev() {
            match at / 90 % 3 {
                0 => mutant[at] = b'R',
                1 => mutant.insert(at, b'A'),
                _ => drop(mutant.drain(at..at + 3)),
            }
        }
        assert!(literal_count(&[&original[..], &mutant].concat()) < 20_300);
        reverse_complement(&mut mutant);
        assert!(literal_count(&[&original[..], &mutant].concat()) < 20_300);
    }

    #[test]
    fn a_run_within_novel_text_is_a_fill() {
        let text = [random_bases(500, 1), vec![b'N'; 100], random_bases(5000, 2)].concat();
        let expected = Phrase { start: 500, len: 100, source: Source::Fill(b'N') };
        assert_eq!(parse(&text, 512, Alphabet::Bases), [expected]);
    }
}
