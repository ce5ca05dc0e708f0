//! The places between records, at which a chunk of a flat file is best ended.

use memchr::memmem;

use super::kinds::starts_record;
use super::records::END;
use crate::formats::line::first_line;

/// A record's opening is looked for this far before a cut, to keep the lines that name it together.
pub const NAMES_REACH: usize = 4 << 10;

/// Where the last whole `//` line ends, of those that start after `from`.
pub fn last_record_end(content: &[u8], from: usize) -> Option<usize> {
    let line_end = |feed: usize| {
        let line = first_line(&content[feed + 1..]);
        (line.trim_ascii_end() == END && line.ends_with(b"\n")).then_some(feed + 1 + line.len())
    };
    let search = |from: usize| {
        memmem::find_iter(content.get(from..)?, b"\n//").filter_map(|at| line_end(from + at)).last()
    };
    // Only the forward search is fast, so the late part gets one of its own first.
    search(from.max(content.len() - content.len() / 8)).or_else(|| search(from))
}

/// Where a flat file's record opens among the last lines of `chunk`, if one does.
pub fn late_opening(chunk: &[u8]) -> Option<usize> {
    let from = chunk.len().checked_sub(NAMES_REACH)?;
    // In a tar file, a member starts after a zero.
    let mut starts =
        memchr::memrchr2_iter(b'\n', 0, &chunk[from..]).map(|before| from + before + 1);
    starts.find(|&start| starts_record(&chunk[start..]))
}
