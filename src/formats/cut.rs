//! Cuts the content into chunks, each of which can be split without the others.
//!
//! A record of a flat file is kept whole if it can be, since its translations are predicted from
//! the sequence at its end. The cutter runs on the one serial thread, so it looks only at the last
//! few lines, unless those are a flat file's.

use super::fasta::HEADER_MARK;
use super::flat;
use super::line::SAMPLE_LEN;
use super::ops::Syntax;
use crate::support::options::Format;

/// The content that the cutter is shown at a time, and about the length of most chunks.
pub const CHUNK_LEN: usize = 2 << 20;
/// The longest chunk.
pub(super) const MAX_CHUNK_LEN: usize = 32 << 20;

/// A record that starts before this is not worth a chunk's end.
const MIN_CHUNK_LEN: usize = CHUNK_LEN / 8;

/// Any other chunk ends within the last one of so many parts of what the cutter is shown.
const LATE_SHARE: usize = 8;

/// What the split of a chunk needs to know of the chunks before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Carry {
    /// The syntax of the flat file's record in which the chunk starts, if it starts in one.
    pub(super) within_record: Option<Syntax>,
}

/// Finds the ends of chunks. They do not depend on how the content arrives.
pub struct Cutter {
    format: Format,
    max_len: usize,
    /// For the chunk at hand.
    carry: Carry,
    /// So much of it is known to hold no record's end that would do for a cut.
    searched: usize,
}

impl Cutter {
    /// No chunk is longer than `max_len`, nor than [`MAX_CHUNK_LEN`].
    pub fn new(format: Format, max_len: usize) -> Self {
        Self { format, max_len: max_len.min(MAX_CHUNK_LEN), carry: Carry::default(), searched: 0 }
    }

    /// How many of the last bytes of `ahead` a call of [`Cutter::cut`] looks at first. The others
    /// need not have been read yet, unless [`Cutter::looks_at_all`] says so.
    pub fn late_len(ahead_len: usize) -> usize {
        ahead_len.min(ahead_len / LATE_SHARE + flat::NAMES_REACH.max(SAMPLE_LEN))
    }

    /// Whether the cut of `ahead` may depend on more than its last [`Cutter::late_len`] bytes.
    pub fn looks_at_all(ahead: &[u8]) -> bool {
        flat::looks_flat(&ahead[ahead.len().saturating_sub(SAMPLE_LEN)..]).is_some()
    }

    /// The length of the next chunk, and the carry to split it with.
    ///
    /// `ahead` is the uncut content, and is not empty: [`CHUNK_LEN`] bytes at the first call for a
    /// chunk, or fewer if it is `at_end`. `None` asks for a call with [`CHUNK_LEN`] more, and comes
    /// neither at the end nor at the longest chunk. At the end, a chunk may still leave a rest.
    pub fn cut(&mut self, ahead: &[u8], at_end: bool) -> Option<(usize, Carry)> {
        let (len, within_record) = match self.format {
            _ if at_end => (ahead.len(), None),
            Format::Raw => (ahead.len(), None),
            Format::Auto | Format::GenBank => self.cut_between_records(ahead)?,
            Format::Fasta | Format::Protein | Format::Gff => (cut_point(ahead), None),
        };
        self.searched = 0;
        Some((len, std::mem::replace(&mut self.carry, Carry { within_record })))
    }

    /// The length of the chunk, and the syntax of the record that it ends in, if it must.
    fn cut_between_records(&mut self, ahead: &[u8]) -> Option<(usize, Option<Syntax>)> {
        let tail = &ahead[ahead.len().saturating_sub(SAMPLE_LEN)..];
        let Some(syntax) = flat::looks_flat(tail) else {
            let len = cut_point(ahead);
            return Some((flat::late_opening(&ahead[..len]).unwrap_or(len), None));
        };
        if let Some(end) = flat::last_record_end(ahead, self.searched.max(MIN_CHUNK_LEN)) {
            return Some((end, None));
        }
        // Once a record has been cut in its sequence, nothing is gained by holding more of that.
        let is_sequence_alone = self.carry.within_record.is_some()
            && [&ahead[..SAMPLE_LEN.min(ahead.len())], tail]
                .into_iter()
                .all(flat::ends_in_sequence);
        if ahead.len() + CHUNK_LEN <= self.max_len && !is_sequence_alone {
            self.searched = ahead.len() - tail.len();
            return None;
        }
        Some((cut_point(ahead), Some(syntax)))
    }
}

/// Where a full window is best ended: before a late header, or else after a late line.
pub fn cut_point(window: &[u8]) -> usize {
    /// So many `>` within lines show that this is no FASTA.
    const MAX_TRIES: usize = 16;
    let late_start = window.len() - window.len() / LATE_SHARE;
    let late = &window[late_start..];
    let after_line = |&at: &usize| matches!(window[late_start + at - 1], b'\n' | b'\r');
    let before_header = memchr::memrchr_iter(HEADER_MARK, late).take(MAX_TRIES).find(after_line);
    let line_end =
        || memchr::memrchr(b'\n', late).or_else(|| memchr::memrchr(b'\r', late)).map(|at| at + 1);
    before_header.or_else(line_end).map_or(window.len(), |at| late_start + at)
}
