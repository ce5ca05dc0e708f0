//! Decodes the names and lengths of a member's files.

use crate::container::{IndexEntry, index_blobs, index_entries};
use crate::support::error::Result;
use crate::support::memory::Memory;

/// The entries of an index record, which are checked to add up to `content_len`.
pub fn decode_index(payload: &[u8], content_len: u64, memory: &Memory) -> Result<Vec<IndexEntry>> {
    let [names, lens] = index_blobs(payload)?;
    index_entries(&names.decode(memory)?, &lens.decode(memory)?, content_len)
}
