//! Estimates of what the parts of a phrase cost once they are coded.

use crate::matching::kmers::Alphabet;
use crate::text::phrase::Source;

/// The price of one bit.
pub const BIT: u64 = 64;

/// A shift beyond this is no cheaper than a new source.
pub const MAX_SHIFT: usize = 1 << 10;
/// About the least that a phrase costs.
pub const LEAST: u64 = 8 * BIT;

/// The binary logarithm of `value + 1`, as a price, and linear between the powers of two.
#[inline]
fn log(value: u64) -> u64 {
    let exponent = (value + 1).ilog2();
    u64::from(exponent) * BIT + (((value + 1) * BIT) >> exponent) - BIT
}

/// The length of a gap. Most are empty, or one substituted byte.
#[inline]
pub fn gap(len: usize) -> u64 {
    if len <= 1 { 3 * BIT / 2 } else { 3 * BIT + 5 * log(len as u64) / 4 }
}

/// The length of a phrase. In a sequence, mutations strike at random, so all of its digits cost.
#[inline]
pub fn length(len: usize, alphabet: Alphabet) -> u64 {
    let quarters = if alphabet == Alphabet::Bases { 4 } else { 3 };
    4 * BIT + quarters * log(len as u64) / 4
}

/// A source that has not been used lately, for a phrase at `start`.
#[inline]
pub fn new_source(source: Source, start: usize) -> u64 {
    match source {
        Source::Fill(_) => 2 * BIT,
        Source::Forward { distance } => 3 * BIT + log(distance as u64),
        Source::Reverse { mirror } => 4 * BIT + log((2 * start).abs_diff(mirror) as u64),
    }
}

/// A source that lies `shift` bytes off the recent one of this `rank`.
#[inline]
pub fn recent_source(rank: usize, shift: u64) -> u64 {
    let rank_price = if rank == 0 { BIT } else { 4 * BIT + 3 * log(rank as u64) / 2 };
    rank_price + if shift == 0 { 0 } else { 3 * BIT + 3 * log(shift) / 2 }
}
