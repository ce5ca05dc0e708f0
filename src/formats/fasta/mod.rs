//! The split of FASTA, of nucleotides or of proteins.
//!
//! Its text is the sequence alone: in upper case, without alignment gaps, and on one line. So all
//! the ways to write one sequence give the same text.

mod detect;
mod full_lines;
mod normalize;
mod splitter;

pub use detect::{is_protein, may_hold_sequence};
pub use normalize::{LetterMarks, normalize_case};
pub use splitter::split_lines;
