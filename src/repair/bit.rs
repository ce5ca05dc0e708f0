//! Finds one wrong bit in a unit, by the unit's check alone.
//!
//! A check has 64 bits and a block fewer than 2^33, so the one flip that satisfies it is the true
//! one, but for a chance of less than one in a billion.

use super::budget::SearchBudget;
use super::format1::xxh3;
use super::walk::{Due, Walk};
use crate::container::Checksum;
use crate::container::block::BlockSpan;
use crate::container::commit::AREA_LEN;
use crate::support::runtime::Runtime;
use crate::support::version::Version;

/// A magic, or a block's kind and length. A flip there moves the check, so each is simply tried.
const MAX_HEAD_LEN: usize = 6;

/// How long to search in format 1, where the time grows with the square of a block's length.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Diligence {
    /// A fraction of a second.
    Glance,
    /// Seconds for the usual blocks, and minutes for the longest.
    Thorough,
}

impl Diligence {
    fn longest_block(self) -> usize {
        match self {
            Self::Glance => 512 << 10,
            Self::Thorough => 32 << 20,
        }
    }
}

/// Whether the block in front of `walk` is one that only a thorough search takes on.
pub fn needs_diligence(bytes: &[u8], walk: Walk) -> bool {
    let lens = Diligence::Glance.longest_block()..Diligence::Thorough.longest_block();
    let is_long = |span: BlockSpan| lens.contains(&span.payload.len());
    walk.due == Due::Block
        && walk.seed.version == Version::One
        && BlockSpan::at(bytes, walk.offset).is_some_and(is_long)
}

/// Flips the one bit that lets `walk` go on, if there is one.
pub fn mend(
    bytes: &mut [u8],
    walk: Walk,
    diligence: Diligence,
    budget: &mut SearchBudget,
    runtime: &Runtime,
) -> bool {
    let tried_len = if walk.due == Due::CommitArea { AREA_LEN } else { MAX_HEAD_LEN };
    let mut bits = 8 * walk.offset..8 * bytes.len().min(walk.offset + tried_len);
    let mut tries = |bytes: &mut [u8], bit: usize| {
        bytes[bit / 8] ^= 1 << (bit % 8);
        let cost = BlockSpan::at(bytes, walk.offset).map_or(0, |span| span.payload.len());
        let works = budget.spend(cost) && walk.can_go_on(bytes);
        bytes[bit / 8] ^= u8::from(!works) << (bit % 8);
        works
    };
    bits.any(|bit| tries(bytes, bit))
        || wrong_bit(bytes, walk, diligence, runtime).is_some_and(|bit| tries(bytes, bit))
}

/// The wrong bit in the payload or check of the block in front of `walk`, counted in `bytes`.
fn wrong_bit(bytes: &[u8], walk: Walk, diligence: Diligence, runtime: &Runtime) -> Option<usize> {
    let span = BlockSpan::at(bytes, walk.offset)?;
    let seed = walk.due_seed();
    let stored = span.stored_check(bytes);
    let computed = span.computed_check(bytes, seed);
    if (stored ^ computed).is_power_of_two() {
        return Some(8 * span.payload.end + (stored ^ computed).ilog2() as usize);
    }
    let block = &bytes[span.start..span.payload.end];
    let bit = match seed.version {
        Version::Two => Checksum(computed).wrong_bit(Checksum(stored), block.len())?,
        Version::One if span.payload.len() < diligence.longest_block() => {
            let previous = seed.previous.to_le_bytes();
            let mut hashed = runtime.memory.store();
            hashed.extend(&previous).and_then(|()| hashed.extend(block)).ok()?;
            let bit = runtime.workers.run(|| xxh3::wrong_bit(&hashed, stored))?;
            bit.checked_sub(8 * previous.len())?
        }
        Version::One => return None,
    };
    Some(8 * span.start + bit)
}
