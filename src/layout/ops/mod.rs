//! The operations that turn text into content, and their form in the layout's streams.
//!
//! *Shapes* hold each operation's tag and what seldom changes, *counts* the lengths of its text,
//! *marks* where case and alignment gaps change, and *headers* the lines that are in no text.

mod lines;
mod op;
mod read;
mod streams;
mod write;

pub use lines::{GAP_BYTES, Gap, Lines, MAX_OP_CONTENT};
pub use op::{MAX_ENDING, Op, TAR_BLOCK};
pub use read::{Dialect, OpPosition, Ops, read_outline};
pub use streams::{COUNTS, SHAPES, STREAM_COUNT, STREAMS, StreamSpec, Streams, codecs};
pub use write::Split;
