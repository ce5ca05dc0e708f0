//! The segment that wraps the parity of an archive of format 1.
//!
//! Release 1.0.0 allows nothing between segments, but it skips optional blocks within one. So the
//! packets get a segment to themselves, which continues the one before and has no content.

use xxhash_rust::xxh3::xxh3_64;

use crate::container::block::{CHECK_LEN, MAGIC, Seed, kind};
use crate::container::end::End;
use crate::container::start::Start;

/// The bytes before the first packet: a magic, and a start with a link.
pub const LEAD_LEN: usize = MAGIC.len() + 2 + 12 + CHECK_LEN;
/// The bytes behind the last packet: an index and an end.
pub const CLOSE_LEN: usize = (2 + 6 + CHECK_LEN) + (2 + 9 + CHECK_LEN);
/// An index without files: two stored blobs of no bytes.
const EMPTY_INDEX: [u8; 6] = [0; 6];

/// What leads the packets behind a segment that ends with `last_check`, and the first one's seed.
pub fn lead(last_check: u64) -> (Vec<u8>, Seed) {
    let start = Start { continues: Some(last_check), ..Start::default() };
    let mut seed = Seed::OF_START;
    let start_block = seed.seal(kind::START, &start.encode());
    ([&MAGIC[..], &start_block].concat(), seed)
}

/// What closes the segment behind the packet that left `seed`.
pub fn close(mut seed: Seed) -> Vec<u8> {
    let end = End { content_len: 0, checksum: xxh3_64(&[]) };
    [seed.seal(kind::INDEX, &EMPTY_INDEX), seed.seal(kind::END, &end.encode(None))].concat()
}
