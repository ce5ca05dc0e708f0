//! Splits the flat files of GenBank, EMBL, DDBJ and GenPept, one record at a time.
//!
//! The lines that name a record go to the headers, so that records are listed without any text.
//! Its other annotation goes to lane Notes, and its sequence to the same lane as that of FASTA.
//! The sequence comes last but is split first, since translations are predicted from it. A record
//! may lack any of its parts, as it does at the ends of a chunk that could not hold all of it.

mod cut;
mod kinds;
mod records;
mod sequence;
mod table;

pub use cut::{NAMES_REACH, last_record_end, late_opening};
pub use kinds::{ends_in_sequence, ends_record, looks_flat, starts_record};
pub use records::{follows_opening, opening_behind_cut, opening_within};

use super::fasta;
use super::file_format::{Annotation, AnnotationSplitter, FileFormat, NameKind};
use super::line::{
    SAMPLE_LEN, first_line, glances, lines_of, telling_lines, unmarked, without_ending,
};
use super::notes::Sequence;
use super::ops::{Split, Syntax};
use crate::support::options::Format;
use crate::text::lane::Lane;
use kinds::LineKind;
use records::opening_syntax;
use sequence::SequenceSplit;

/// The lines that name a record are among its first so many. Before its version, a record may list
/// thousands of secondary accessions.
const MAX_NAMING_LINES: usize = 4096;

pub(super) static FORMAT: FileFormat = FileFormat {
    suffixes: &["gb", "gbk", "gbff", "gpff", "embl"],
    recognises,
    owns_line: |line| kinds::starting_syntax(line).is_some(),
    annotation: Some(Annotation {
        option: Format::GenBank,
        starts: |content| kinds::starting_syntax(content).is_some(),
        may_occur_in,
        new_splitter,
    }),
    records: &[records::GENBANK, records::EMBL],
};

fn recognises(head: &[u8]) -> bool {
    /// The title on the first line of a GenBank release.
    const RELEASE_TITLE: &[u8] = b"Genetic Sequence Data Bank";
    let is_title = |line: &[u8]| line.trim_ascii_end().ends_with(RELEASE_TITLE);
    opening_syntax(first_line(head)).is_some() || telling_lines(head).next().is_some_and(is_title)
}

fn may_occur_in(window: &[u8]) -> bool {
    let signs = [records::LOCUS_WITH_MARGIN, b"\nSQ   Sequence"];
    glances(window).any(|piece| {
        signs.iter().any(|sign| memchr::memmem::find(piece, sign).is_some())
            || looks_flat(&piece[..piece.len().min(SAMPLE_LEN)]).is_some()
    })
}

fn new_splitter() -> AnnotationSplitter {
    let mut splitter = FlatSplitter::default();
    Box::new(move |content, out| {
        let syntax = kinds::starting_syntax(content);
        syntax.map_or(0, |syntax| splitter.split_record(content, syntax, out))
    })
}

/// The syntax of `content`, if it starts amid the features or the sequence of a record.
pub fn syntax_within_record(content: &[u8]) -> Option<Syntax> {
    let sample = &content[..content.len().min(SAMPLE_LEN)];
    let is_start = kinds::starting_syntax(content).is_some()
        || fasta::is_header(unmarked(sample).trim_ascii_start());
    looks_flat(sample).filter(|_| !is_start)
}

/// Splits the rest of a record, which `content` starts with. Returns its length.
pub fn split_rest_of_record(content: &[u8], syntax: Syntax, out: &mut Split) -> usize {
    FlatSplitter::default().split_record(content, syntax, out)
}

/// Buffers for one record after another.
#[derive(Default)]
struct FlatSplitter {
    lines: Vec<table::TableLine>,
    sequence: SequenceSplit,
}

impl FlatSplitter {
    /// Splits the record, or the rest of one, that `content` starts with. Returns its length.
    fn split_record(&mut self, content: &[u8], syntax: Syntax, out: &mut Split) -> usize {
        let (names, rest) = content.split_at(names_len(content, syntax));
        lines_of(names).for_each(|line| out.push_line(line, without_ending(line).len()));
        let (table, rest) = rest.split_at(table::find_lines(rest, syntax, &mut self.lines));
        let sequence_len = self.sequence.split(rest, syntax);
        let bases = &self.sequence.parts.texts[Lane::Bases];
        let sequence = Sequence { bases, jumps: &self.sequence.jumps };
        table::write_passages(table, &self.lines, syntax, sequence, out);
        out.append(&self.sequence.parts);
        names.len() + table.len() + sequence_len
    }
}

/// The length of a record's first lines, through the last that gives its accession or version.
fn names_len(content: &[u8], syntax: Syntax) -> usize {
    let mut lines = lines_of(content).take(MAX_NAMING_LINES);
    let Some(first) = lines.next().filter(|line| opening_syntax(line).is_some()) else { return 0 };
    let mut end = first.len();
    let mut len = end;
    let is_before_features = |line: &&[u8]| match kinds::classify(line, syntax) {
        LineKind::Topic | LineKind::Continuation => true,
        LineKind::Odd => !line.contains(&0),
        _ => false,
    };
    for line in lines.take_while(is_before_features) {
        end += line.len();
        let Some(name) = records::name_in(line, syntax) else { continue };
        len = end;
        if name.kind == NameKind::Versioned {
            break;
        }
    }
    len
}
