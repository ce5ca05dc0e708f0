//! The `.sssz` container: `format-spec.md` as code.
//!
//! An archive is a row of segments. A segment is a magic and then blocks: a start, frames, an
//! optional index, an optional directory and an end. Each block's check is seeded with the one
//! before, so a block that is lost, repeated or moved shows like any other damage.
//!
//! | files | job |
//! |---|---|
//! | `block`, `input` | the framing of one block, in memory and from an input |
//! | `start`, `frame`, `streams`, `position`, `index`, `end` | the payloads |
//! | `order`, `checks`, `torn` | keeping the beginning of a damaged frame usable |
//! | `walker`, `seam` | going from block to block, and from segment to segment |
//! | `reader`, `writer` | whole segments |
//! | `directory`, `location` | reading a part of a frame, without passing the others |
//! | `commit`, `tail`, `append` | growing in place |
//! | `parity` | the means to mend damage |
//! | `coverage`, `padding` | holding the parity against the bytes that it covers |
//! | `format1` | what only format 1 has |

mod append;
pub mod block;
mod checks;
mod checksum;
pub mod commit;
mod coverage;
mod directory;
mod end;
mod fields;
mod format1;
mod frame;
mod index;
mod input;
mod location;
mod order;
mod padding;
pub mod parity;
mod position;
mod reader;
mod seam;
mod start;
mod streams;
mod tail;
#[cfg(test)]
pub mod test_archives;
#[cfg(test)]
mod tests;
mod torn;
pub mod walker;
mod writer;

pub use append::append_segment;
pub use block::MAGIC;
pub use checks::{CHECKS_STREAM, sound_len};
pub use checksum::Checksum;
pub use coverage::OTHER_PARITY;
pub use directory::{PageCache, find_directories};
pub use end::End;
pub use fields::MAX_CONTENT;
pub use frame::{
    Frame, FrameSizes, LaneSizes, MAX_FRAME_CONTENT, MAX_FRAME_SUBSTITUTIONS, MAX_FRAME_TOKENS,
};
pub use index::{IndexEntry, IndexPage, check_index_size, index_pages, visit_page};
pub use location::FrameLocation;
pub use order::is_in_text_order;
pub use padding::ZEROED_SEGMENTS;
pub use position::{FramePosition, POSITION_STREAM};
pub use reader::{Part, Reader, lone_shard};
pub use start::{BaseFileId, Start};
pub use streams::{LaneStream, NAME_RANGE_STREAM, SUMMARY_STREAM, is_layout_stream};
pub use tail::Tail;
pub use torn::{CutStream, TornFrame};
pub use writer::{Opening, Protection, SegmentWriter};
