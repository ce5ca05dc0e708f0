//! Cuts the content into chunks, each of which can be split without the others.
//!
//! The cutter runs on the one serial thread, so it looks at as few bytes as it can.

use crate::support::options::Format;

/// The content that the cutter is shown at a time, and about the length of most chunks.
pub const CHUNK_LEN: usize = 2 << 20;
/// The longest chunk.
pub const MAX_CHUNK_LEN: usize = 32 << 20;

/// What the split of a chunk needs to know of the chunks before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Carry {}

/// Finds the ends of chunks. They depend on the content alone.
pub struct Cutter {
    format: Format,
}

impl Cutter {
    pub fn new(format: Format) -> Self {
        Self { format }
    }

    /// The length of the next chunk, and the carry to split it with.
    ///
    /// `ahead` is the uncut content, and is not empty: [`CHUNK_LEN`] bytes at the first call for a
    /// chunk, or fewer if it is `at_end`. `None` asks for a call with [`CHUNK_LEN`] more, and comes
    /// neither at the end nor at [`MAX_CHUNK_LEN`]. At the end, a chunk may still leave a rest.
    pub fn cut(&mut self, ahead: &[u8], at_end: bool) -> Option<(usize, Carry)> {
        let takes_all = at_end || self.format == Format::Raw;
        Some((if takes_all { ahead.len() } else { cut_point(ahead) }, Carry {}))
    }
}

/// Where a full block is best ended: before a late header, or else after a late line.
pub fn cut_point(block: &[u8]) -> usize {
    /// So many `>` within lines show that this is no FASTA.
    const MAX_TRIES: usize = 16;
    let late_start = block.len() - block.len() / 8;
    let late = &block[late_start..];
    let after_line = |&at: &usize| matches!(block[late_start + at - 1], b'\n' | b'\r');
    let before_header = memchr::memrchr_iter(b'>', late).take(MAX_TRIES).find(after_line);
    let line_end =
        || memchr::memrchr(b'\n', late).or_else(|| memchr::memrchr(b'\r', late)).map(|at| at + 1);
    before_header.or_else(line_end).map_or(block.len(), |at| late_start + at)
}
