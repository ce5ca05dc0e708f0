//! Splits the flat files of GenBank, EMBL, DDBJ and GenPept, one record at a time.
//!
//! The lines that name a record go to the headers, so that records are listed without any text.
//! Its other annotation goes to lane Notes, and its sequence to the same lane as that of FASTA.
//! The sequence comes last but is split first, since translations are predicted from it. A record
//! may lack any of its parts, as it does at the ends of a chunk that could not hold all of it.

mod kinds;
mod sequence;
mod table;

pub use kinds::{ends_in_sequence, looks_flat, opening_syntax, starting_syntax, starts_record};

use super::line::{lines_of, without_ending};
use super::notes::Sequence;
use super::ops::{Split, Syntax};
use crate::text::lane::Lane;
use sequence::SequenceSplit;

/// The lines that name a record are among its first so many.
const MAX_NAMING_LINES: usize = 16;

/// Buffers for one record after another.
#[derive(Default)]
pub struct FlatSplitter {
    lines: Vec<table::TableLine>,
    sequence: SequenceSplit,
}

impl FlatSplitter {
    /// Splits the record, or the rest of one, that `content` starts with. Returns its length.
    pub fn split_record(&mut self, content: &[u8], syntax: Syntax, out: &mut Split) -> usize {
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
    for line in lines.take_while(|line| kinds::classify(line, syntax) == kinds::LineKind::Topic) {
        end += line.len();
        let keywords: [&[u8]; 4] = [b"ACCESSION ", b"VERSION ", b"AC   ", b"SV   "];
        if keywords.iter().any(|keyword| line.starts_with(keyword)) {
            len = end;
        }
    }
    len
}
