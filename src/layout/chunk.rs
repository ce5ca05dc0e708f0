//! Splits one chunk: hands each of its parts to the split that understands it.

use super::cut::{Carry, cut_point};
use super::fasta;
use super::ops::{MAX_OP_CONTENT, Split};
use crate::support::options::Format;

/// Where a chunk lies, and how it is to be read.
#[derive(Clone, Copy, Debug)]
pub struct ChunkPlace<'a> {
    /// The content of the member before the chunk.
    pub offset: usize,
    /// Where files start within the chunk, rising. No operation spans such a place.
    pub file_starts: &'a [usize],
    pub carry: Carry,
    pub format: Format,
}

/// Replaces what `out` holds with the texts and the layout of `chunk`.
pub fn split(chunk: &[u8], place: ChunkPlace, out: &mut Split) {
    out.truncate(Default::default());
    let mut start = 0;
    for &end in place.file_starts.iter().chain([&chunk.len()]) {
        if place.format == Format::Raw {
            out.push_verbatim(&chunk[start..end]);
        } else {
            split_plain(&chunk[start..end], place.offset + start, place.format, out);
        }
        start = end;
    }
}

/// Splits content without annotation, in blocks that each fit an operation.
fn split_plain(mut content: &[u8], mut offset: usize, format: Format, out: &mut Split) {
    while !content.is_empty() {
        let fits = content.len() <= MAX_OP_CONTENT;
        let len = if fits { content.len() } else { cut_point(&content[..MAX_OP_CONTENT]) };
        fasta::split_block(&content[..len], offset, format, out);
        content = &content[len..];
        offset += len;
    }
}
