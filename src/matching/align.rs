//! Lets the phrases of a sequence run on over substitutions.
//!
//! The search finds exact matches. Between relatives, a gap often lies on the diagonal of the
//! phrase before or after it, with most of its bases still alike. Such a gap joins that phrase, at
//! a few bits for each base that differs. A relative that is too distant for any exact match is
//! found from a *seed*: a hit of the gap index in what is still a gap.

use super::chunk_view::ChunkView;
use super::gap_index::Seed;
use super::kmers::Alphabet;
use super::parse::{BIT, new_source_price};
use crate::text::phrase::{Phrase, Source};
use crate::text::substitution::{Substitution, change_between, take_before};

/// What a base saves against a literal if it agrees with its source, and what it costs more if not.
/// With these, a diagonal pays from an identity of about 57% on.
const MATCH_SAVING: i64 = 100 * BIT as i64 / 64;
const MISMATCH_LOSS: i64 = 130 * BIT as i64 / 64;
/// A diagonal is given up once it has lost this much since its best. Chance does in 20 bases.
const MAX_DROP: i64 = 24 * BIT as i64;
/// An extension that saves less is chance.
const MIN_SAVING: i64 = 4 * BIT as i64;
/// About what a token takes whose source is the last one, is shifted, or is new beside its distance.
const RESUMING_PRICE: i64 = 14 * BIT as i64;
const SHIFTED_PRICE: i64 = 34 * BIT as i64;
const SEED_PRICE: i64 = 20 * BIT as i64;
/// A shorter gap cannot hold a phrase that pays.
const MIN_GAP: usize = 20;
/// Past the end of a phrase, its source is looked for at so many places, a word apart.
const SHIFT_TRIES: usize = 8;
const WORD: usize = 8;
/// Bases that are fetched from the source at once.
const FETCH_LEN: usize = 64;

/// The phrases of a text, and the bases in which they differ from their sources. Both rise.
#[derive(Clone, Debug, Default)]
pub struct Alignment {
    pub phrases: Vec<Phrase>,
    pub substitutions: Vec<Substitution>,
}

impl Alignment {
    /// Drops the last phrases, until there are no more of them or of substitutions than this.
    pub fn truncate(&mut self, max_phrases: usize, max_substitutions: usize) {
        let first_surplus = self
            .substitutions
            .get(max_substitutions)
            .map_or(usize::MAX, |surplus| surplus.position());
        let fitting = self.phrases.partition_point(|phrase| phrase.end() <= first_surplus);
        self.phrases.truncate(fitting.min(max_phrases));
        let end = self.phrases.last().map_or(0, Phrase::end);
        self.substitutions
            .truncate(self.substitutions.partition_point(|kept| kept.position() < end));
    }

    /// The exact stretches between the substitutions. Some may be empty.
    pub fn exact_copies(&self) -> impl Iterator<Item = Phrase> {
        let mut later = &self.substitutions[..];
        self.phrases.iter().flat_map(move |&phrase| {
            let own = take_before(&mut later, phrase.end()).iter().map(|own| own.position());
            let starts = [phrase.start].into_iter().chain(own.clone().map(|position| position + 1));
            let ends = own.chain([phrase.end()]);
            starts.zip(ends).map(move |(start, end)| Phrase { start, len: end - start, ..phrase })
        })
    }
}

/// How far a diagonal is worth following, and what that saves against literals.
#[derive(Clone, Copy, Default)]
struct Extension {
    len: usize,
    saving: i64,
}

/// The running saving along a diagonal.
#[derive(Default)]
struct Balance {
    so_far: Extension,
    best: Extension,
}

impl Balance {
    /// Takes in pairs of bases, and says whether to go on.
    #[inline]
    fn add<'a>(&mut self, pairs: impl Iterator<Item = (&'a u8, &'a u8)>) -> bool {
        for (&expected, &found) in pairs {
            if (expected != found) & change_between(expected, found).is_none() {
                return false;
            }
            self.so_far.len += 1;
            self.so_far.saving += if expected == found { MATCH_SAVING } else { -MISMATCH_LOSS };
            self.best = if self.so_far.saving > self.best.saving { self.so_far } else { self.best };
            if self.so_far.saving < self.best.saving - MAX_DROP {
                return false;
            }
        }
        true
    }
}

struct Aligner<'a> {
    view: ChunkView<'a>,
    /// The seeds that have not been tried, by rising position.
    seeds: &'a [Seed],
    done: Alignment,
}

/// Widens and joins the `exact` phrases of a chunk, and adds those that grow from seeds.
pub fn align(view: ChunkView, exact: &[Phrase], seeds: &[Seed]) -> Alignment {
    let mut aligner = Aligner { view, seeds, done: Alignment::default() };
    for (number, &phrase) in exact.iter().enumerate() {
        if let Some(later) = exact.get(number + 4) {
            view.prepare(later.source, later.end());
        }
        aligner.add(phrase);
    }
    aligner.fill_gap(view.end());
    aligner.done
}

impl Aligner<'_> {
    fn covered(&self) -> usize {
        self.done.phrases.last().map_or(self.view.start, Phrase::end)
    }

    fn add(&mut self, phrase: Phrase) {
        if self.bridge(phrase) {
            return;
        }
        self.fill_gap(phrase.start);
        if !self.bridge(phrase) {
            let behind = self.behind(phrase, self.covered());
            self.note_substitutions(phrase.source, phrase.start - behind.len, phrase.start);
            let len = behind.len + phrase.len;
            self.done.phrases.push(Phrase { start: phrase.end() - len, len, ..phrase });
        }
    }

    /// Joins `next` to the last phrase, if they share their source and the gap between is like it.
    fn bridge(&mut self, next: Phrase) -> bool {
        let Some(&last) = self.done.phrases.last() else { return false };
        let joined = Phrase { len: next.end() - last.start, ..last };
        if last.source != next.source || joined.len > joined.max_len_with_substitutions() {
            return false;
        }
        let gap = next.start - last.end();
        let across = self.ahead(last, next.start).so_far;
        let is_worth_it = across.len == gap && across.saving >= -RESUMING_PRICE;
        if is_worth_it {
            self.lengthen_last(gap);
            *self.done.phrases.last_mut().expect("there is one") = joined;
        }
        is_worth_it
    }

    /// Covers what it can of the gap between the last phrase and `end`.
    fn fill_gap(&mut self, end: usize) {
        if let Some(&last) = self.done.phrases.last().filter(|last| last.end() + 1 < end) {
            let ahead = self.ahead(last, end).best;
            if ahead.saving > MIN_SAVING {
                self.lengthen_last(ahead.len);
            }
        }
        while end - self.covered() >= MIN_GAP && (self.resume_shifted(end) || self.grow_seed(end)) {
        }
    }

    /// Looks past an indel for the source of the last phrase.
    fn resume_shifted(&mut self, end: usize) -> bool {
        let Some(&last) = self.done.phrases.last() else { return false };
        let places =
            (last.end() + WORD / 2..end.saturating_sub(WORD)).step_by(WORD).take(SHIFT_TRIES);
        places.into_iter().any(|at| {
            let Some(source) = self.view.nearby(last.source, at) else { return false };
            self.grow(source, at, end, SHIFTED_PRICE)
        })
    }

    /// Adds the first phrase that a seed before `end` grows to, if any does.
    fn grow_seed(&mut self, end: usize) -> bool {
        while let [(source, at), later @ ..] = self.seeds
            && at + Alphabet::Bases.window() <= end
        {
            self.seeds = later;
            let price = new_source_price(*source, *at) as i64 + SEED_PRICE;
            if *at >= self.covered() && self.grow(*source, *at, end, price) {
                return true;
            }
        }
        false
    }

    /// Adds the phrase that `source` gives around `at` and before `end`, if it saves its `price`.
    fn grow(&mut self, source: Source, at: usize, end: usize, price: i64) -> bool {
        let seed = Phrase { start: at, len: 0, source };
        if !(Phrase { len: 1, ..seed }).is_sound() {
            return false;
        }
        let ahead = self.ahead(seed, end).best;
        if ahead.len == 0 {
            return false;
        }
        let behind = self.behind(Phrase { len: ahead.len, ..seed }, self.covered());
        let pays = ahead.saving + behind.saving > price;
        if pays {
            self.done.phrases.push(Phrase { start: at - behind.len, ..seed });
            self.lengthen_last(behind.len + ahead.len);
        }
        pays
    }

    /// Follows the source of `phrase` from its end towards `end`.
    fn ahead(&self, phrase: Phrase, end: usize) -> Balance {
        let end = end.min(phrase.start + phrase.max_len_with_substitutions());
        let mut balance = Balance::default();
        let mut fetched = [0; FETCH_LEN];
        for at in (phrase.end()..end).step_by(FETCH_LEN) {
            let known =
                self.view.predict(phrase.source, at, &mut fetched[..FETCH_LEN.min(end - at)]);
            if !balance.add(fetched[..known].iter().zip(self.view.from(at))) || known < FETCH_LEN {
                break;
            }
        }
        balance
    }

    /// Follows the source of `phrase` from its start back towards `floor`.
    fn behind(&self, phrase: Phrase, floor: usize) -> Extension {
        let floor = floor.max(phrase.earliest_start_with_substitutions());
        let mut balance = Balance::default();
        let mut fetched = [0; FETCH_LEN];
        let mut end = phrase.start;
        while end > floor + 1 {
            let len = FETCH_LEN.min(end - floor);
            end -= len;
            let known = self.view.predict(phrase.source, end, &mut fetched[..len]);
            if known < len || !balance.add(fetched[..len].iter().zip(self.view.from(end)).rev()) {
                break;
            }
        }
        if balance.best.saving > MIN_SAVING { balance.best } else { Extension::default() }
    }

    fn lengthen_last(&mut self, len: usize) {
        let last = self.done.phrases.last_mut().expect("there is one");
        let (source, start) = (last.source, last.end());
        last.len += len;
        self.note_substitutions(source, start, start + len);
    }

    fn note_substitutions(&mut self, source: Source, start: usize, end: usize) {
        let mut fetched = [0; FETCH_LEN];
        for at in (start..end).step_by(FETCH_LEN) {
            let known = self.view.predict(source, at, &mut fetched[..FETCH_LEN.min(end - at)]);
            let pairs = (at..).zip(&fetched[..known]).zip(self.view.from(at));
            for ((position, &expected), &found) in pairs.filter(|((_, one), other)| one != other) {
                let change =
                    change_between(expected, found).expect("a balance stops at other bytes");
                self.done.substitutions.push(Substitution::new(position, change));
            }
        }
    }
}
