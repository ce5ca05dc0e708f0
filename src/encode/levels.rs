//! What each level means.

use crate::matching::sync::{Strands, check_tau};
use crate::matching::{POST_SPACING, Sampling};
use crate::support::error::{Error, Result};
use crate::support::memory::Memory;
use crate::support::options::Options;
use crate::text::lane::Lane;

const DEFAULT: u32 = 6;
const MIB: usize = 1 << 20;

/// The family of coders.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// zstd for every stream.
    Fast,
    /// Block sorting, and a model for each kind of stream.
    Balanced,
    /// The slower, stronger forms of those.
    Strong,
}

#[derive(Clone, Copy, Debug)]
pub struct Level {
    pub number: u32,
    pub effort: Effort,
    /// Whether other bytes go through block sorting. If not, they go to zstd at any effort.
    pub sorts: bool,
    /// Whether other bytes go through context mixing in place of block sorting.
    pub mixes: bool,
    pub tau: usize,
    /// The least τ under a tight memory bound.
    tight_tau: usize,
    /// The τ of other bytes. Beside their sorting, dense samples take little time.
    byte_tau: usize,
    /// The stretches of the first upper rung have about so many times τ bytes.
    upper_spacing: usize,
    /// Each rung of the ladder keeps one post in 2 to this power.
    pub thinning: u32,
    /// Where the ladder's second rungs begin. Lower finds better relatives, and takes more entries.
    first_doubled: u32,
    pub index_gaps: bool,
    /// How many recent sources the parser tries after each phrase.
    pub recent_sources: usize,
    /// A shorter gap between two long copies is taken for a mutation, and is not sampled.
    min_sampled_gap: usize,
    /// Whether both indexes are asked at every break of a copy.
    pub is_thorough: bool,
    /// Whether variants are counted even where that gains only a percent or two.
    pub counts_variants_freely: bool,
    /// A frame ends at about this many literals, unless they are bases under the fast model, or
    /// nearly all of the text under the strong block sorter.
    pub sort_block_len: usize,
    /// For the fast levels, and for the backend `zstd`.
    pub zstd_level: i32,
}

/// The default. The other levels say how they differ from it.
const BALANCED: Level = Level {
    number: DEFAULT,
    effort: Effort::Balanced,
    sorts: true,
    mixes: false,
    tau: 256,
    tight_tau: 512,
    byte_tau: 128,
    upper_spacing: 4,
    thinning: 1,
    first_doubled: 2,
    index_gaps: true,
    recent_sources: 2,
    min_sampled_gap: 0,
    is_thorough: false,
    counts_variants_freely: false,
    sort_block_len: 32 * MIB,
    zstd_level: 9,
};
/// A larger τ of bases saves no time: it leaves longer gaps, which are slower. Fewer rungs do.
const FAST: Level = Level {
    sorts: false,
    byte_tau: 512,
    thinning: 3,
    first_doubled: u32::MAX,
    recent_sources: 1,
    min_sampled_gap: 256,
    sort_block_len: 16 * MIB,
    zstd_level: 7,
    ..BALANCED
};
const THOROUGH: Level = Level {
    tight_tau: 0,
    upper_spacing: 1,
    first_doubled: 0,
    is_thorough: true,
    recent_sources: 16,
    counts_variants_freely: true,
    sort_block_len: 64 * MIB,
    ..BALANCED
};
const STRONG: Level = Level { effort: Effort::Strong, ..THOROUGH };

#[rustfmt::skip]
const LEVELS: [Level; 9] = [
    Level { number: 1, effort: Effort::Fast, index_gaps: false, tau: 512, upper_spacing: 8, thinning: 2, min_sampled_gap: 32, sort_block_len: 4 * MIB, zstd_level: 3, ..FAST },
    Level { number: 2, index_gaps: false, ..FAST },
    Level { number: 3, ..FAST },
    Level { number: 4, sorts: true, thinning: 2, recent_sources: 2, min_sampled_gap: 32, ..FAST },
    Level { number: 5, byte_tau: 256, min_sampled_gap: 32, thinning: 2, sort_block_len: 24 * MIB, ..BALANCED },
    BALANCED,
    Level { number: 7, tau: 128, zstd_level: 15, ..THOROUGH },
    Level { number: 8, tau: 256, zstd_level: 17, ..STRONG },
    Level { number: 9, mixes: true, tau: 64, byte_tau: 64, sort_block_len: 96 * MIB, zstd_level: 19, ..STRONG },
];

impl Level {
    /// The level that `options` ask for, with their τ.
    pub fn of(options: &Options) -> Result<Self> {
        let number = options.level.unwrap_or(DEFAULT);
        let level = LEVELS.iter().find(|level| level.number == number);
        let level = level.ok_or_else(|| {
            Error::Invalid(format!("the level must be from 1 to 9, not {number}"))
        })?;
        let Some(tau) = options.tau else { return Ok(*level) };
        check_tau(tau)?;
        Ok(Self { tau, tight_tau: tau, byte_tau: tau, ..*level })
    }

    /// The level with a smaller far index, if `memory` is tight. That costs a few percent.
    pub fn within(self, memory: &Memory) -> Self {
        const TIGHT: usize = 512 << 20;
        if memory.limit() >= TIGHT {
            return self;
        }
        // Under the least bounds, denser samples of the chunks in flight would not fit.
        const VERY_TIGHT: usize = 64 << 20;
        const LEAST_TAU: usize = 256;
        let least_tau = if memory.limit() < VERY_TIGHT { LEAST_TAU } else { 0 };
        let tau = self.tau.max(self.tight_tau).max(least_tau);
        const LEAST_DOUBLED: u32 = 3;
        let first_doubled = self.first_doubled.max(LEAST_DOUBLED);
        let thinning = self.thinning.max(2);
        Self { tau, byte_tau: self.byte_tau.max(tau), thinning, first_doubled, ..self }
    }

    /// The level that samples other bytes as it does bases.
    pub fn with_one_tau(self) -> Self {
        Self { byte_tau: self.tau, ..self }
    }

    pub fn sampling(self, lane: Lane) -> Sampling {
        /// Proteins, and the notes on one gene, are shorter than the usual τ.
        const SHORT_TAU_SHARE: usize = 4;
        const MIN_SHORT_TAU: usize = 32;
        let short_tau = (self.tau / SHORT_TAU_SHARE).max(MIN_SHORT_TAU.min(self.tau));
        let (tau, strands) = match lane {
            Lane::Bases => (self.tau, Strands::Both),
            Lane::Bytes => (self.byte_tau, Strands::One),
            Lane::Notes | Lane::Residues => (short_tau, Strands::One),
        };
        Sampling {
            tau: strands.fit(tau),
            strands,
            first_rank: (tau * self.upper_spacing / POST_SPACING).max(1).ilog2(),
            thinning: self.thinning,
            first_doubled: self.first_doubled,
            min_sampled_gap: self.min_sampled_gap,
        }
    }
}
