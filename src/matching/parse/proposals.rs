//! Finds the matches that the search chooses from.

use super::search::{Arrival, Search};
use super::{Clues, Tuning};
use crate::matching::chunk_view::{ChunkView, MAX_INDEL};
use crate::matching::gap_index::{GapIndex, Scratch};
use crate::matching::kmers::{Alphabet, BATCH};
use crate::matching::ladder::Climber;
use crate::text::lce;
use crate::text::phrase::{Phrase, Source};

/// The shortest match that is offered.
const MIN_LEN: usize = 6;
/// A match of this length is no accident, so the look for a way to resume ends there.
const CONVINCING_LEN: usize = 24;
/// How far past a phrase the gap index is asked at once.
const LOOK_AHEAD: usize = 16;
/// How far past a mismatch the last source is tried again. Edits of text are longer than mutations.
const SEQUENCE_REACH: usize = 32;
const TEXT_REACH: usize = 128;

pub struct Proposals<'a> {
    view: ChunkView<'a>,
    tuning: Tuning,
    gap_index: Option<&'a GapIndex>,
    /// The phrases of the cover (longest previous factors, LPF) that have not been offered yet.
    factors: &'a [Phrase],
    climber: Climber<'a>,
    /// The first position that has not been looked at yet.
    scanned: usize,
    /// Sources from the ladder that are being fetched, and where each is to match.
    leads: Vec<(Source, usize)>,
    scratch: Scratch,
}

impl<'a> Proposals<'a> {
    pub fn new(view: ChunkView<'a>, clues: Clues<'a>, tuning: Tuning) -> Self {
        Self {
            view,
            tuning,
            gap_index: clues.gap_index,
            factors: &clues.cover.phrases,
            climber: Climber::new(clues.rungs, view.start),
            scanned: view.start,
            leads: Vec::new(),
            scratch: Scratch::new(),
        }
    }

    /// Offers the ways to go on where a phrase ends.
    pub fn after_phrase(&mut self, search: &mut Search, arrival: Arrival) {
        let position = arrival.position;
        let Some(&byte) = self.view.from(position).first() else {
            self.scanned = position;
            return;
        };
        // All sources are fetched before any is compared, so that their cache misses overlap.
        arrival.recent().skip(1).for_each(|source| self.view.prepare(source, position));
        if self.tuning.recent_sources > 1 {
            self.ask_ladder(position);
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
        for (source, at) in self.leads.drain(..) {
            search.propose_if_further(source, at, CONVINCING_LEN);
        }
        self.scanned = self.scanned.max(position.saturating_sub(self.tuning.alphabet.window() - 1));
        // The gap index seldom betters a long match, so only a thorough search asks it then.
        if self.tuning.is_thorough() || !search.is_well_covered(position) {
            self.scan_to(search, position + LOOK_AHEAD);
        }
    }

    /// Offers the matches in the next stretch of a gap. Returns false at the end of the chunk.
    pub fn further_on(&mut self, search: &mut Search) -> bool {
        let end = self.view.end();
        if self.scanned == end {
            return false;
        }
        if self.gap_index.is_none() {
            self.scanned =
                self.factors.first().map_or(end, |factor| factor.start.clamp(self.scanned, end));
        }
        self.scan_to(search, self.scanned + BATCH);
        true
    }

    /// Looks for the place where the last source matches again: past substitutions, or shifted.
    fn resume(&self, search: &mut Search, source: Source, position: usize) {
        let reach = match self.tuning.alphabet {
            Alphabet::Bases | Alphabet::Residues => SEQUENCE_REACH,
            Alphabet::Binary | Alphabet::Bytes => TEXT_REACH,
        };
        // The source is read once, since it may lie deep in the store.
        let mut predicted = [0; TEXT_REACH + MIN_LEN];
        let known = self.view.predict(source, position, &mut predicted[..reach + MIN_LEN]);
        let own = self.view.from(position);
        let mut passed = 0;
        while passed < known.min(reach) {
            let mut len = lce::forward(&predicted[passed..known], &own[passed..]);
            if len >= MIN_LEN {
                len = search.propose(source, position + passed, MIN_LEN);
            }
            if len >= CONVINCING_LEN {
                return;
            }
            passed += len + 1;
        }
        for at in [position + 4, position + MAX_INDEL] {
            let shifted = self.view.nearby(source, at);
            if shifted.is_some_and(|shifted| search.propose(shifted, at, MIN_LEN) >= CONVINCING_LEN)
            {
                return;
            }
        }
    }

    /// Notes the sources of the known stretches that hold `position`, and that follow it.
    fn ask_ladder(&mut self, position: usize) {
        self.climber.move_to(position);
        let around = self.climber.around().map(|lead| (lead.source, position));
        // The mismatch may be an indel, so a later stretch is tried just past any such.
        let ahead =
            self.climber.ahead().map(|lead| (lead.source, lead.start.min(position + MAX_INDEL)));
        for (source, at) in around.chain(ahead) {
            if self.leads.iter().all(|&(known, _)| known != source) {
                self.view.prepare(source, at);
                self.leads.push((source, at));
            }
        }
    }

    /// Offers the LPF phrases that start before `end`.
    fn offer_factors(&mut self, search: &mut Search, end: usize) {
        while let Some((factor, rest)) = self.factors.split_first()
            && factor.start < end
        {
            if let Some(later) = rest.get(1) {
                self.view.prepare(later.source, later.start);
                self.view.prepare(later.source, later.end());
            }
            if factor.end() > self.scanned {
                search.add(factor.source, factor.start, factor.end());
            }
            self.factors = rest;
        }
    }

    /// Offers the LPF phrases, runs and hits of the gap index that start before `end`.
    fn scan_to(&mut self, search: &mut Search, end: usize) {
        self.offer_factors(search, end);
        let view = self.view;
        let range = self.scanned..end.min(view.end());
        if range.is_empty() {
            return;
        }
        self.scanned = range.end;
        let Some(gap_index) = self.gap_index else { return };
        for at in range.clone().step_by(8) {
            if let Some(word) = view.from(at).first_chunk::<8>()
                && *word == [word[0]; 8]
            {
                search.propose(Source::Fill(word[0]), at, MIN_LEN);
            }
        }
        let alphabet = self.tuning.alphabet;
        let hits = gap_index.look_up(view.own, view.start, range, alphabet, &mut self.scratch);
        hits.iter().for_each(|&(source, at)| view.prepare(source, at));
        for &(source, at) in hits {
            search.propose_if_further(source, at, MIN_LEN);
        }
    }
}
