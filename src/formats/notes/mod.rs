//! The model of annotation, shared by flat files and GFF.
//!
//! The same genes recur in every genome, but at other coordinates and under other tags, so their
//! lines do not repeat. Here they are rewritten as *notes*, which do: text in which control codes
//! stand for all that can be told from the lines before or from the sequence.
//!
//! - A coordinate is a move from the one before it, so a gene is a gap and a length.
//! - A numbered tag is a step from the last with its stem. The steps differ from genome to genome,
//!   so they go to a stream of their own and leave the notes alike.
//! - A value that recurs is named: as an earlier one of its feature, as its field's last, or as
//!   its field's *favourite*, which changes only when the writer says so.
//! - A translation is made from the bases of its location, and patched where it differs.
//!
//! The reader knows no grammar: it copies bytes and obeys codes. The writer is told by a parser
//! where things seem to be, and uses a code only if the reader would make just those bytes of it.
//! Both keep the same [`recall::Recall`]. So a wrong parse costs size, never content.

mod code;
mod code_writer;
mod fields;
mod genetic_code;
mod location;
mod read;
mod recall;
mod translation;
mod write;

pub use code::Punctuation;
pub use read::restore;
pub use translation::{CodonReading, Sequence};
pub use write::NotesWriter;
