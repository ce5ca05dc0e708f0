//! Finds one wrong bit in a unit, by the unit's check alone.
//!
//! A check has 64 bits and a block fewer than 2^33, so the one flip that satisfies it is the true
//! one, but for a chance of less than one in a billion.

use super::budget::SearchBudget;
use super::format1::{self, Diligence};
use crate::container::Checksum;
use crate::container::block::BlockSpan;
use crate::container::commit::AREA_LEN;
use crate::container::walker::{Due, Walker};
use crate::support::runtime::Runtime;
use crate::support::version::Version;

/// A magic, or a block's kind and length. A flip there moves the check, so each is simply tried.
const MAX_HEAD_LEN: usize = 6;

/// Flips the one bit that lets `walker` go on, if there is one.
pub fn mend(
    bytes: &mut [u8],
    walker: Walker,
    diligence: Diligence,
    budget: &mut SearchBudget,
    runtime: &Runtime,
) -> bool {
    let tried_len = if walker.due == Due::CommitArea { AREA_LEN } else { MAX_HEAD_LEN };
    let mut bits = 8 * walker.offset..8 * bytes.len().min(walker.offset + tried_len);
    let mut tries = |bytes: &mut [u8], bit: usize| {
        bytes[bit / 8] ^= 1 << (bit % 8);
        let cost = BlockSpan::at(bytes, walker.offset).map_or(0, |span| span.payload.len());
        let works = budget.spend(cost) && walker.can_go_on(bytes);
        bytes[bit / 8] ^= u8::from(!works) << (bit % 8);
        works
    };
    bits.any(|bit| tries(bytes, bit))
        || wrong_bit(bytes, walker, diligence, runtime).is_some_and(|bit| tries(bytes, bit))
}

/// The wrong bit in the payload or check of the block in front of `walker`, counted in `bytes`.
fn wrong_bit(
    bytes: &[u8],
    walker: Walker,
    diligence: Diligence,
    runtime: &Runtime,
) -> Option<usize> {
    let span = BlockSpan::at(bytes, walker.offset)?;
    let seed = walker.due_seed();
    let stored = span.stored_check(bytes);
    let computed = span.computed_check(bytes, seed);
    if (stored ^ computed).is_power_of_two() {
        return Some(8 * span.payload.end + (stored ^ computed).ilog2() as usize);
    }
    let bit = match seed.version {
        Version::One => format1::wrong_bit(bytes, &span, seed.previous, diligence, runtime)?,
        Version::Two => {
            let checked_len = span.payload.end - span.start;
            Checksum(computed).wrong_bit(Checksum(stored), checked_len)?
        }
    };
    Some(8 * span.start + bit)
}
