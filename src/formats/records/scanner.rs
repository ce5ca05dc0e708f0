//! Finds the records in the content of one file, which comes in pieces.
//!
//! The syntax is told line by line, so one file may hold several. Where the layout knows lines to
//! be sequence or annotation, the scanner takes their length in place of their bytes.

use super::record::{Bookmark, Record};
use crate::formats::names::{BYTE_ORDER_MARK, NameLine};
use crate::formats::ops::Lines;

/// A file whose first record comes later than this is not searched byte by byte.
const MAX_PREAMBLE: u64 = 16 << 10;
/// A line is judged by this many bytes, which is also the longest name.
const MAX_LINE_HEAD: usize = 64 << 10;
/// Within a record, reading can start about this often.
const BOOKMARK_SPACING: u64 = 16 << 10;
/// Outside a sequence, fewer letters than this may be a keyword.
pub const MIN_SEQUENCE_LEN: usize = 16;
const GFF_TABS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Nothing has shown yet what kind of file this is.
    Preamble,
    /// It holds records, and none is open.
    Between,
    Fasta,
    /// In a flat record, before its sequence. Lines of annotation may have passed unseen.
    FlatHead {
        is_embl: bool,
        has_unseen: bool,
    },
    FlatSequence,
    /// Its preamble was too long. Only the layout can still show records.
    Text,
    /// It is FASTQ or binary.
    Foreign,
}

pub struct RecordScanner {
    pub stage: Stage,
    /// The records that have ended, for the caller to take.
    pub found: Vec<Record>,
    /// Whether a NUL has ended a line of sequence, which may then have been a tar header.
    pub is_cut_by_nul: bool,
    open: Option<Record>,
    entry: usize,
    file_start: u64,
    /// The content that has been taken in ends here.
    position: u64,
    /// The start of the line at hand, until it is judged.
    line_head: Vec<u8>,
    /// Once the line at hand has been judged, whether it is sequence.
    line_is_sequence: Option<bool>,
    /// Whether something that is no sequence has passed since the last base.
    is_interrupted: bool,
}

impl RecordScanner {
    /// A scanner for the content of the file `entry` from `start` on.
    pub fn new(entry: usize, start: u64) -> Self {
        Self {
            stage: Stage::Preamble,
            found: Vec::new(),
            is_cut_by_nul: false,
            open: None,
            entry,
            file_start: start,
            position: start,
            line_head: Vec::new(),
            line_is_sequence: None,
            is_interrupted: true,
        }
    }

    /// The heap that the open record takes.
    pub fn open_bytes(&self) -> usize {
        self.open.as_ref().map_or(0, |record| size_of_val(&record.bookmarks[..]))
    }

    pub fn bytes(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() && !matches!(self.stage, Stage::Text | Stage::Foreign) {
            let end = memchr::memchr3(b'\n', b'\r', 0, bytes);
            let (piece, rest) = bytes.split_at(end.unwrap_or(bytes.len()));
            let has_begun = self.line_is_sequence.is_some() || !self.line_head.is_empty();
            let is_in_line = has_begun || !piece.is_empty();
            self.position += piece.len() as u64;
            match self.line_is_sequence {
                Some(true) => self.add_letters(piece),
                Some(false) => {}
                None if end.is_some() && self.line_head.is_empty() => self.judge(piece),
                None => {
                    self.line_head.extend_from_slice(piece);
                    if end.is_some() || self.line_head.len() >= MAX_LINE_HEAD {
                        self.judge_line_head();
                    }
                }
            }
            let Some((&line_end, rest)) = rest.split_first() else { return };
            if line_end == 0 {
                self.is_cut_by_nul |= is_in_line && self.line_is_sequence == Some(true);
                self.break_off();
            }
            self.line_is_sequence = None;
            self.position += 1;
            bytes = rest;
        }
    }

    /// Takes in `lines` without their text. Returns false if their bytes are needed instead.
    pub fn sequence(&mut self, lines: &Lines, content_len: usize) -> bool {
        if self.line_head.starts_with(b">") || self.line_head.starts_with(b";") {
            return false;
        }
        if matches!(self.stage, Stage::FlatHead { has_unseen: true, .. }) {
            self.stage = Stage::FlatSequence;
        }
        let is_in_sequence = matches!(self.stage, Stage::Fasta | Stage::FlatSequence);
        if !is_in_sequence && (lines.len < MIN_SEQUENCE_LEN || !self.line_head.is_empty()) {
            return false;
        }
        if !self.line_head.is_empty() {
            self.judge_line_head();
        }
        if self.line_is_sequence == Some(false) {
            return false;
        }
        self.add_bases(self.position, lines.len);
        self.line_is_sequence = Some(is_in_sequence);
        self.position += (content_len - lines.last_ending.len()) as u64;
        self.bytes(lines.last_ending);
        true
    }

    /// Passes `len` bytes that are whole lines of annotation.
    pub fn annotation(&mut self, len: usize) {
        self.judge_line_head();
        match &mut self.stage {
            Stage::FlatHead { has_unseen, .. } => *has_unseen = true,
            Stage::FlatSequence => {}
            _ => self.close(self.position),
        }
        self.position += len as u64;
        self.line_is_sequence = None;
        self.is_interrupted = true;
    }

    /// Goes on at `position`, where the layout shows a record to start.
    pub fn resume_at(&mut self, position: u64) {
        *self = Self { stage: Stage::Between, ..Self::new(self.entry, position) };
    }

    /// Ends the file.
    pub fn finish(&mut self) {
        self.judge_line_head();
        self.close(self.position);
    }

    fn break_off(&mut self) {
        match self.stage {
            Stage::Preamble | Stage::Text | Stage::Foreign => self.stage = Stage::Foreign,
            _ => self.close(self.position),
        }
    }

    fn close(&mut self, end: u64) {
        if let Some(mut record) = self.open.take() {
            record.content.end = end;
            self.found.push(record);
        }
        self.stage = Stage::Between;
    }

    fn judge_line_head(&mut self) {
        if self.line_is_sequence.is_none() {
            let mut head = std::mem::take(&mut self.line_head);
            self.judge(&head);
            head.clear();
            self.line_head = head;
        }
    }

    /// Takes in the start of a line, which ends at `self.position`.
    fn judge(&mut self, whole: &[u8]) {
        let mut line = whole;
        while let Some(rest) = line.strip_prefix(BYTE_ORDER_MARK) {
            line = rest;
            self.is_interrupted = true;
        }
        let trimmed = &line[line.iter().take_while(|&&byte| byte <= b' ').count()..];
        let named = NameLine::of(if trimmed.starts_with(b">") { trimmed } else { line });
        let start = self.position - trimmed.len() as u64;
        self.line_is_sequence = Some(false);
        match (self.stage, named) {
            (Stage::Text | Stage::Foreign, _) => {}
            // In FASTQ, a line of qualities may start like a header.
            (Stage::Preamble, _) if start == self.file_start && line.starts_with(b"@") => {
                self.stage = Stage::Foreign;
            }
            (Stage::Preamble, _) if start - self.file_start > MAX_PREAMBLE => {
                self.stage = Stage::Text;
            }
            // Annotation may be wrapped so that a line starts like a header.
            (Stage::FlatHead { .. }, Some((NameLine::Fasta, _))) if line != trimmed => {}
            (_, Some((kind, name))) if kind.opens_record() => self.begin(kind, name, trimmed),
            (Stage::FlatHead { .. } | Stage::FlatSequence, _) if line.starts_with(b"//") => {
                self.close(start);
            }
            (Stage::FlatHead { .. }, Some((kind, name))) => self.add_accession(kind, name),
            (Stage::FlatHead { is_embl, has_unseen }, None) => {
                if line.starts_with(if is_embl { b"SQ " } else { b"ORIGIN" }) {
                    self.stage = Stage::FlatSequence;
                } else if has_unseen && is_numbered_line(line, is_embl) {
                    self.stage = Stage::FlatSequence;
                    self.add_line(line);
                }
            }
            (Stage::FlatSequence, _) => self.add_line(line),
            _ if is_gff(line) => self.close(start),
            (Stage::Fasta, _) if trimmed.starts_with(b";") => self.is_interrupted = true,
            (Stage::Fasta, _) => self.add_line(line),
            (Stage::Preamble | Stage::Between, _) => {}
        }
    }

    fn begin(&mut self, kind: NameLine, name: &[u8], line: &[u8]) {
        let start = self.position - line.len() as u64;
        self.close(start);
        self.is_interrupted = true;
        self.stage = match kind {
            NameLine::Fasta => Stage::Fasta,
            _ => Stage::FlatHead { is_embl: kind == NameLine::Id, has_unseen: false },
        };
        // EMBL's first line has the accession as its name, and then the version.
        let version = line.split(|&byte| byte == b';').nth(1).filter(|_| kind == NameLine::Id);
        let version = version.and_then(|field| field.trim_ascii().strip_prefix(b"SV "));
        self.open = Some(Record {
            name: name[..name.len().min(MAX_LINE_HEAD)].to_vec(),
            accession: version.map(|version| [name, version.trim_ascii()].join(&b'.')),
            len: 0,
            entry: self.entry,
            content: start..start,
            is_flat: kind != NameLine::Fasta,
            bookmarks: Vec::new(),
        });
    }

    fn add_accession(&mut self, kind: NameLine, name: &[u8]) {
        let Some(record) = &mut self.open else { return };
        if !name.is_empty() && (kind == NameLine::Version || record.accession.is_none()) {
            record.accession = Some(name.to_vec());
        }
    }

    fn add_line(&mut self, line: &[u8]) {
        self.line_is_sequence = Some(true);
        self.add_letters(line);
    }

    /// Counts the bases in `piece`, which ends at `self.position`.
    fn add_letters(&mut self, piece: &[u8]) {
        let Some(record) = &self.open else { return };
        let count = piece.iter().filter(|&&byte| record.is_base(byte)).count();
        self.add_bases(self.position - piece.len() as u64, count);
    }

    fn add_bases(&mut self, position: u64, count: usize) {
        let is_in_sequence = matches!(self.stage, Stage::Fasta | Stage::FlatSequence);
        let Some(record) = self.open.as_mut().filter(|_| is_in_sequence && count > 0) else {
            return;
        };
        let is_near = |last: &Bookmark| position - last.position < BOOKMARK_SPACING;
        if std::mem::take(&mut self.is_interrupted) || !record.bookmarks.last().is_some_and(is_near)
        {
            record.bookmarks.push(Bookmark { position, bases: record.len });
        }
        record.len += count as u64;
    }
}

/// Whether `line` is a directive or a row of GFF or GTF.
fn is_gff(line: &[u8]) -> bool {
    let is_directive = [&b"##gff"[..], b"##FASTA", b"##sequence-region", b"#!"];
    is_directive.iter().any(|word| line.starts_with(word))
        || memchr::memchr_iter(b'\t', line).count() == GFF_TABS
}

/// Whether `line` looks like one of a flat record's sequence, whose number GenBank puts first.
fn is_numbered_line(line: &[u8], is_embl: bool) -> bool {
    let first = line.trim_ascii_start().first();
    if is_embl {
        line.starts_with(b"  ") && first.is_some()
    } else {
        first.is_some_and(u8::is_ascii_digit)
    }
}
