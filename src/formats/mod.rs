//! Reversible splits of content into text, which the matcher sees, and the layout that restores it.
//!
//! A [`Cutter`] cuts the content into chunks, and [`split`] turns each into one text for each lane
//! and a list of operations, held in a few [`Streams`]. The operations of consecutive chunks,
//! joined, are a [`FrameLayout`], which turns the texts back into content.
//!
//! A split only guesses at what bytes are. A wrong guess costs size, never content.

mod chunk;
mod cut;
mod fasta;
mod flat;
mod frame;
mod gff;
mod line;
pub mod names;
mod notes;
mod ops;
mod recognise;
pub mod records;
pub mod tar;
#[cfg(test)]
mod tests;

pub use chunk::{ChunkPlace, split};
pub use cut::{CHUNK_LEN, Carry, Cutter};
pub use frame::{ANCHOR_STREAMS, FrameLayout, LayoutIndex, Section};
pub use ops::{Gap, Lines, Op, OpPosition, STREAM_COUNT, STREAMS, Split, Streams, codecs};
pub use recognise::{SEQUENCE_HEAD_LEN, is_sequence_data};
