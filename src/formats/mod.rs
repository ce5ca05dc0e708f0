//! All that is known of file formats: how they are recognised, split, and read as records.
//!
//! Each of `fasta`, `fastq`, `flat`, `gff`, `tar` and `zip` knows one format. `table` lists those
//! that hold sequences.
//!
//! A split turns content into text, which the matcher sees, and the layout that restores it.
//! A [`Cutter`] cuts the content into chunks, and [`split`] turns each into one text for each lane
//! and a list of operations, held in a few [`Streams`]. The operations of consecutive chunks,
//! joined, are a [`FrameLayout`], which turns the texts back into content.
//!
//! A split only guesses at what bytes are. A wrong guess costs size, never content.

pub mod bundle;
mod chunk;
mod cut;
pub mod fasta;
pub mod fastq;
mod file_format;
mod flat;
mod frame;
mod gff;
mod line;
pub mod names;
mod notes;
mod ops;
pub mod records;
mod table;
pub mod tar;
#[cfg(test)]
mod tests;
pub mod zip;

pub use chunk::{ChunkPlace, split};
pub use cut::{CHUNK_LEN, Carry, Cutter};
pub use frame::{ANCHOR_STREAMS, FrameLayout, LayoutIndex, Section};
pub use line::BYTE_ORDER_MARK;
pub use ops::{Gap, Lines, Op, OpPosition, STREAM_COUNT, STREAMS, Split, Streams, codecs};
pub use table::{
    NameLine, SEQUENCE_HEAD_LEN, SyntaxId, has_sequence_suffix, is_sequence_data, may_name_records,
};
