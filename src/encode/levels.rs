//! What each level means.

use crate::matching::sync::check_tau;
use crate::support::error::{Error, Result};
use crate::support::options::Options;

const DEFAULT: u32 = 6;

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
    pub tau: usize,
    pub index_gaps: bool,
    /// How many recent sources the parser tries after each phrase.
    pub recent_sources: usize,
    /// A frame ends at about this many literals, or more where they are block-sorted.
    pub block_len: usize,
    /// For the fast levels, and for `--backend zstd`.
    pub zstd_level: i32,
}

const fn level(
    number: u32,
    effort: Effort,
    tau: usize,
    index_gaps: bool,
    recent_sources: usize,
    block_mib: usize,
    zstd_level: i32,
) -> Level {
    Level {
        number,
        effort,
        tau,
        index_gaps,
        recent_sources,
        block_len: block_mib << 20,
        zstd_level,
    }
}

#[rustfmt::skip]
const LEVELS: [Level; 9] = [
    //       effort            tau   gaps   recent block zstd
    level(1, Effort::Fast,     512,  false, 1,     4,    3),
    level(2, Effort::Fast,     512,  true,  2,     16,   5),
    level(3, Effort::Fast,     512,  true,  4,     16,   9),
    level(4, Effort::Balanced, 2048, true,  2,     8,    9),
    level(5, Effort::Balanced, 1024, true,  2,     12,   9),
    level(6, Effort::Balanced, 512,  true,  2,     16,   9),
    level(7, Effort::Balanced, 128,  true,  16,    64,   15),
    level(8, Effort::Strong,   256,  true,  16,    64,   17),
    level(9, Effort::Strong,   64,   true,  16,    96,   19),
];

impl Level {
    /// The level that `options` ask for, with their τ.
    pub fn of(options: &Options) -> Result<Self> {
        let number = options.level.unwrap_or(DEFAULT);
        let level = LEVELS.iter().find(|level| level.number == number);
        let level = level.ok_or_else(|| {
            Error::Invalid(format!("the level must be from 1 to 9, not {number}"))
        })?;
        let tau = options.tau.unwrap_or(level.tau);
        check_tau(tau)?;
        Ok(Self { tau, ..*level })
    }
}
