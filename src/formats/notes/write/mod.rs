//! Chooses the codes for a passage of annotation. None of these choices is part of the format.
//!
//! The aim is not the fewest bytes but the *same* bytes for a gene in each genome, so that the
//! matcher finds them. A gene's notes should therefore depend little on the genes around it.

mod proteins;
mod values;

use std::ops::Range;

use super::code::{self, Punctuation};
use super::code_writer::CodeWriter;
use super::fields::FieldId;
use super::recall::{MAX_DIGITS, Numeral, Recall};
use super::translation::{CodonReading, Sequence};
use crate::formats::ops::{Op, Passage, Split, Style, Syntax};
use crate::text::lane::Lane;
use proteins::ProteinWriter;
use values::ValueWriter;

/// Takes the parts of features as a parser finds them, from left to right, by their places in the
/// passage. All that it is not told of, it spells out.
pub struct NotesWriter<'a> {
    codes: CodeWriter<'a>,
    syntax: Syntax,
    values: ValueWriter,
    proteins: ProteinWriter<'a>,
    /// Whether there has been a feature of a kind like `gene`.
    has_genes: bool,
}

impl NotesWriter<'_> {
    /// Adds `content`, which fits an operation, to `out` as one passage. `parse` names its parts.
    pub fn write_passage(
        content: &[u8],
        style: Style,
        sequence: Sequence,
        out: &mut Split,
        parse: impl FnOnce(&mut NotesWriter),
    ) {
        let [notes, residues] = (out.texts.0)
            .get_disjoint_mut([Lane::Notes as usize, Lane::Residues as usize])
            .expect("they are two lanes");
        let notes_start = notes.len();
        let residues_start = residues.len();
        let punctuation = Punctuation::of(style);
        let mut writer = NotesWriter {
            codes: CodeWriter { content, at: 0, punctuation, recall: Recall::new(), notes },
            syntax: style.syntax,
            values: ValueWriter::new(),
            proteins: ProteinWriter::new(sequence, residues),
            has_genes: false,
        };
        parse(&mut writer);
        writer.codes.spell_to(content.len());
        let steps = writer.values.steps;
        out.push(Op::Notes(Passage {
            style,
            content_len: content.len(),
            notes_len: out.texts[Lane::Notes].len() - notes_start,
            residues_len: out.texts[Lane::Residues].len() - residues_start,
            steps: &steps,
        }));
    }

    /// A feature of a flat file starts with the line at `start`.
    pub fn feature(&mut self, start: usize) {
        self.codes.open_feature(start);
    }

    /// A row of GFF starts with this column.
    pub fn first_column(&mut self, column: Range<usize>) {
        if self.codes.open_feature(column.start) {
            self.values.write(&mut self.codes, column.end);
        }
    }

    /// A column of GFF that is mostly the same in features of one kind.
    pub fn routine_column(&mut self, column: Range<usize>) {
        if self.codes.open_column(column.start - 1) {
            self.values.write(&mut self.codes, column.end);
        }
    }

    /// Another column of GFF starts at `start`.
    pub fn column(&mut self, start: usize) {
        self.codes.open_column(start - 1);
    }

    /// The feature's `kind`, and its location, which ends at `end` and has no coordinates from
    /// `coordinates_end` on.
    pub fn location(&mut self, kind: Range<usize>, coordinates_end: usize, end: usize) {
        let codes = &mut self.codes;
        let kind_text = &codes.content[kind.clone()];
        let is_gene = kind_text.ends_with(b"gene") || kind_text.ends_with(b"GENE");
        self.has_genes |= is_gene;
        // GTF may leave its genes out, and then has many rows for each.
        if is_gene || !self.has_genes && self.syntax != Syntax::Gtf {
            self.values.start_gene();
        }
        if !codes.open_location(kind.end) || codes.at >= end {
            return;
        }
        self.proteins.start_feature();
        if codes.content[codes.at..end] == codes.content[codes.recall.latest(FieldId::LOCATION)] {
            return codes.put(code::AGAIN, end - codes.at);
        }
        while codes.at < coordinates_end {
            let rest = &codes.content[codes.at..coordinates_end];
            let digits = &rest[..rest.iter().take_while(|byte| byte.is_ascii_digit()).count()];
            if matches!(digits, [b'1'..=b'9', ..]) && digits.len() <= MAX_DIGITS {
                codes.coordinate(Numeral::of(digits).value);
            } else if !codes.complement(coordinates_end) {
                let is_special = |byte: &u8| byte.is_ascii_digit() || byte | 0x20 == b'c';
                let passed = digits.len().max(1);
                let plain = rest[passed..].iter().take_while(|byte| !is_special(byte)).count();
                codes.spell_to(codes.at + passed + plain);
            }
        }
    }

    /// A qualifier or attribute with this `name`, whose value ends at `end`.
    pub fn field(&mut self, name: Range<usize>, end: usize) {
        if self.codes.open_field(name) && self.codes.at < end {
            self.values.write(&mut self.codes, end);
        }
    }

    /// The same for a `/translation`.
    pub fn translation(&mut self, name: Range<usize>, end: usize, reading: CodonReading) {
        if self.codes.open_field(name) && self.codes.at < end {
            self.proteins.write(&mut self.codes, end, reading);
        }
    }

    /// The last field's value is followed by more than the end of its line.
    pub fn end_fields(&mut self) {
        self.codes.close();
    }
}
