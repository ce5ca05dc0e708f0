//! The control codes of notes, and the punctuation that some of them stand for.
//!
//! A byte from 32 to 127, or a tab, stands for itself. A byte from 128 on opens a field of the
//! list in `fields`. `V` is a varbyte number after the code, and `Z` a signed one.

use crate::formats::ops::{Style, Syntax};

/// The next byte stands for itself.
pub const ESCAPE: u8 = 0;

// These end the value at hand.
/// Starts a feature, and opens its first column.
pub const FEATURE: u8 = 1;
/// A tab, and the next column.
pub const COLUMN: u8 = 2;
/// The value at hand was the feature's kind. Opens its location.
pub const LOCATION: u8 = 3;
/// Opens the name of a field that is not in the list.
pub const NAME: u8 = 4;
/// The value at hand was such a name. Opens the field.
pub const VALUE: u8 = 5;
/// Does nothing else.
pub const CLOSE: u8 = 6;
/// The end of a line.
pub const ENDING: u8 = b'\n';

// Fixed text.
/// The end of a line, and the margin of the line on which a value goes on.
pub const INDENT: u8 = 7;
pub const COMPLEMENT: u8 = 8;

// Values that recur.
/// The last value of this field.
pub const AGAIN: u8 = 11;
/// `V`: the value with this index in the feature.
pub const ECHO: u8 = 12;
/// The favourite of this field in features of this kind.
pub const FAVOURITE: u8 = 13;
/// The value so far becomes that favourite.
pub const KEEP: u8 = 14;

// Numbers, which are remembered under the stem before them.
/// The digits that follow are a number.
pub const NUMBER: u8 = 15;
/// The stem's last number.
pub const SAME: u8 = 16;
/// The one before that.
pub const EARLIER: u8 = 17;
/// Its last number, plus the next of the passage's steps.
pub const STEP: u8 = 18;

// Coordinates.
/// `Z`: the last coordinate plus this.
pub const MOVE: u8 = 19;
/// `V`: the end of so many codons and one more, which start at the last coordinate.
pub const CODONS: u8 = 20;
/// The coordinate that came after the last one when that was seen before.
pub const FOLLOWS: u8 = 21;
/// The first coordinate of the last location that had any.
pub const RESTART: u8 = 22;
/// `V`: that coordinate plus this. It is not remembered.
pub const INSIDE: u8 = 23;

// Translations.
/// `V V Z`: the genetic code, the line width and the shift of the translations from here on.
pub const SETTINGS: u8 = 24;
/// A form byte and patches: the translation of the feature's location.
pub const TRANSLATION: u8 = 25;
/// `V`: so many letters from lane Residues, wrapped like a translation.
pub const PROTEIN: u8 = 26;

/// What [`COMPLEMENT`] stands for.
pub const COMPLEMENT_TEXT: &[u8] = b"complement(";

/// Whether `byte` stands for itself.
#[inline]
pub fn is_plain(byte: u8) -> bool {
    (b' '..0x80).contains(&byte) || byte == b'\t'
}

/// The bytes around the parts of a feature, in one style.
#[derive(Clone, Copy)]
pub struct Punctuation {
    pub ending: &'static [u8],
    /// What [`INDENT`] stands for.
    pub indent: &'static [u8],
    /// What comes before a feature's first column.
    pub margin: &'static [u8],
    lead: &'static [u8],
    /// What stands between a field's name and its value.
    pub assign: u8,
    pub is_flat: bool,
    pub capitals: bool,
}

impl Punctuation {
    /// The column in which locations and qualifiers start in a flat file.
    pub const FLAT_INDENT: usize = 21;
    /// The same for a feature's kind.
    pub const FLAT_MARGIN: usize = 5;

    pub fn of(style: Style) -> Self {
        let flat_lead: &[u8] = match style.syntax {
            Syntax::Embl => b"\r\nFT                   /",
            _ => b"\r\n                     /",
        };
        let flat_lead = &flat_lead[usize::from(!style.crlf)..];
        let indent = &flat_lead[..flat_lead.len() - 1];
        let (ending, flat_margin) = indent.split_at(indent.len() - Self::FLAT_INDENT);
        let is_flat = matches!(style.syntax, Syntax::GenBank | Syntax::Embl);
        let lead = match style.syntax {
            Syntax::GenBank | Syntax::Embl => flat_lead,
            Syntax::Gff3 => b";",
            Syntax::Gtf => b"; ",
        };
        Self {
            ending,
            indent,
            margin: if is_flat { &flat_margin[..Self::FLAT_MARGIN] } else { b"" },
            lead,
            assign: if style.syntax == Syntax::Gtf { b' ' } else { b'=' },
            is_flat,
            capitals: style.capitals,
        }
    }

    /// What comes before the name of a field that follows `content`.
    #[inline]
    pub fn lead_after(&self, content: &[u8]) -> &'static [u8] {
        if content.last() == Some(&b'\t') { b"" } else { self.lead }
    }

    /// What stands between a feature's kind, of `kind_len` bytes, and its location.
    pub fn before_location(&self, kind_len: usize) -> &'static [u8] {
        const BLANKS: &[u8] = &[b' '; Punctuation::FLAT_INDENT - Punctuation::FLAT_MARGIN];
        if self.is_flat { &BLANKS[kind_len.min(BLANKS.len())..] } else { b"\t" }
    }
}
