//! A passage of annotation, as far as the layout describes it. Its text is explained in `notes`.

use super::lines::MAX_OP_CONTENT;
use crate::support::error::{Result, damaged};

/// The most text of lane Notes that one passage may take. No byte of content needs more than four.
pub const MAX_PASSAGE_NOTES: usize = 8 * MAX_OP_CONTENT;

/// The kind of file that annotation is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    GenBank,
    Embl,
    Gff3,
    Gtf,
}

/// How a passage spells what its notes only name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    pub syntax: Syntax,
    /// Whether a carriage return comes before each line feed.
    pub crlf: bool,
    /// Whether the words of the syntax are in upper case.
    pub capitals: bool,
}

impl Style {
    const CRLF: u8 = 1 << 2;
    const CAPITALS: u8 = 1 << 3;

    pub fn to_byte(self) -> u8 {
        let crlf = u8::from(self.crlf) * Self::CRLF;
        self.syntax as u8 | crlf | (u8::from(self.capitals) * Self::CAPITALS)
    }

    pub fn from_byte(byte: u8) -> Result<Self> {
        let syntaxes = [Syntax::GenBank, Syntax::Embl, Syntax::Gff3, Syntax::Gtf];
        let syntax = syntaxes.get(usize::from(byte & !(Self::CRLF | Self::CAPITALS)));
        let syntax = *syntax.ok_or_else(|| damaged("unknown style of annotation"))?;
        Ok(Self { syntax, crlf: byte & Self::CRLF != 0, capitals: byte & Self::CAPITALS != 0 })
    }
}

/// Lines of annotation. They are restored without any other passage.
#[derive(Clone, Copy, Debug)]
pub struct Passage<'a> {
    pub style: Style,
    pub content_len: usize,
    /// The text that it takes from lane Notes.
    pub notes_len: usize,
    /// The text that it takes from lane Residues: the translations that were not predicted.
    pub residues_len: usize,
    /// The steps of its counters, as varbyte numbers. None of their bytes is 0.
    pub steps: &'a [u8],
}
