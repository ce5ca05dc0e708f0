//! Finds the matches that the search chooses from.

use std::ops::Range;

use super::search::{Arrival, Search};
use super::throttle::Throttle;
use super::{Clues, Tuning};
use crate::matching::chunk_view::{ChunkView, MAX_INDEL};
use crate::matching::gap_index::{GapIndex, Question, Seed};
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
/// A later stretch is tried if it lies fewer than so many of its own lengths ahead.
const NEAR_STRETCHES: usize = 4;
/// How many failures make a search rarer. The ladder pays less often, but more when it does.
const LADDER_PATIENCE: u32 = 12;
const GAP_INDEX_PATIENCE: u32 = 2;
/// A look-up this far behind the last one takes little time for the text between, so it is made.
const FAR_SPACING: usize = 128;

pub struct Proposals<'a> {
    view: ChunkView<'a>,
    tuning: Tuning,
    gap_index: Option<&'a GapIndex>,
    /// The phrases of the cover (longest previous factors, LPF) that have not been offered yet.
    factors: &'a [Phrase],
    /// Through the upper rungs, and through the lower ones.
    climbers: [Climber<'a>; 2],
    /// The first position that has not been looked at yet.
    scanned: usize,
    /// Sources from the ladder that are being fetched, and where each is to match.
    leads: Vec<(Source, usize)>,
    /// The windows whose slots in the gap index have been fetched last.
    question: Question,
    /// The hits of the gap index, by rising position. They are kept only for an alignment.
    pub seeds: Vec<Seed>,
    ladder_throttle: Throttle,
    index_throttle: Throttle,
}

impl<'a> Proposals<'a> {
    pub fn new(view: ChunkView<'a>, clues: Clues<'a>, tuning: Tuning) -> Self {
        Self {
            view,
            tuning,
            gap_index: clues.gap_index,
            factors: &clues.cover.phrases,
            climbers: [clues.upper, clues.lower].map(Climber::new),
            scanned: view.start,
            leads: Vec::new(),
            question: Question::new(),
            seeds: Vec::new(),
            ladder_throttle: Throttle::new(LADDER_PATIENCE),
            index_throttle: Throttle::new(GAP_INDEX_PATIENCE),
        }
    }

    /// Offers the ways to go on where a phrase ends.
    pub fn after_phrase(&mut self, search: &mut Search, arrival: Arrival) {
        let position = arrival.position;
        let Some(&byte) = self.view.from(position).first() else {
            self.scanned = position;
            return;
        };
        // If another match runs on past this end, the indexes will be asked where that one ends.
        let is_overtaken = search.reach() > position;
        let is_thorough = self.tuning.is_thorough;
        let asks_ladder = self.tuning.recent_sources > 1
            && (is_thorough || !is_overtaken || self.ladder_throttle.is_due());
        let is_far_on = position >= self.scanned + FAR_SPACING;
        let asks_index =
            is_thorough || !is_overtaken && (self.index_throttle.is_due() || is_far_on);

        // All is fetched before any of it is compared, so that the cache misses overlap.
        arrival.recent().skip(1).for_each(|source| self.view.prepare(source, position));
        if asks_ladder {
            self.ask_ladder(position);
        }
        // The factors come first, since their lengths are known and need not be compared again.
        self.offer_factors(search, position + 1 + MAX_INDEL);
        self.scanned = self.scanned.max(position.saturating_sub(self.tuning.alphabet.window() - 1));
        // The gap index seldom betters a long match.
        let needs_index =
            |search: &Search| asks_index && (is_thorough || !search.is_well_covered(position));
        if needs_index(search) {
            self.ask_gap_index(self.scanned..position + LOOK_AHEAD);
        }

        if self.view.from(position).first_chunk() == Some(&[byte; MIN_LEN]) {
            search.propose(Source::Fill(byte), position, MIN_LEN);
        }
        self.offer_recent(search, arrival);
        let reach = search.reach();
        for (source, at) in self.leads.drain(..) {
            search.propose_if_further(source, at, CONVINCING_LEN);
        }
        if asks_ladder && is_overtaken {
            self.ladder_throttle.report(search.reach() > reach);
        }
        if needs_index(search) {
            let reach = search.reach();
            self.scan_to(search, position + LOOK_AHEAD);
            self.index_throttle.report(search.reach() > reach);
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

    /// Offers the recent sources of the path that ends in `arrival`.
    fn offer_recent(&self, search: &mut Search, arrival: Arrival) {
        let position = arrival.position;
        let mut recent = arrival.recent();
        if let Some(last) = recent.next() {
            self.resume(search, last, position);
        }
        for source in recent {
            if search.propose(source, position, MIN_LEN) == 0 {
                search.propose(source, position + 1, CONVINCING_LEN);
            }
        }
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
        let mut note = |source, at| {
            if self.leads.iter().all(|&(known, _)| known != source) {
                self.view.prepare(source, at);
                self.leads.push((source, at));
            }
        };
        for climber in &mut self.climbers {
            climber.move_to(position);
            climber.around().for_each(|known| note(known.source, position));
            // The mismatch may be an indel, so a later stretch is tried just past any such.
            for known in climber.ahead() {
                if known.start - position < NEAR_STRETCHES * (known.end - known.start) {
                    note(known.source, known.start.min(position + MAX_INDEL));
                }
            }
        }
    }

    /// Starts to fetch the slots of the windows that start in `starts`, unless that has been done.
    fn ask_gap_index(&mut self, starts: Range<usize>) {
        let ChunkView { own, start, .. } = self.view;
        let starts = starts.start..starts.end.min(self.view.end());
        let is_new = !starts.is_empty() && starts != self.question.starts;
        if let Some(gap_index) = self.gap_index.filter(|_| is_new) {
            gap_index.ask(own, start, starts, self.tuning.alphabet, &mut self.question);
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
        self.ask_gap_index(range.clone());
        if !self.tuning.substitutes {
            self.seeds.clear();
        }
        let known = self.seeds.len();
        for (source, at) in gap_index.answer(&self.question, view.start, self.tuning.alphabet) {
            // Neighbouring windows of one match give the same source.
            let repeats = |last: &Seed| last.0 == source && at < last.1 + LOOK_AHEAD;
            if !self.seeds[known..].last().is_some_and(repeats) {
                view.prepare(source, at);
                self.seeds.push((source, at));
            }
        }
        if self.seeds.len() == known && search.reach() == 0 {
            // The gap goes on, so the slots of the next batch can be fetched already.
            self.ask_gap_index(range.end..range.end + BATCH);
        }
        for &(source, at) in &self.seeds[known..] {
            search.propose_if_further(source, at, MIN_LEN);
        }
    }
}
