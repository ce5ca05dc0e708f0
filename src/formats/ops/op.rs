//! The kinds of operation, and their tags.

use super::breaks::Breaks;
use super::lines::Lines;
use super::passage::Passage;
use crate::text::lane::{Lane, PerLane};

/// The longest white space after a line.
pub const MAX_ENDING: usize = 127;
/// A tar file pads each member to a multiple of this.
pub const TAR_BLOCK: usize = 512;

/// The first byte of an operation: a kind in its two low bits, and flags.
pub mod tag {
    pub const KIND: u8 = 3;
    pub const VERBATIM: u8 = 0;
    pub const HEADER: u8 = 1;
    pub const LINES: u8 = 2;
    pub const PADDING: u8 = 3;
    /// Stands before the tag of an operation whose sequence is in lane Residues.
    pub const OF_RESIDUES: u8 = 4;
    pub const NOTES: u8 = 8;
    /// These stand right before the tag of lines that have a number in that margin.
    pub const NUMBERED_LEFT: u8 = 12;
    pub const NUMBERED_RIGHT: u8 = 16;
    /// Stands right before the tag of lines that have odd breaks.
    pub const UNEVEN: u8 = 20;

    /// Of a header or lines: an ending is not a lone line feed.
    pub const ODD_ENDING: u8 = 1 << 2;
    /// Of a header: it opens a record. This lets anchors be found without the headers.
    pub const RECORD: u8 = 1 << 3;

    // Of lines.
    pub const WRAPPED: u8 = 1 << 3;
    pub const LOWER: u8 = 1 << 4;
    pub const RNA: u8 = 1 << 5;
    pub const CASE_MARKS: u8 = 1 << 6;
    pub const GAP_MARKS: u8 = 1 << 7;
}

/// One step from text to content.
#[derive(Clone, Copy, Debug)]
pub enum Op<'a> {
    /// This many bytes of a lane's text, unchanged.
    Verbatim(Lane, usize),
    /// A line that is in no text, and the white space after it.
    Header { line: &'a [u8], ending: &'a [u8] },
    /// A lane's text, written as lines of sequence.
    Lines(Lane, Lines<'a>),
    /// The same, with breaks that follow no width. Such lines have no numbers.
    Uneven(Lane, Lines<'a>, Breaks<'a>),
    /// This many zeros, which end at a multiple of [`TAR_BLOCK`].
    Padding(usize),
    /// Annotation, from lanes Notes and Residues. It may read the bases that come after it.
    Notes(Passage<'a>),
}

/// Whether a header is marked as the opening of a record, which gives its sequence an anchor.
///
/// Decoders apply this rule too, so it is part of the archive format. It cannot follow what the
/// folders of the file formats take for an opening.
pub fn opens_record(line: &[u8]) -> bool {
    line.starts_with(b">") || line.starts_with(b"LOCUS  ") || line.starts_with(b"ID   ")
}

impl Op<'_> {
    /// Moves `positions` past the text that the operation takes.
    #[inline]
    pub fn pass_text(&self, positions: &mut PerLane<usize>) {
        match self {
            Op::Verbatim(lane, len) => positions[*lane] += len,
            Op::Lines(lane, lines) | Op::Uneven(lane, lines, _) => {
                positions[*lane] += lines.text_len
            }
            Op::Notes(passage) => {
                positions[Lane::Notes] += passage.notes_len;
                positions[Lane::Residues] += passage.residues_len;
            }
            Op::Header { .. } | Op::Padding(_) => {}
        }
    }

    #[inline]
    pub fn content_len(&self) -> usize {
        match self {
            Op::Verbatim(_, len) | Op::Padding(len) => *len,
            Op::Header { line, ending } => line.len() + ending.len(),
            Op::Lines(_, lines) => lines.content_len(),
            Op::Uneven(_, lines, breaks) => breaks.content_len(lines),
            Op::Notes(passage) => passage.content_len,
        }
    }
}
