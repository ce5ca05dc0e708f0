//! FASTA, of nucleotides or of proteins.
//!
//! The text of its split is the sequence alone: in upper case, without alignment gaps, and on one
//! line. So all the ways to write one sequence give the same text.

mod detect;
mod fai;
mod full_lines;
mod normalize;
mod records;
mod splitter;
mod words;

pub use detect::{is_evident_sequence, is_protein, may_hold_sequence};
pub use fai::{FaiBuilder, is_plain_sequence};
pub use normalize::{LetterMarks, normalize_case};
pub use records::{HEADER_MARK, is_comment, is_header, marks_in};
pub use splitter::{OtherFormats, split_lines};

use super::file_format::FileFormat;
use super::line::telling_lines;

pub(super) static FORMAT: FileFormat = FileFormat {
    suffixes: &["fa", "fas", "fasta", "fna", "faa", "ffn"],
    recognises,
    owns_line: |_| false,
    annotation: None,
    records: &[records::SYNTAX],
};

/// Whether all of `line` could be sequence.
pub fn is_residues(line: &[u8]) -> bool {
    line.trim_ascii().iter().all(|byte| byte.is_ascii_alphabetic() || b"-*.?".contains(byte))
}

fn recognises(head: &[u8]) -> bool {
    let mut lines = telling_lines(head);
    lines.next().is_some_and(is_header)
        && lines.find(|line| !is_header(line)).is_none_or(is_residues)
}
