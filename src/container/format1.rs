//! What only format 1 has. Release 1.0.0 wrote it, and it is read into the shapes of format 2.
//!
//! A frame of format 1 has one text, which is held in the lane of bases whatever it is made of. A
//! segment has no commit area, so it cannot grow in place. `parity::format1` says how it gets parity.

use xxhash_rust::xxh3::Xxh3;

use super::streams::LaneStream;
use crate::support::error::{Result, ensure};
use crate::support::varbyte::Cursor;
use crate::text::lane::Lane;

/// A frame numbers this many streams of the layout, and then those of its one text.
const LAYOUT_STREAMS: u8 = 4;

/// The check of a block: the XXH3-64 of `parts` in a row. A start has this check in every format.
pub fn block_check(parts: [&[u8]; 3]) -> u64 {
    let mut hasher = Xxh3::new();
    parts.iter().for_each(|part| hasher.update(part));
    hasher.digest()
}

/// Reads the length of a frame's text and its number of tokens, which follow its `content_len`.
pub fn read_text_sizes(
    cursor: &mut Cursor,
    content_len: usize,
    max_tokens: usize,
) -> Result<(usize, usize)> {
    let text_len = cursor.size(content_len)?;
    let token_count = cursor.size(text_len.min(max_tokens))?;
    Ok((text_len, token_count))
}

/// The number in format 2 of the stream that is stored as `number`, if there is such a stream.
pub fn stream_number(number: u8) -> Option<u8> {
    let Some(place) = number.checked_sub(LAYOUT_STREAMS) else { return Some(number) };
    let known = &LaneStream::ALL[..=LaneStream::Literals as usize];
    Some(known.get(usize::from(place))?.number(Lane::Bases))
}

/// Fails unless `link` is the last check of the `lineage`. There are no shards in format 1, so a
/// segment can continue only the one right before it.
pub fn check_link(link: u64, lineage: &[u64]) -> Result<()> {
    ensure(lineage.last() == Some(&link), "a segment does not follow the one it continues")
}
