//! What the payloads of several kinds of block have in common.

use crate::support::error::Result;
use crate::support::varbyte::Cursor;

/// The most content in an archive, so that positions fit in 48 bits.
pub const MAX_CONTENT: u64 = 1 << 47;

pub fn read_u64(cursor: &mut Cursor) -> Result<u64> {
    Ok(u64::from_le_bytes(cursor.take(8)?.try_into().expect("eight bytes were taken")))
}
