//! Tar files: how their headers show among lines, and where their members lie.
//!
//! A tar file has no split of its own. Each member is split as what it is, and the headers between
//! the members go to the layout.

mod header;
mod holes;
mod items;
mod sparse;
mod stream;
mod watch;

pub use items::{Irregularity, Item, ItemKind, visit_items};
pub use stream::{each_member, is_start};
pub use watch::MemberWatch;

use super::ops::TAR_BLOCK;

/// Whether a member starts in `line`.
pub fn holds_header(line: &[u8]) -> bool {
    // The oldest format has no magic. Its header ends in zeros, and the member's text has none.
    let ends_old_header =
        |last_zero: usize| line[..=last_zero].last_chunk().and_then(header::parse).is_some();
    line.len() >= TAR_BLOCK
        && (memchr::memmem::find(line, b"ustar").is_some()
            || memchr::memrchr(0, line).is_some_and(ends_old_header))
}

/// Whether `line` is an attribute of a member, which starts with its own length.
pub fn is_attribute(line: &[u8]) -> bool {
    line.first().is_some_and(u8::is_ascii_digit)
        && line.starts_with(format!("{} ", line.len() + 1).as_bytes())
}

/// Whether a file of `len` bytes can be a whole tar file.
pub fn is_whole_blocks(len: u64) -> bool {
    len.is_multiple_of(TAR_BLOCK as u64)
}
