//! The table of file formats, and the questions that are put to all of them.
//!
//! A new format needs a folder that fills in a [`FileFormat`], and an entry here.

use std::path::Path;

use super::file_format::{Annotation, FileFormat, Name, NameKind, RecordSyntax};
use super::line::BYTE_ORDER_MARK;
use super::{fasta, fastq, flat, gff};
use crate::support::options::Format;

static FILE_FORMATS: [&FileFormat; 4] =
    [&fasta::FORMAT, &fastq::FORMAT, &flat::FORMAT, &gff::FORMAT];

/// How many bytes [`is_sequence_data`] wants to see: room for long headers and comments.
pub const SEQUENCE_HEAD_LEN: usize = 16 << 10;

/// Whether `head` is the start of a file of one of the formats.
pub fn is_sequence_data(head: &[u8]) -> bool {
    let head = head.strip_prefix(BYTE_ORDER_MARK).unwrap_or(head).trim_ascii_start();
    FILE_FORMATS.iter().any(|format| (format.recognises)(head))
}

/// Whether the suffix of `name` promises one of the formats.
pub fn has_sequence_suffix(name: &Path) -> bool {
    let suffix = name.extension().unwrap_or_default();
    let mut known = FILE_FORMATS.iter().flat_map(|format| format.suffixes);
    known.any(|known| suffix.eq_ignore_ascii_case(known))
}

/// Whether `line` can only be of some format that has no FASTA sequence at this place.
pub fn is_owned_line(line: &[u8]) -> bool {
    FILE_FORMATS.iter().any(|format| (format.owns_line)(line))
}

/// The splits of annotation that the user's choice of `format` allows.
pub fn annotations(format: Format) -> impl Iterator<Item = &'static Annotation> {
    let all = FILE_FORMATS.iter().filter_map(|file_format| file_format.annotation.as_ref());
    all.filter(move |annotation| format == Format::Auto || format == annotation.option)
}

fn syntaxes() -> impl Iterator<Item = &'static RecordSyntax> {
    FILE_FORMATS.iter().flat_map(|format| format.records)
}

/// Whether a line that names a record may lie somewhere in `bytes`.
pub fn may_name_records(bytes: &[u8]) -> bool {
    let mut keywords = syntaxes().flat_map(|syntax| syntax.keywords);
    keywords.any(|keyword| memchr::memmem::find(bytes, keyword).is_some())
}

/// The place of a [`RecordSyntax`] among all in the table. It is never stored in an archive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(transparent)]
pub struct SyntaxId(u32);

impl SyntaxId {
    pub fn get(self) -> &'static RecordSyntax {
        syntaxes().nth(self.0 as usize).expect("an id comes from the table")
    }
}

/// A line that names a record.
#[derive(Clone, Copy, Debug)]
pub struct NameLine<'a> {
    pub syntax: SyntaxId,
    pub name: Name<'a>,
}

impl<'a> NameLine<'a> {
    /// What `line` says, if it names a record in any syntax.
    pub fn of(line: &'a [u8]) -> Option<Self> {
        syntaxes().zip(0..).find_map(|(syntax, id)| {
            Some(Self { syntax: SyntaxId(id), name: (syntax.name_in)(line)? })
        })
    }

    pub fn opens_record(&self) -> bool {
        self.name.kind == NameKind::Opening
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sequence_formats_are_told_from_other_text() {
        for head in [
            ">a\nACGT\n",
            "\u{feff}\r\n;note\r\n>empty\r\n>p one\r\nMKV*\r\n",
            "@read\nACGT\n+\nIIII\n",
            "LOCUS       NC_1",
            "ID   X56734; SV 1",
            "GBBCT1.SEQ          Genetic Sequence Data Bank\n",
            "#!genome-build x\n1\thavana\tgene\t11\t14\t.\t+\t.\tgene_id \"g\";\n",
        ] {
            assert!(is_sequence_data(head.as_bytes()), "{head}");
        }
        for head in ["", "BAM\x01", "> a quote\nand its answer\n", "@echo off\nexit\nrem\n", "a\tb"]
        {
            assert!(!is_sequence_data(head.as_bytes()), "{head}");
        }
    }

    #[test]
    fn names_are_found_in_each_syntax() {
        let name = |line: &'static str| NameLine::of(line.as_bytes()).map(|line| line.name.word);
        for line in ["> x1 y", "LOCUS       x1", "LOCUS x1 9 bp", "ID   x1; SV 2;", "AC   x1; x2;"]
        {
            assert_eq!(name(line), Some(&b"x1"[..]), "{line}");
        }
        assert_eq!([name("ID   cards"), name("LOCUST"), name("LOCUS of control")], [None; 3]);
    }
}
