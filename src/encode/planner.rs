//! Chooses from the data how to parse each chunk of a lane, and how to code its literals.
//!
//! A trial on an excerpt of the chunk's gaps says what they are made of. Where the gaps are too few
//! to tell, the chunks before count for more. So the plan follows the data when its kind changes.
//! Where that leaves doubt about other bytes, [`approach`] decides, and its choice holds for a while.

use super::approach::{self, Approach, MIN_WINDOW_LEN, Plans};
use super::density::Challenge;
use super::levels::{Effort, Level};
use super::plan::Plan;
use crate::backend::{Codec, Resources, base_percent, write_blob};
use crate::matching::{Alphabet, BIT, ChunkView, Cover, Tuning};
use crate::support::error::Result;
use crate::support::options::Backend;
use crate::text::lane::Lane;

/// Gaps with at least this share of bases, in percent, may be bases. With the second they are.
const MIN_BASE_PERCENT: usize = 30;
const SURE_BASE_PERCENT: usize = 90;
/// An approach holds for so much text, so that its trials take a few percent of the time.
const APPROACH_SPAN: usize = 16 << 20;
/// The gaps in so much of the first text are indexed under any approach.
const ALWAYS_INDEXED_LEN: usize = 3 << 20;
/// At this price of a literal, a phrase pays from about 600 bytes on.
const LEAST_PRICE: u64 = BIT / 16;
/// At this one it pays from about 400. A log then takes a tenth less time, for under 1% in size.
const QUICK_SORTING_PRICE: u64 = 3 * BIT / 32;
/// Sequences of which the LPF phrases cover less, in percent, count as divergent.
const MIN_COVERED_PERCENT: u64 = 75;
/// Divergent sequences are a mosaic of many earlier ones, so more recent sources are worth trying.
const DIVERGENT_SOURCES: usize = 4;
/// Gaps with at least these shares of zeros and of bytes beyond ASCII, in percent, are binary.
const MIN_ZERO_PERCENT: usize = 5;
const MIN_HIGH_PERCENT: usize = 10;
/// A program is made of parts that have each moved by their own amount.
const BINARY_SOURCES: usize = 4;
/// The trial takes this many bytes of the gaps, in this many pieces.
const EXCERPT_LEN: usize = 64 << 10;
const EXCERPT_PIECES: usize = 32;
/// The earlier trials count as an excerpt of at most this length.
const MAX_EARLIER_WEIGHT: usize = EXCERPT_LEN / 2;
/// The share that the LPF phrases cover is taken over about this much text.
const COVER_MEMORY: usize = 256 << 20;
/// Among other bytes, that share counts only phrases of this length. Every level finds most of
/// those, so the price of a literal does not rise with the level.
const LONG_REPEAT: usize = 1 << 10;

/// What an excerpt of gaps is like.
#[derive(Clone, Copy, Debug, Default)]
pub struct Trial {
    excerpt_len: usize,
    base_percent: usize,
    /// The share of the excerpts that looked binary.
    binary_percent: usize,
    /// What a byte costs under the fastest coder, in units of [`BIT`].
    price: usize,
}

impl Trial {
    /// Tries the gaps that `cover` leaves in `text`, which is its chunk.
    pub fn new(text: &[u8], cover: &Cover, resources: Resources) -> Result<Self> {
        Self::of(&excerpt_gaps(text, cover), resources)
    }

    pub fn of(excerpt: &[u8], resources: Resources) -> Result<Self> {
        let percent = |test: fn(&&u8) -> bool| {
            100 * excerpt.iter().filter(test).count() / excerpt.len().max(1)
        };
        let base_percent = base_percent(excerpt);
        let is_bases = base_percent >= MIN_BASE_PERCENT;
        let is_sure = base_percent >= SURE_BASE_PERCENT;
        let price = if is_sure { 2 * BIT } else { trial_price(excerpt, resources)? } as usize;
        let is_binary = !is_bases
            && percent(|&&byte| byte == 0) >= MIN_ZERO_PERCENT
            && percent(|byte| !byte.is_ascii()) >= MIN_HIGH_PERCENT;
        let binary_percent = 100 * usize::from(is_binary);
        Ok(Self { excerpt_len: excerpt.len(), base_percent, binary_percent, price })
    }

    /// The alphabet of a `lane` that has such gaps.
    pub fn alphabet(self, lane: Lane) -> Alphabet {
        match lane {
            Lane::Residues => Alphabet::Residues,
            _ if self.base_percent >= MIN_BASE_PERCENT => Alphabet::Bases,
            // The gaps of one program may look otherwise now and then, and must keep their index.
            _ if self.binary_percent > 0 => Alphabet::Binary,
            _ => Alphabet::Bytes,
        }
    }

    /// The mean of this trial and a `later` one, by the lengths of their excerpts.
    fn merged(self, later: Self) -> Self {
        let weight = self.excerpt_len.min(MAX_EARLIER_WEIGHT);
        let excerpt_len = weight + later.excerpt_len;
        let mean = |own, other| (own * weight + other * later.excerpt_len) / excerpt_len.max(1);
        let base_percent = mean(self.base_percent, later.base_percent);
        let binary_percent = mean(self.binary_percent, later.binary_percent);
        Self { excerpt_len, base_percent, binary_percent, price: mean(self.price, later.price) }
    }
}

/// Evenly spread pieces of the gaps.
fn excerpt_gaps(text: &[u8], cover: &Cover) -> Vec<u8> {
    let stride = cover.gap_len() / EXCERPT_PIECES + 1;
    let piece_len = stride.min(EXCERPT_LEN / EXCERPT_PIECES);
    let margin = (stride - piece_len) / 2;
    let mut excerpt = Vec::new();
    // Pieces are placed in the gaps as if those stood in a row.
    let mut passed = 0;
    for gap in cover.gaps() {
        let bytes = &text[gap.start - cover.range.start..][..gap.len()];
        let end = passed + gap.len();
        let within = |place: usize| place.clamp(passed, end) - passed;
        for piece in passed / stride..=end / stride {
            let first = piece * stride + margin;
            excerpt.extend_from_slice(&bytes[within(first)..within(first + piece_len)]);
        }
        passed = end;
    }
    excerpt
}

/// What a byte of `excerpt` costs under the fastest coder, in units of [`BIT`].
pub fn trial_price(excerpt: &[u8], resources: Resources) -> Result<u64> {
    let mut blob = Vec::new();
    write_blob(&mut blob, excerpt, &[Codec::Zstd], Resources { zstd_level: 1, ..resources })?;
    Ok(8 * BIT * blob.len() as u64 / excerpt.len().max(1) as u64)
}

/// The family of coders for all streams but the literals, or `None` to store them.
pub fn effort(level: Level, backend: Backend) -> Option<Effort> {
    match backend {
        Backend::None => None,
        Backend::Zstd => Some(Effort::Fast),
        Backend::Bwt | Backend::Bsc if level.effort == Effort::Fast => Some(Effort::Balanced),
        Backend::Auto | Backend::Bwt | Backend::Bsc => Some(level.effort),
    }
}

/// Makes the plans of one lane.
pub struct Planner {
    lane: Lane,
    level: Level,
    backend: Backend,
    /// The text before the segment, which no coder of its literals sees.
    earlier_len: usize,
    gaps: Trial,
    recent_text_len: usize,
    recent_gap_len: usize,
    /// The last choice of an approach, and where in the text it ends.
    approach: Option<(Approach, usize)>,
}

impl Planner {
    pub fn new(lane: Lane, level: Level, backend: Backend, earlier_len: usize) -> Self {
        Self {
            lane,
            level,
            backend,
            earlier_len,
            gaps: Trial::default(),
            recent_text_len: 0,
            recent_gap_len: 0,
            approach: None,
        }
    }

    /// Takes in what is known of the next chunk, and returns the plan that follows from its letters.
    pub fn plan(&mut self, cover: &Cover, trial: Trial) -> Plan {
        self.gaps = self.gaps.merged(trial);
        if self.recent_text_len > COVER_MEMORY {
            self.recent_text_len /= 2;
            self.recent_gap_len /= 2;
        }
        self.recent_text_len += cover.range.len();
        let least_len = if self.lane == Lane::Bytes { LONG_REPEAT } else { 0 };
        let lens = cover.phrases.iter().map(|phrase| phrase.len).filter(|&len| len >= least_len);
        self.recent_gap_len += cover.range.len() - lens.sum::<usize>();
        self.plan_as(self.gaps.alphabet(self.lane), cover, trial)
    }

    /// Puts the `planned` way for the chunk in `view` to the test, if it is in doubt.
    pub fn review(
        &mut self,
        planned: Plan,
        view: ChunkView,
        cover: &Cover,
        trial: Trial,
        resources: Resources,
    ) -> Result<Plan> {
        let is_modelled = !matches!(planned.literals, Codec::Stored | Codec::Zstd);
        let may_be_bases = (MIN_BASE_PERCENT..SURE_BASE_PERCENT).contains(&self.gaps.base_percent);
        let was_sorting = matches!(self.approach, Some((Approach::Sorting, _)));
        let is_text = planned.tuning.alphabet == Alphabet::Bytes;
        let is_in_doubt = may_be_bases || planned.challenge.is_some() || is_text && was_sorting;
        if self.lane != Lane::Bytes || !is_modelled || !is_in_doubt {
            return Ok(planned);
        }
        let phrases = self.plan_as(Alphabet::Bytes, cover, trial);
        let seen_len = cover.range.start - self.earlier_len;
        let tuning = Tuning {
            literal_price: if self.level.is_thorough { LEAST_PRICE } else { QUICK_SORTING_PRICE },
            // Relatives may yet come, and the first text would be their source.
            index_gaps: phrases.tuning.index_gaps && seen_len < ALWAYS_INDEXED_LEN,
            ..phrases.tuning
        };
        let sorting = Plan { tuning, challenge: None, is_sparse: true, ..phrases };
        let plans = Plans { bases: may_be_bases.then_some(planned), phrases, sorting };
        let present = self.approach.map(|(approach, _)| approach);
        let holds = |(approach, end)| cover.range.start < end && plans.of(approach).is_some();
        if !self.approach.is_some_and(holds) && view.own.len() >= MIN_WINDOW_LEN {
            let sampling = self.level.sampling(self.lane);
            let chosen = approach::choose(view, cover, plans, present, sampling, resources)?;
            // An early choice rests on little, and is tried again sooner.
            self.approach = Some((chosen, cover.range.end + seen_len.min(APPROACH_SPAN)));
        }
        Ok(self.approach.and_then(|(approach, _)| plans.of(approach)).unwrap_or(planned))
    }

    /// The plan for the chunk of `cover`, if its gaps have this `alphabet`.
    fn plan_as(&self, alphabet: Alphabet, cover: &Cover, trial: Trial) -> Plan {
        let covered_percent = 100 - (100 * self.recent_gap_len / self.recent_text_len) as u64;
        let literals = self.literal_codec(alphabet);
        let is_divergent = literals == Codec::Dna && covered_percent < MIN_COVERED_PERCENT;
        let is_noise = trial.price as u64 >= 8 * BIT && trial.excerpt_len > EXCERPT_LEN / 2;
        let least_sources = match alphabet {
            Alphabet::Binary => BINARY_SOURCES,
            _ if is_divergent => DIVERGENT_SOURCES,
            _ => 0,
        };
        let tuning = Tuning {
            literal_price: self.literal_price(alphabet, literals, covered_percent),
            alphabet,
            index_gaps: self.indexes_gaps() && !is_noise,
            recent_sources: self.level.recent_sources.max(least_sources),
            // The copies of a program break at every address, and each may be followed by any other.
            is_thorough: self.level.is_thorough || alphabet == Alphabet::Binary,
            reverses: true,
            substitutes: alphabet == Alphabet::Bases
                && !matches!(literals, Codec::Stored | Codec::Zstd),
        };
        // Where long repeats cover most, the price is high already. Programs gain little from more.
        let is_in_doubt = self.lane == Lane::Bytes
            && alphabet == Alphabet::Bytes
            && tuning.index_gaps
            && covered_percent < MIN_COVERED_PERCENT;
        let challenge = is_in_doubt.then(|| self.challenge(tuning, literals, cover));
        Plan { tuning, literals, challenge, is_sparse: false }
    }

    /// A parse with many more phrases than the `planned` one.
    fn challenge(&self, planned: Tuning, literals: Codec, cover: &Cover) -> Challenge {
        /// A block of literals stands for a few times as much text.
        const TEXT_PER_BLOCK: usize = 4;
        let tuning = Tuning {
            literal_price: planned.literal_price.max(self.gaps.price as u64),
            recent_sources: planned.recent_sources.max(BINARY_SOURCES),
            is_thorough: true,
            ..planned
        };
        let codec = if literals == Codec::Zstd { Codec::Zstd } else { Codec::Bwt };
        let block_start =
            cover.range.start.saturating_sub(TEXT_PER_BLOCK * self.level.sort_block_len);
        Challenge { tuning, codec, seen_from: block_start.max(self.earlier_len) }
    }

    pub fn indexes_gaps(&self) -> bool {
        self.level.index_gaps && self.backend != Backend::None
    }

    fn literal_codec(&self, alphabet: Alphabet) -> Codec {
        let is_modelled_dna = self.backend == Backend::Auto && alphabet == Alphabet::Bases;
        match effort(self.level, self.backend) {
            None => Codec::Stored,
            Some(Effort::Fast) => Codec::Zstd,
            Some(_) if self.backend == Backend::Bsc => Codec::Bsc,
            Some(_) if self.backend == Backend::Auto && alphabet == Alphabet::Residues => {
                Codec::Amino
            }
            // Without the gap index, short repeats stay among the literals. zstd finds them there,
            // and the models of bases do not.
            Some(_) if is_modelled_dna && !self.level.index_gaps => Codec::Zstd,
            Some(Effort::Balanced) if is_modelled_dna => Codec::Dna,
            Some(Effort::Strong) if is_modelled_dna => Codec::DnaStrong,
            Some(_) if self.backend == Backend::Auto && !self.level.sorts => Codec::Zstd,
            Some(Effort::Balanced) => Codec::Bwt,
            Some(Effort::Strong) if self.backend == Backend::Auto && self.level.mixes => Codec::Cm,
            Some(Effort::Strong) => Codec::BwtStrong,
        }
    }

    /// What a repeated byte costs if no phrase covers it.
    fn literal_price(&self, alphabet: Alphabet, literals: Codec, covered_percent: u64) -> u64 {
        // A coder of bytes finds short repeats too, and pays a share of a novel byte's price.
        const ZSTD_SHARE: u64 = 4;
        const SORTED_SHARE: u64 = 8;
        /// Annotation is made of a few thousand words, which sort well.
        const NOTES_PRICE: u64 = 5 * BIT / 8;
        const BINARY_PERCENT: u64 = 20;
        let novel = self.gaps.price as u64;
        // Where long repeats cover much, short ones are mostly their remnants and cheap to resume.
        // So the price rises steeply, by up to two fifths of a novel byte's.
        let remnant_bonus = 2 * novel * covered_percent.pow(3) / (5 * 100u64.pow(3));
        let price = match (alphabet, literals) {
            (Alphabet::Bases, _) => 2 * BIT,
            (Alphabet::Residues, _) => 4 * BIT,
            (_, Codec::Bwt | Codec::BwtStrong | Codec::Cm) if self.lane == Lane::Notes => {
                NOTES_PRICE
            }
            (_, Codec::Stored | Codec::Zstd) => (novel / ZSTD_SHARE).min(2 * BIT),
            // Sorting gains less on a program, and nothing from the release that it resembles.
            (Alphabet::Binary, _) => novel * (BINARY_PERCENT + covered_percent) / 100,
            _ => (novel / SORTED_SHARE + remnant_bonus).min(2 * BIT),
        };
        /// Context mixing pays less for a repeat than block sorting does.
        const MIXED_PERCENT: u64 = 45;
        let is_mixed = literals == Codec::Cm && self.lane == Lane::Bytes;
        (if is_mixed { price * MIXED_PERCENT / 100 } else { price }).max(LEAST_PRICE)
    }
}
