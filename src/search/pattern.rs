//! A query on one strand, and its seeds.
//!
//! A query that allows k differences is cut into k + 1 *sections*, so a hit has one of them intact.
//! A *seed* is a few letters of a section. Short seeds also occur by chance, so neighbouring
//! sections are put into groups. If each group of g sections had g differences, there would be
//! k + 1 in all. So a hit has a group with at most g − 1, and that group has an intact section.
//!
//! ```text
//! sections, k = 3   |--------|--------|--------|--------|
//! seeds               ======   ======   ======   ======
//! groups            |-1 difference----|-1 difference----|
//! ```
//!
//! A seed counts only where its *probe* fits too, which is the part of its group around it.

use std::ops::Range;

use super::letters::{LetterSet, specific_positions};
use super::query::{Query, Tolerance};

/// Longer seeds would make the automaton larger, and spare hardly any probe.
pub const MAX_SEED_LEN: usize = 12;
/// The most spellings that the IUPAC codes of one seed may have.
pub const MAX_SPELLINGS: usize = 64;
/// A group has about this many letters or more, which seldom fit by chance.
const MIN_GROUP_LEN: usize = 18;
/// The longest probe without differences, and with some. The letters that must be read around each
/// border of a store's pieces follow from these.
const MAX_EXACT_PROBE_LEN: usize = 20;
const MAX_LOOSE_PROBE_LEN: usize = 40;

/// A query as it would stand in the text: as it is, or on the other strand.
#[derive(Clone)]
pub struct Pattern {
    /// The number of its query.
    pub query: usize,
    pub is_reverse: bool,
    /// False for the other strand of a protein. That means nothing in itself, but a store may hold
    /// a protein as a reversed copy of it.
    pub is_reported: bool,
    pub sets: Vec<LetterSet>,
    pub max_differences: usize,
    /// Whether differences may be insertions and deletions.
    pub has_indels: bool,
    pub seeds: Vec<Seed>,
}

/// All ranges count from the start of the pattern.
#[derive(Clone, Debug)]
pub struct Seed {
    pub letters: Range<usize>,
    /// It includes `letters`.
    pub probe: Range<usize>,
    /// The most differences in the probe.
    pub max_differences: usize,
}

impl Pattern {
    /// The patterns of the query `number`: first as it is, and then on the other strand.
    pub fn both_strands(number: usize, query: &Query, tolerance: Tolerance) -> [Self; 2] {
        let sets = query.sets();
        let max_differences = tolerance.differences_in(sets.len());
        let forward = Self {
            query: number,
            is_reverse: false,
            is_reported: true,
            max_differences,
            has_indels: max_differences > 0 && matches!(tolerance, Tolerance::Identity(_)),
            seeds: choose_seeds(&sets, max_differences),
            sets,
        };
        forward.with_other_strand(!query.is_protein())
    }

    /// This pattern and its mirror image. Their seeds are mirror images too, so that a reversed
    /// copy of a seed is again a seed.
    pub fn with_other_strand(self, is_reported: bool) -> [Self; 2] {
        let len = self.sets.len();
        let mirrored = |range: &Range<usize>| len - range.end..len - range.start;
        let mirrored_seed = |seed: &Seed| Seed {
            letters: mirrored(&seed.letters),
            probe: mirrored(&seed.probe),
            ..*seed
        };
        let reverse = Self {
            is_reverse: true,
            is_reported,
            sets: self.sets.iter().rev().map(|set| set.complement()).collect(),
            seeds: self.seeds.iter().map(mirrored_seed).collect(),
            ..self
        };
        [self, reverse]
    }

    /// How many letters the sections could do without, and each still have a seed of full length.
    pub fn spare_len(&self) -> usize {
        specific_positions(&self.sets).count().saturating_sub(MAX_SEED_LEN * self.seeds.len())
    }

    /// The pattern with seeds that keep clear of `ranges`, which have at most its spare letters.
    pub fn avoiding(self, ranges: &[Range<usize>]) -> Self {
        let mut sets = self.sets.clone();
        ranges.iter().for_each(|range| sets[range.clone()].fill(LetterSet::of(*b"ACGT")));
        Self { seeds: choose_seeds(&sets, self.max_differences), ..self }
    }

    /// How far indels can move a letter of a hit from its place in the pattern.
    pub fn drift(&self) -> usize {
        if self.has_indels { self.max_differences } else { 0 }
    }

    /// The range of the text within which any hit lies that would start at `start` without indels.
    pub fn extent(&self, start: isize) -> Range<isize> {
        start - self.drift() as isize..start + (self.sets.len() + self.drift()) as isize
    }
}

/// Cuts `sets` into sections that have equally many specific positions, and takes a seed from each.
fn choose_seeds(sets: &[LetterSet], max_differences: usize) -> Vec<Seed> {
    let specific = Vec::from_iter(specific_positions(sets));
    let section_count = max_differences + 1;
    let sections = |numbers: Range<usize>| {
        let [first, end] = [numbers.start, numbers.end].map(|n| n * specific.len() / section_count);
        specific[first]..specific[end - 1] + 1
    };
    let least_in_group = (MIN_GROUP_LEN * section_count).div_ceil(specific.len());
    let group_count = (section_count / least_in_group).max(1);
    let mut seeds = Vec::new();
    for group in 0..group_count {
        let numbers =
            group * section_count / group_count..(group + 1) * section_count / group_count;
        let max_differences = numbers.len() - 1;
        let probe_len =
            if max_differences == 0 { MAX_EXACT_PROBE_LEN } else { MAX_LOOSE_PROBE_LEN };
        for number in numbers.clone() {
            let letters = rarest_stretch(sets, sections(number..number + 1));
            let probe = widened(&letters, probe_len, sections(numbers.clone()));
            seeds.push(Seed { letters, probe, max_differences });
        }
    }
    seeds
}

/// Of the stretches in `section` that may be a seed, the first that is least likely by chance.
fn rarest_stretch(sets: &[LetterSet], section: Range<usize>) -> Range<usize> {
    // Each is the chance to fit random bases, times 4 to the power of `MAX_SEED_LEN`.
    let mut least_chance = usize::MAX;
    let mut rarest = section.clone();
    for start in section.clone() {
        let mut spellings = 1;
        for end in start + 1..=section.end.min(start + MAX_SEED_LEN) {
            spellings *= sets[end - 1].len();
            let chance = spellings << (2 * (MAX_SEED_LEN - (end - start)));
            if spellings <= MAX_SPELLINGS && chance < least_chance {
                least_chance = chance;
                rarest = start..end;
            }
        }
    }
    rarest
}

/// `range`, grown on both sides to `len` as far as `bounds` allow.
fn widened(range: &Range<usize>, len: usize, bounds: Range<usize>) -> Range<usize> {
    let centered = range.start.saturating_sub((len - range.len()) / 2);
    let start = centered.min(bounds.end.saturating_sub(len)).max(bounds.start);
    start..bounds.end.min(start + len)
}
