//! Tells from the layout whether a sequence follows some annotation, which spares decoding that.

use crate::formats::flat;
use crate::formats::ops::{NUMBERED_WIDTH, Op, Syntax};

/// What follows a passage of annotation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sequel {
    /// A full line of numbered sequence, which needs no line to announce it.
    Sequence,
    /// More annotation of a flat file, or the end of the record or of the file.
    NoSequence,
    /// It is sequence only if the passage has announced one.
    Unclear,
}

impl Sequel {
    /// `next` is the operation behind the passage, unless the file ends there.
    pub fn of(next: Option<Op>) -> Self {
        match next {
            Some(Op::Lines(_, lines))
                if lines.numbering.is_some() && lines.len >= NUMBERED_WIDTH =>
            {
                Self::Sequence
            }
            Some(Op::Header { line, .. }) if flat::ends_record(line) => Self::NoSequence,
            Some(Op::Notes(passage))
                if matches!(passage.style.syntax, Syntax::GenBank | Syntax::Embl) =>
            {
                Self::NoSequence
            }
            None => Self::NoSequence,
            Some(_) => Self::Unclear,
        }
    }
}
