//! Finds a wrong bit in a block of format 1, or in the start of a segment of any format.
//!
//! The check of these blocks is a hash. Unlike the CRC of format 2 it does not tell where the bit
//! lies, so every bit is tried, and the time grows with the square of the block's length.

mod xxh3;

use crate::container::block::BlockSpan;
use crate::container::walker::{Due, Walker};
use crate::support::runtime::Runtime;
use crate::support::version::Version;

/// How long a search may take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Diligence {
    /// A fraction of a second.
    Glance,
    /// Seconds for the usual blocks, and minutes for the longest.
    Thorough,
}

impl Diligence {
    /// A payload of this length or more is not searched.
    fn payload_limit(self) -> usize {
        match self {
            Self::Glance => 512 << 10,
            Self::Thorough => 32 << 20,
        }
    }
}

/// Whether the block in front of `walker` is one that only a thorough search takes on.
pub fn needs_diligence(bytes: &[u8], walker: Walker) -> bool {
    let lens = Diligence::Glance.payload_limit()..Diligence::Thorough.payload_limit();
    let is_long = |span: BlockSpan| lens.contains(&span.payload.len());
    walker.due == Due::Block
        && walker.seed.version == Version::One
        && BlockSpan::at(bytes, walker.offset).is_some_and(is_long)
}

/// The bit whose flip makes the block at `span` agree with its check, counted from the block's
/// start. `previous` is the check of the block before.
pub fn wrong_bit(
    bytes: &[u8],
    span: &BlockSpan,
    previous: u64,
    diligence: Diligence,
    runtime: &Runtime,
) -> Option<usize> {
    if span.payload.len() >= diligence.payload_limit() {
        return None;
    }
    let previous = previous.to_le_bytes();
    let mut hashed = runtime.memory.store();
    hashed.extend(&previous).ok()?;
    hashed.extend(&bytes[span.start..span.payload.end]).ok()?;
    let stored = span.stored_check(bytes);
    let bit = runtime.workers.run(|| xxh3::wrong_bit(&hashed, stored))?;
    bit.checked_sub(8 * previous.len())
}
