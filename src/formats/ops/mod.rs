//! The operations that turn text into content, and their form in the layout's streams.
//!
//! *Shapes* hold each operation's tag and what seldom changes, *counts* the lengths of its text,
//! *marks* where case, gaps and line breaks are odd, *headers* the lines that are in no text, and
//! *steps* how far the counters in annotation move.

mod breaks;
mod lines;
mod numbered;
mod op;
mod passage;
mod read;
mod streams;
mod write;

pub use breaks::Breaks;
pub use lines::{GAP_BYTES, Gap, Lines, MAX_OP_CONTENT};
pub use numbered::{Margin, NUMBERED_WIDTH, Numbering};
pub use op::{MAX_ENDING, Op, TAR_BLOCK, opens_record};
pub use passage::{Passage, Style, Syntax};
pub use read::{OpPosition, Ops, read_outline};
pub use streams::{COUNTS, HEADERS, SHAPES, STREAM_COUNT, STREAMS, Streams, codecs};
pub use write::Split;
