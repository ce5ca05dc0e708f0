//! The first line of a record that stands at the end of a line of annotation.
//!
//! `cat` puts it there if the file before was cut short. But a comment may quote such a line too, so
//! it opens a record only if the lines behind it go on as a record's do.

use crate::formats::flat;
use crate::formats::table::NameLine;

pub struct GluedOpening {
    /// Where it starts in the content.
    pub start: u64,
    line: Vec<u8>,
}

impl GluedOpening {
    /// The one that `line` ends with, if any. That ends at `end` of the content.
    pub fn at_end_of(line: &[u8], end: u64) -> Option<Self> {
        let line = line[flat::opening_behind_cut(line)?..].to_vec();
        Some(Self { start: end - line.len() as u64, line })
    }

    /// Whether `line` leaves it in doubt, as EMBL's spacer does.
    pub fn is_undecided_by(line: &[u8]) -> bool {
        matches!(line.trim_ascii_end(), b"" | b"XX")
    }

    /// What it says, if the `next` line shows that it opens a record.
    pub fn confirmed_by(&self, next: &[u8]) -> Option<NameLine<'_>> {
        NameLine::of(&self.line).filter(|_| flat::follows_opening(next))
    }
}
