//! Finds the matches that the search chooses from.

use std::ops::Range;

use super::gap_index::{BATCH, Scratch};
use super::search::{Arrival, Search};
use super::{Alphabet, Parser, diagonal};
use crate::matching::lpf::Factor;
use crate::support::prefetch::prefetch;
use crate::text::phrase::Source;

/// The shortest match that is offered.
const MIN_LEN: usize = 6;
/// A match of this length is no accident, so the look for a way to resume ends there.
const CONVINCING_LEN: usize = 24;
/// How far past a phrase the gap index is asked at once.
const LOOK_AHEAD: usize = 16;
/// The longest insertion or deletion that is looked for without an index.
const MAX_INDEL: usize = 32;

pub struct Proposals<'a> {
    parser: &'a Parser<'a>,
    /// The LPF phrases that have not been offered yet.
    factors: &'a [Factor],
    /// The number of the first sample that has not been asked yet.
    next_sample: usize,
    /// The first position that has not been looked at yet.
    scanned: usize,
    /// Sources from the sample index that are being fetched, and where each is to match.
    sampled: Vec<(Source, usize)>,
    scratch: Scratch,
}

impl<'a> Proposals<'a> {
    pub fn new(parser: &'a Parser<'a>, range: Range<usize>) -> Self {
        let factors = parser.cover.after(range.start);
        let (sampled, scratch) = (Vec::new(), Scratch::new());
        Self { parser, factors, next_sample: 0, scanned: range.start, sampled, scratch }
    }

    /// Offers the ways to go on where a phrase ends.
    pub fn after_phrase(&mut self, search: &mut Search, arrival: Arrival) {
        let (text, position) = (search.text(), arrival.position);
        let Some(&byte) = text.get(position) else {
            self.scanned = position;
            return;
        };
        // All sources are fetched before any is compared, so that their cache misses overlap.
        arrival.recent().skip(1).for_each(|source| diagonal::prepare(text, source, position));
        if self.parser.tuning.recent_sources > 1 {
            self.ask_samples(text, position);
        }
        search.propose(Source::Fill(byte), position, MIN_LEN);
        let mut recent = arrival.recent();
        if let Some(last) = recent.next() {
            self.resume(search, last, position);
            for source in recent {
                if search.propose(source, position, MIN_LEN) == 0 {
                    search.propose(source, position + 1, CONVINCING_LEN);
                }
            }
        }
        self.offer_factors(search, position + 1);
        for (source, at) in self.sampled.drain(..) {
            search.propose_if_further(source, at, CONVINCING_LEN);
        }
        self.scanned =
            self.scanned.max(position.saturating_sub(self.parser.tuning.alphabet.window() - 1));
        // The gap index seldom betters a long match, so only a thorough search asks it then.
        if self.parser.tuning.is_thorough() || !search.is_well_covered(position) {
            self.scan_to(search, position + LOOK_AHEAD);
        }
    }

    /// Offers the matches in the next stretch of a gap. Returns false at the end of the range.
    pub fn further_on(&mut self, search: &mut Search) -> bool {
        let end = search.text().len();
        if self.scanned == end {
            return false;
        }
        if self.parser.gap_index.is_none() {
            self.scanned =
                self.factors.first().map_or(end, |factor| factor.start.clamp(self.scanned, end));
        }
        self.scan_to(search, self.scanned + BATCH);
        true
    }

    /// Looks for the place where the last source matches again: past substitutions, or shifted.
    fn resume(&self, search: &mut Search, source: Source, position: usize) {
        let reach = match self.parser.tuning.alphabet {
            Alphabet::Bases => 32,
            Alphabet::Bytes => 128,
        };
        let (text, mut at) = (search.text(), position);
        while at < text.len().min(position + reach) {
            match diagonal::ahead(&text[..text.len().min(at + MIN_LEN)], source, at) {
                MIN_LEN => match search.propose(source, at, MIN_LEN) {
                    CONVINCING_LEN.. => return,
                    len => at += len + 1,
                },
                len => at += len + 1,
            }
        }
        for at in [position + 4, position + MAX_INDEL] {
            let shifted = diagonal::nearby(text, source, at, MAX_INDEL);
            if shifted.is_some_and(|shifted| search.propose(shifted, at, MIN_LEN) >= CONVINCING_LEN)
            {
                return;
            }
        }
    }

    /// Notes the neighbours of the samples on both sides of `position`.
    fn ask_samples(&mut self, text: &[u8], position: usize) {
        let (index, samples) = (&self.parser.index, self.parser.index.samples());
        let after = index.seek(self.next_sample.saturating_sub(2), position);
        for sample in after.saturating_sub(1).max(self.next_sample)..samples.len().min(after + 1) {
            let at = (samples[sample] as usize).clamp(position, text.len());
            for neighbour in index.neighbours(sample) {
                let distance = (samples[sample] - samples[neighbour]) as usize;
                diagonal::prepare(text, Source::Forward { distance }, at);
                self.sampled.push((Source::Forward { distance }, at));
            }
        }
        self.next_sample = self.next_sample.max(after + 1).min(samples.len());
    }

    /// Offers the LPF phrases that start before `end`.
    fn offer_factors(&mut self, search: &mut Search, end: usize) {
        let text = search.text();
        while let Some((factor, rest)) = self.factors.split_first()
            && factor.start < end.min(text.len())
        {
            if let Some(later) = rest.get(1) {
                prefetch(text, later.source);
                prefetch(text, later.source + later.len - 1);
                prefetch(text, later.end() - 1);
            }
            let source = Source::Forward { distance: factor.start - factor.source };
            // The cover is cut into other chunks than the parse, so a factor may reach further.
            let last = factor.end().min(text.len()) - 1;
            if last >= self.scanned {
                search.add(source, factor.start, last + diagonal::ahead(text, source, last));
            }
            self.factors = rest;
        }
    }

    /// Offers the LPF phrases, runs and hits of the gap index that start before `end`.
    fn scan_to(&mut self, search: &mut Search, end: usize) {
        self.offer_factors(search, end);
        let text = search.text();
        let range = self.scanned..end.min(text.len());
        if range.is_empty() {
            return;
        }
        self.scanned = range.end;
        let Some(gap_index) = &self.parser.gap_index else { return };
        for at in range.clone().step_by(8) {
            if text[at..].first_chunk().is_some_and(|word| *word == [text[at]; 8]) {
                search.propose(Source::Fill(text[at]), at, MIN_LEN);
            }
        }
        for &(source, at) in gap_index.look_up(text, range, &mut self.scratch) {
            search.propose_if_further(source, at, MIN_LEN);
        }
    }
}
