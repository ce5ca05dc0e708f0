//! Finds the seeds of all patterns in one pass over some letters, and tests their probes.
//!
//! Each seed is spelled out in all ways that its IUPAC codes allow, and the spellings go into one
//! automaton of Aho and Corasick.

use aho_corasick::automaton::Automaton;
use aho_corasick::nfa::contiguous::NFA;
use aho_corasick::{Anchored, BuildError, dfa::DFA};

use super::align::Aligner;
use super::letters::{LetterSet, mismatches};
use super::pattern::{MAX_SEED_LEN, MAX_SPELLINGS, Pattern, Seed};
use crate::support::error::{Error, Result};
use crate::support::memory::Memory;

/// About the memory that one spelling takes while the compact automaton is built.
const COMPACT_BYTES: usize = 64 * MAX_SEED_LEN;
/// The most that it takes in the fast automaton, which has a full row for each state.
const FAST_BYTES: usize = 128 * MAX_SEED_LEN;
/// A larger fast automaton would miss the cache so often that it would gain nothing.
const MAX_FAST_BYTES: usize = 64 << 20;
/// Each step of an automaton waits for the one before. So this many parts of the letters are gone
/// through side by side.
const STRIPES: usize = 6;
/// A shorter stripe does not pay for the letters that lead up to its first state.
const MIN_STRIPE_LEN: usize = 2 * MAX_SEED_LEN;

/// A place where a seed and its probe fit.
pub struct SeedHit {
    /// The number of the pattern.
    pub pattern: usize,
    /// The number of the seed in that pattern.
    pub seed: usize,
    /// Where the seed starts.
    pub at: usize,
    /// Where the pattern would start if the hit had no indels. That may be before the letters.
    pub pattern_start: isize,
}

/// One way to spell a seed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Spelling {
    /// Zeros follow the letters.
    letters: [u8; MAX_SEED_LEN],
    pattern: u32,
    seed: u32,
}

enum Matcher {
    Fast(DFA),
    Compact(NFA),
}

pub struct SeedFinder {
    pub patterns: Vec<Pattern>,
    /// The most letters of a text that a probe can take.
    pub longest_probe: usize,
    matcher: Matcher,
    /// They are sorted, so that equal ones are one word of the automaton.
    spellings: Vec<Spelling>,
    /// For each word, where its spellings start, and then where those of the last word end.
    word_starts: Vec<usize>,
}

impl SeedFinder {
    pub fn new(patterns: Vec<Pattern>, memory: &Memory) -> Result<Self> {
        let count: usize = patterns.iter().map(spelling_count).sum();
        check_room(count * COMPACT_BYTES, memory)?;
        let mut spellings = Vec::with_capacity(count);
        for (number, pattern) in patterns.iter().enumerate() {
            for (seed, Seed { letters, .. }) in pattern.seeds.iter().enumerate() {
                let [pattern_number, seed] = [number, seed].map(|number| number as u32);
                let spelling = |letters| Spelling { letters, pattern: pattern_number, seed };
                spellings.extend(spell(&pattern.sets[letters.clone()]).into_iter().map(spelling));
            }
        }
        spellings.sort_unstable();
        let is_new = |&at: &usize| at == 0 || spellings[at].letters != spellings[at - 1].letters;
        let mut word_starts: Vec<_> = (0..count).filter(is_new).collect();
        let words = word_starts.iter().map(|&at| {
            let letters = &spellings[at].letters;
            &letters[..letters.partition_point(|&letter| letter != 0)]
        });
        let matcher = if words.len() * FAST_BYTES <= MAX_FAST_BYTES.min(memory.limit() / 8) {
            Matcher::Fast(DFA::builder().prefilter(false).build(words).map_err(too_many)?)
        } else {
            Matcher::Compact(NFA::builder().prefilter(false).build(words).map_err(too_many)?)
        };
        word_starts.push(count);
        let longest_probe = patterns.iter().filter_map(longest_probe).max().unwrap_or(1);
        Ok(Self { patterns, longest_probe, matcher, spellings, word_starts })
    }

    /// Whether a second finder for the same patterns would fit `memory`, with any other seeds.
    pub fn fits_twice(&self, memory: &Memory) -> bool {
        let bytes = |pattern: &Pattern| {
            let is_plain = pattern.sets.iter().all(|set| set.len() == 1);
            let spellings = pattern.seeds.len() * if is_plain { 1 } else { MAX_SPELLINGS };
            spellings * COMPACT_BYTES + size_of_val(&*pattern.sets)
        };
        check_room(2 * self.patterns.iter().map(bytes).sum::<usize>(), memory).is_ok()
    }

    /// Shows `visit` each seed whose probe fits within `letters`, in no order.
    pub fn find(&self, letters: &[u8], visit: &mut dyn FnMut(SeedHit) -> Result<()>) -> Result<()> {
        let mut aligner = Aligner::default();
        let mut on_word = |word: usize, end: usize| {
            for spelling in &self.spellings[self.word_starts[word]..self.word_starts[word + 1]] {
                let pattern = &self.patterns[spelling.pattern as usize];
                let seed = &pattern.seeds[spelling.seed as usize];
                let at = end - seed.letters.len();
                if probe_fits(pattern, seed, letters, at, &mut aligner) {
                    let pattern_start = at as isize - seed.letters.start as isize;
                    let [pattern, seed] = [spelling.pattern, spelling.seed].map(|n| n as usize);
                    visit(SeedHit { pattern, seed, at, pattern_start })?;
                }
            }
            Ok(())
        };
        match &self.matcher {
            Matcher::Fast(automaton) => find_words(automaton, letters, &mut on_word),
            Matcher::Compact(automaton) => find_words(automaton, letters, &mut on_word),
        }
    }
}

/// Fails unless `bytes` for the queries fit half of the memory bound.
pub fn check_room(bytes: usize, memory: &Memory) -> Result<()> {
    if 2 * bytes > memory.limit() {
        return Err(Error::MemoryLimit { what: "the table of queries", needed: 2 * bytes as u64 });
    }
    Ok(())
}

fn too_many(error: BuildError) -> Error {
    Error::Invalid(format!("there are too many queries for one search: {error}"))
}

fn longest_probe(pattern: &Pattern) -> Option<usize> {
    let len = |seed: &Seed| seed.probe.len() + seed.max_differences.min(pattern.drift());
    pattern.seeds.iter().map(len).max()
}

fn spelling_count(pattern: &Pattern) -> usize {
    let of_seed = |seed: &Seed| -> usize {
        pattern.sets[seed.letters.clone()].iter().map(|set| set.len()).product()
    };
    pattern.seeds.iter().map(of_seed).sum()
}

/// All words that fit `sets`.
fn spell(sets: &[LetterSet]) -> Vec<[u8; MAX_SEED_LEN]> {
    let mut words = vec![[0; MAX_SEED_LEN]];
    for (at, set) in sets.iter().enumerate() {
        let continued = |mut word: [u8; MAX_SEED_LEN]| {
            set.letters().map(move |letter| {
                word[at] = letter;
                word
            })
        };
        words = words.into_iter().flat_map(continued).collect();
    }
    words
}

/// Whether the probe of `seed` fits `letters`, in which the seed starts at `at`.
#[inline]
fn probe_fits(
    pattern: &Pattern,
    seed: &Seed,
    letters: &[u8],
    at: usize,
    aligner: &mut Aligner,
) -> bool {
    let most = seed.max_differences;
    if pattern.has_indels && most > 0 {
        let sets_before = &pattern.sets[seed.probe.start..seed.letters.start];
        let sets_after = &pattern.sets[seed.letters.end..seed.probe.end];
        let Some(spent) = aligner.align_end(sets_before, &letters[..at], most) else {
            return false;
        };
        let letters_after = &letters[at + seed.letters.len()..];
        return aligner.align_start(sets_after, letters_after, most - spent).is_some();
    }
    let start = at.checked_sub(seed.letters.start - seed.probe.start);
    let probed = start.and_then(|start| letters.get(start..start + seed.probe.len()));
    probed.and_then(|probed| mismatches(&pattern.sets[seed.probe.clone()], probed, most)).is_some()
}

/// Calls `on_word(word, end)` once for each occurrence of a word of `automaton`.
fn find_words(
    automaton: &impl Automaton,
    letters: &[u8],
    on_word: &mut dyn FnMut(usize, usize) -> Result<()>,
) -> Result<()> {
    let start = automaton.start_state(Anchored::No).expect("the automaton is not anchored");
    let step = |state, letter: u8| automaton.next_state(Anchored::No, state, letter);
    let mut report = |state, end: usize| {
        let mut words = 0..if automaton.is_match(state) { automaton.match_len(state) } else { 0 };
        words.try_for_each(|number| on_word(automaton.match_pattern(state, number).as_usize(), end))
    };
    let is_striped = letters.len() >= STRIPES * MIN_STRIPE_LEN;
    let stripe_len = if is_striped { letters.len() / STRIPES } else { 0 };
    let stripes: [_; STRIPES] = std::array::from_fn(|n| &letters[n * stripe_len..][..stripe_len]);
    // A state depends on no more letters than the longest word has.
    let mut states: [_; STRIPES] = std::array::from_fn(|number| {
        let end = number * stripe_len;
        letters[end.saturating_sub(MAX_SEED_LEN)..end].iter().copied().fold(start, step)
    });
    let stepped = |states: [_; STRIPES], at: usize| {
        std::array::from_fn(|number| step(states[number], stripes[number][at]))
    };
    for at in 0..stripe_len {
        states = stepped(states, at);
        if states.iter().any(|&state| automaton.is_special(state)) {
            for (number, state) in states.into_iter().enumerate() {
                report(state, number * stripe_len + at + 1)?;
            }
        }
    }
    let mut state = states[STRIPES - 1];
    for (at, &letter) in letters.iter().enumerate().skip(STRIPES * stripe_len) {
        state = step(state, letter);
        report(state, at + 1)?;
    }
    Ok(())
}
