//! A shortest path through the proposed matches, by estimated bits.
//!
//! A phrase always runs to the end of its match, so the only places where a path can turn are
//! the ends of matches. They are visited from left to right.

use super::{Tuning, prices};
use crate::matching::chunk_view::{ChunkView, MAX_INDEL};
use crate::text::phrase::{Phrase, Source};

/// The limit on how many recent sources a path remembers.
pub const MAX_RECENT: usize = 16;
/// Matches under way at once. More come only from periodic text, where they are all alike.
const MAX_CANDIDATES: usize = 24;
/// Comparing this many bytes takes longer than a look at the last of them.
const LONG_MATCH: usize = 256;
/// No step: the start of the path.
const START: usize = usize::MAX;

/// The end of the best path that ends with a certain match.
#[derive(Clone, Copy)]
pub struct Arrival {
    pub position: usize,
    price: u64,
    step: usize,
    /// Packed sources, latest first.
    recent: [usize; MAX_RECENT],
    recent_len: usize,
}

impl Arrival {
    /// The sources of the path, latest first.
    pub fn recent(&self) -> impl Iterator<Item = Source> {
        self.recent[..self.recent_len].iter().map(|&packed| Source::unpack(packed))
    }

    /// The rank of the first recent source within `reach` of the packed `source`.
    #[inline]
    fn rank_near(&self, source: usize, reach: usize) -> Option<usize> {
        self.recent[..self.recent_len].iter().position(|known| known.abs_diff(source) < reach)
    }

    fn remember(&mut self, source: Source, capacity: usize) {
        if matches!(source, Source::Fill(_)) {
            return;
        }
        // A source just off a recent one is that one after a small indel, and replaces it. Any
        // other takes a new place, or that of the oldest.
        let replaced = self.rank_near(source.pack(), MAX_INDEL).unwrap_or_else(|| {
            self.recent_len = capacity.min(self.recent_len + 1);
            self.recent_len - 1
        });
        self.recent.copy_within(..replaced, 1);
        self.recent[0] = source.pack();
    }
}

/// A match whose end is still ahead, with the best way found so far to enter it.
#[derive(Clone, Copy)]
struct Candidate {
    span: (usize, usize),
    /// Packed, since candidates are compared all the time.
    source: usize,
    /// What the source costs if it is not a recent one.
    new_price: u64,
    price: u64,
    /// An index into the arrivals.
    from: usize,
}

pub struct Search<'t> {
    view: ChunkView<'t>,
    tuning: Tuning,
    /// Sorted by falling end.
    candidates: Vec<Candidate>,
    /// The latest arrivals. Older ones are dropped once no candidate comes from them.
    arrivals: Vec<Arrival>,
    /// Each phrase of any path, and the step before it.
    steps: Vec<(Phrase, usize)>,
}

impl<'t> Search<'t> {
    pub fn new(view: ChunkView<'t>, tuning: Tuning) -> Self {
        let recent = [0; MAX_RECENT];
        let start = Arrival { position: view.start, price: 0, step: START, recent, recent_len: 0 };
        Self { view, tuning, candidates: Vec::new(), arrivals: vec![start], steps: Vec::new() }
    }

    /// Each arrival beats literals from the one before, so a gap is cheapest from the latest.
    fn latest(&self) -> &Arrival {
        &self.arrivals[self.arrivals.len() - 1]
    }

    /// Offers the match with `source` around `position`, if it has `min_len` bytes from there on.
    /// Returns how many it has.
    #[inline]
    pub fn propose(&mut self, source: Source, position: usize, min_len: usize) -> usize {
        let packed = source.pack();
        let covers = |known: &&Candidate| {
            known.source == packed && (known.span.0..known.span.1).contains(&position)
        };
        if let Some(known) = self.candidates.iter().find(covers) {
            return known.span.1 - position;
        }
        let len = self.view.ahead(source, position);
        if len >= min_len {
            self.add(source, position, position + len);
        }
        len
    }

    /// The furthest match under way, if it holds at `position` and long after.
    fn long_match_at(&self, position: usize) -> Option<&Candidate> {
        let is_long =
            |known: &&Candidate| known.span.0 <= position && position + LONG_MATCH <= known.span.1;
        self.candidates.first().filter(is_long)
    }

    pub fn is_well_covered(&self, position: usize) -> bool {
        self.long_match_at(position).is_some()
    }

    /// Where the furthest match under way ends, or 0.
    #[inline]
    pub fn reach(&self) -> usize {
        self.candidates.first().map_or(0, |furthest| furthest.span.1)
    }

    /// Like [`Search::propose`], for a source that is wanted only if it is near a recent one or
    /// outlasts all matches under way. One byte often rules that out, and saves a long comparison.
    #[inline]
    pub fn propose_if_further(&mut self, source: Source, position: usize, min_len: usize) {
        let furthest = self.long_match_at(position);
        let falls_short = furthest.is_some_and(|known| {
            self.latest().rank_near(source.pack(), prices::MAX_SHIFT).is_none()
                && self.view.ahead_up_to(source, known.span.1, 1) == 0
        });
        if !falls_short {
            self.propose(source, position, min_len);
        }
    }

    /// Offers the match with `source` that is known to hold from `position` to `end`.
    pub fn add(&mut self, source: Source, position: usize, end: usize) {
        let packed = source.pack();
        let is_barred = !self.tuning.reverses && matches!(source, Source::Reverse { .. });
        if is_barred
            || end <= self.latest().position
            || self.candidates.iter().any(|known| known.source == packed && known.span.1 == end)
        {
            return;
        }
        let first_open = self.arrivals.len().saturating_sub(self.tuning.open_arrivals());
        // Most offers end short of a match under way that costs less than they could.
        let cheapest =
            self.arrivals[first_open..].iter().map(|arrival| arrival.price).min().unwrap_or(0)
                + prices::LEAST;
        if self.candidates.iter().any(|known| known.span.1 >= end && known.price <= cheapest) {
            return;
        }
        let start =
            position - self.view.behind(source, self.arrivals[first_open].position, position);
        let new_price = prices::new_source(source, start);
        let mut candidate =
            Candidate { span: (start, end), source: packed, new_price, price: u64::MAX, from: 0 };
        for from in (first_open..self.arrivals.len()).rev() {
            relax(&mut candidate, &self.arrivals, from, self.tuning);
        }
        if self.candidates.len() == MAX_CANDIDATES {
            let dearest = (1..MAX_CANDIDATES).max_by_key(|&at| self.candidates[at].price);
            self.candidates.remove(dearest.expect("there are several"));
        }
        let place = self
            .candidates
            .partition_point(|known| (known.span.1, known.price) > (end, candidate.price));
        self.candidates.insert(place, candidate);
    }

    /// Moves to the nearest end of a match that is worth reaching, if there is one.
    pub fn advance(&mut self) -> Option<Arrival> {
        let best = loop {
            let next = self.candidates.pop()?;
            let latest = self.latest();
            let as_literals =
                latest.price + (next.span.1 - latest.position) as u64 * self.tuning.literal_price;
            let is_beaten = |other: &Candidate| other.price <= next.price;
            if next.price < as_literals && !self.candidates.iter().any(is_beaten) {
                break next;
            }
        };
        let (from, end, source) =
            (&self.arrivals[best.from], best.span.1, Source::unpack(best.source));
        let start = best.span.0.max(from.position);
        self.steps.push((Phrase { start, len: end - start, source }, from.step));
        let mut arrival =
            Arrival { position: end, price: best.price, step: self.steps.len() - 1, ..*from };
        arrival.remember(source, self.tuning.recent_sources);

        self.forget_old_arrivals();
        self.arrivals.push(arrival);
        self.candidates.retain(|candidate| candidate.span.1 > end);
        for candidate in &mut self.candidates {
            relax(candidate, &self.arrivals, self.arrivals.len() - 1, self.tuning);
        }
        Some(arrival)
    }

    fn forget_old_arrivals(&mut self) {
        if self.arrivals.len() >= 64 {
            let needed = self.candidates.iter().map(|candidate| candidate.from);
            let first = needed.fold(self.arrivals.len() - self.tuning.open_arrivals(), usize::min);
            self.arrivals.drain(..first);
            self.candidates.iter_mut().for_each(|candidate| candidate.from -= first);
        }
    }

    pub fn into_phrases(self) -> Vec<Phrase> {
        let last = self.steps.get(self.latest().step);
        let mut phrases: Vec<_> =
            std::iter::successors(last, |step| self.steps.get(step.1)).map(|step| step.0).collect();
        phrases.reverse();
        phrases
    }
}

/// Enters `candidate` from `arrivals[from]`, if that is cheaper than its present way.
#[inline]
fn relax(candidate: &mut Candidate, arrivals: &[Arrival], from: usize, tuning: Tuning) {
    let arrival = &arrivals[from];
    let start = candidate.span.0.max(arrival.position);
    let gap = start - arrival.position;
    let entry = arrival.price + gap as u64 * tuning.literal_price;
    if entry >= candidate.price {
        return;
    }
    let source_price = arrival.rank_near(candidate.source, prices::MAX_SHIFT).map_or(
        candidate.new_price,
        |rank| {
            prices::recent_source(rank, arrival.recent[rank].abs_diff(candidate.source) as u64)
                .min(candidate.new_price)
        },
    );
    // A substitution takes no new token.
    let is_substitution = tuning.substitutes && gap == 1 && arrival.recent[0] == candidate.source;
    let token_price = if is_substitution { 0 } else { prices::gap(gap) + source_price };
    let price = entry + token_price + prices::length(candidate.span.1 - start, tuning.alphabet);
    if price < candidate.price {
        (candidate.price, candidate.from) = (price, from);
    }
}
