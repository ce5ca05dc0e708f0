//! A reversible split of any bytes into *text* and *layout*.
//!
//! The text is what the parser sees: for FASTA, the bases alone, in upper case and on one line.
//! The layout is a list of operations that turn it back into the content. Each operation stands
//! on its own, so an odd line costs only itself, and blocks are split and joined in parallel.

mod detect;
mod full_lines;
mod join;
mod layout;
mod normalize;
mod split;
mod splitter;
mod survey;

pub use detect::{is_protein, may_hold_sequence};
pub use join::join;
pub use layout::{Layout, LayoutPosition, Op, TAR_BLOCK};
pub use normalize::{LetterMarks, normalize_case};
pub use split::{Split, split};
pub use splitter::split_lines;
pub use survey::Section;
