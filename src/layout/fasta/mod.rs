//! A reversible split of any bytes into *text* and *layout*.
//!
//! The text is what the parser sees: for FASTA, the bases alone, in upper case and on one line.
//! The layout is a list of operations that turn it back into the content. Each operation stands
//! on its own, so an odd line costs only itself, and blocks are split and joined in parallel.

mod detect;
mod join;
mod layout;
mod normalize;
mod split;
mod splitter;
mod survey;

pub use join::join;
pub use layout::{Layout, LayoutPosition, Op, TAR_BLOCK};
pub use split::{Split, split};
pub use survey::Section;

use crate::support::options::Format;

/// A block is taken for FASTA if one byte in this many is sequence in a record.
const MIN_SEQUENCE_SHARE: usize = 32;

/// Splits `block`, which starts `offset` bytes into its member's content and fits one operation.
/// Unless `format` insists on FASTA, a block with little sequence is kept as plain bytes.
pub fn split_block(block: &[u8], offset: usize, format: Format, out: &mut super::ops::Split) {
    if format == Format::Fasta {
        splitter::split_lines(block, offset, out);
        return;
    }
    if detect::may_hold_bases(block) || detect::may_hold_proteins(block) {
        let before = out.lens();
        if splitter::split_lines(block, offset, out) * MIN_SEQUENCE_SHARE >= block.len() {
            return;
        }
        out.truncate(before);
    }
    out.push_verbatim(block);
}
