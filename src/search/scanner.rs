//! Finds the hits in plain letters: first the seeds, and then the whole pattern around each.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use super::align::{Aligner, Alignment};
use super::grams::may_fit;
use super::letters::{LetterSet, mismatches};
use super::memo::{Key, Memo};
use super::pattern::Pattern;
use super::query::Search;
use super::seeds::{SeedFinder, check_room};
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::support::options::Options;

/// Fewer letters are scanned in less time than it takes to remember them.
const MIN_REMEMBERED_LEN: usize = 128;
/// The list of candidates is freed of repeats when it has this many, and then whenever it doubles.
const FIRST_TIDYING: usize = 1 << 16;

/// A hit in the letters that were scanned. Hits sort in the order in which they are reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub struct Found {
    pub start: usize,
    pub end: usize,
    /// See [`Scanner::query_and_strand`].
    pub pattern: u32,
    pub differences: u32,
}

/// A pattern, and where one of its seeds says that it starts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
struct Candidate {
    pattern: usize,
    start: isize,
}

/// A search that is ready to run. Threads share it.
pub struct Scanner {
    pub(super) seeds: SeedFinder,
    /// The most letters that a hit can have.
    pub longest_hit: usize,
    /// Whether a hit starts at some position is settled by this many letters before it, and by
    /// [`Scanner::longest_hit`] letters from there on.
    pub context_before: usize,
    /// The hits of all patterns, for letters that were scanned before.
    known_hits: Memo<Found>,
    /// The alignments of one pattern, for a window that may have stood among other letters.
    known_places: Memo<Alignment>,
    memory: Memory,
    options: Options,
}

impl Scanner {
    pub fn new(search: &Search, memory: &Memory, options: &Options) -> Result<Self> {
        let mut patterns = Vec::new();
        let mut set_count = 0;
        for (number, query) in search.queries().iter().enumerate() {
            let pair = Pattern::both_strands(number, query, search.tolerance);
            set_count += 2 * pair[0].sets.len();
            check_room(set_count * size_of::<LetterSet>(), memory)?;
            patterns.extend(pair);
        }
        let most = |size: fn(&Pattern) -> usize| patterns.iter().map(size).max().unwrap_or(0);
        Ok(Self {
            longest_hit: most(|pattern| pattern.sets.len() + pattern.drift()),
            // Two alignments with one end differ in length by at most this much.
            context_before: 2 * most(Pattern::drift),
            seeds: SeedFinder::new(patterns, memory)?,
            known_hits: Memo::new(memory),
            known_places: Memo::new(memory),
            memory: memory.clone(),
            options: options.clone(),
        })
    }

    /// The number of a hit's query, and whether it lies on the reverse strand.
    pub fn query_and_strand(&self, found: &Found) -> (usize, bool) {
        let pattern = &self.seeds.patterns[found.pattern as usize];
        (pattern.query, pattern.is_reverse)
    }

    /// All hits in `letters`, which are in normal form, in order.
    pub fn scan(&self, letters: &[u8]) -> Result<Store<Found>> {
        if letters.len() < MIN_REMEMBERED_LEN {
            return self.scan_anew(letters);
        }
        let key = Key::new(0, letters);
        let Some(known) = self.known_hits.get(key) else {
            return self.scan_anew(letters).inspect(|hits| self.known_hits.insert(key, hits));
        };
        let mut hits = self.memory.store();
        hits.extend(&known)?;
        Ok(hits)
    }

    fn scan_anew(&self, letters: &[u8]) -> Result<Store<Found>> {
        let candidates = self.candidates(letters)?;
        let mut hits = self.memory.store();
        let mut aligner = Aligner::default();
        // Seeds that are further apart cannot belong to alignments with the same start or end.
        let are_near = |one: &Candidate, next: &Candidate| {
            let drift = self.seeds.patterns[one.pattern].drift() as isize;
            one.pattern == next.pattern && next.start - one.start <= 2 * drift
        };
        for cluster in candidates.chunk_by(are_near) {
            self.options.check_cancelled()?;
            let number = cluster[0].pattern;
            let pattern = &self.seeds.patterns[number];
            let start = pattern.extent(cluster[0].start).start.max(0) as usize;
            let end =
                letters.len().min(pattern.extent(cluster[cluster.len() - 1].start).end as usize);
            let window = &letters[start..end];
            let mut add = |place: Range<usize>, differences: usize| {
                let [pattern, differences] = [number, differences].map(|value| value as u32);
                hits.push(Found {
                    start: start + place.start,
                    end: start + place.end,
                    pattern,
                    differences,
                })
            };
            if pattern.has_indels {
                for place in self.places(number, window, &mut aligner)?.iter() {
                    add(place.start..place.end, place.differences)?;
                }
            } else if window.len() == pattern.sets.len()
                && let Some(count) = mismatches(&pattern.sets, window, pattern.max_differences)
            {
                add(0..window.len(), count)?;
            }
        }
        hits.sort_unstable();
        Ok(hits)
    }

    /// The candidates in `letters`, sorted and each once.
    fn candidates(&self, letters: &[u8]) -> Result<Store<Candidate>> {
        let mut candidates = self.memory.store();
        let mut next_tidying = FIRST_TIDYING;
        self.seeds.find(letters, &mut |hit| {
            if self.seeds.patterns[hit.pattern].is_reported {
                candidates.push(Candidate { pattern: hit.pattern, start: hit.pattern_start })?;
            }
            if candidates.len() >= next_tidying {
                sort_distinct(&mut candidates);
                next_tidying = FIRST_TIDYING.max(2 * candidates.len());
            }
            self.options.check_cancelled()
        })?;
        sort_distinct(&mut candidates);
        Ok(candidates)
    }

    /// The alignments of the pattern `number` in `window`.
    fn places(
        &self,
        number: usize,
        window: &[u8],
        aligner: &mut Aligner,
    ) -> Result<Arc<[Alignment]>> {
        let key = Key::new(number, window);
        if let Some(places) = self.known_places.get(key) {
            return Ok(places);
        }
        let pattern = &self.seeds.patterns[number];
        let check = || self.options.check_cancelled();
        let places = match may_fit(&pattern.sets, window, pattern.max_differences) {
            true => aligner.places(&pattern.sets, window, pattern.max_differences, &check)?,
            false => Vec::new(),
        };
        self.known_places.insert(key, &places);
        Ok(places.into())
    }
}

fn sort_distinct(candidates: &mut Store<Candidate>) {
    candidates.sort_unstable();
    let mut kept = 0;
    for at in 0..candidates.len() {
        if kept == 0 || candidates[at] != candidates[kept - 1] {
            candidates[kept] = candidates[at];
            kept += 1;
        }
    }
    candidates.truncate(kept);
}
