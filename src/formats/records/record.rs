//! A record, with all that it takes to read its bases.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::formats::ops::Lines;
use crate::formats::table::SyntaxId;

/// A sequence in an archive: a record of FASTA, also at the end of GFF, or of GenBank or EMBL.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// The header up to its first blank, without the `>`, or the name in the line `LOCUS` or `ID`.
    pub name: Vec<u8>,
    /// The accession of a GenBank or EMBL record, with its version. The record goes by it too.
    pub accession: Option<Vec<u8>>,
    /// The number of bases or residues.
    pub len: u64,
    /// The index of its file in [`Archive::entries`](crate::Archive::entries).
    pub entry: usize,
    pub(crate) content: Range<u64>,
    pub(crate) syntax: SyntaxId,
    /// The first is at its first base. From each to the next, all lines are lines of sequence.
    pub(crate) bookmarks: Vec<Bookmark>,
}

/// A place within a record from which it can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Bookmark {
    pub position: u64,
    /// The record's bases before it.
    pub bases: u64,
}

impl Record {
    pub(crate) fn goes_by(&self, name: &[u8]) -> bool {
        self.name == name || self.accession.as_deref() == Some(name)
    }

    /// Takes the digits of the length off the name, if it ends in them and has more.
    pub(super) fn drop_length_from_name(&mut self) {
        let name = self.name.strip_suffix(self.len.to_string().as_bytes());
        if let Some(name) = name.filter(|name| !name.is_empty() && self.len > 0) {
            self.name.truncate(name.len());
        }
    }

    /// Whether the letters that the layout counts in `lines` are the record's bases. The layout
    /// leaves out the numbers in the margin, which only flat files do.
    pub(crate) fn counts_as_layout_does(&self, lines: &Lines) -> bool {
        lines.numbering.is_none() || self.syntax.get().is_numbered
    }

    /// The test of whether a byte counts as a base within a line of the record's sequence.
    pub(crate) fn base_test(&self) -> impl Fn(u8) -> bool + use<> {
        let is_numbered = self.syntax.get().is_numbered;
        move |byte| byte > b' ' && !(is_numbered && byte.is_ascii_digit())
    }
}
