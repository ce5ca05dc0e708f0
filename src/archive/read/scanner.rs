//! Builds the table of records from the content, in order.

use std::ops::Range;

use super::lexer::{Lexeme, Lexer};
use super::records::{Bookmark, Record, RecordTable};
use crate::layout::Op;
use crate::layout::tar::{Kind, Parts};

/// A file whose first header comes later than this is not taken for FASTA.
const MAX_PREAMBLE: u64 = 16 << 10;
/// Within a record, reading can start about this often.
const BOOKMARK_SPACING: u64 = 64 << 10;

pub struct Scanner {
    pub table: RecordTable,
    pub position: u64,
    parts: Parts,
    /// Whether the part is FASTA, once that is known.
    is_fasta: Option<bool>,
    in_record: bool,
    lexer: Lexer,
}

impl Scanner {
    pub fn new(files: Vec<Range<u64>>) -> Self {
        let (table, lexer) = Default::default();
        Self {
            table,
            position: 0,
            parts: Parts::new(files),
            is_fasta: None,
            in_record: false,
            lexer,
        }
    }

    /// Moves on to the part that holds the next byte, and returns how many bytes it has left.
    fn enter_part(&mut self) -> usize {
        while self.parts.range.end == self.position {
            self.parts.advance();
            if self.parts.kind != Kind::Rest {
                let may_be_fasta = matches!(self.parts.kind, Kind::Opening | Kind::Member);
                self.is_fasta = if may_be_fasta { None } else { Some(false) };
                (self.in_record, self.lexer) = (false, Lexer::default());
            }
        }
        (self.parts.range.end - self.position) as usize
    }

    /// Passes what need not be read of the content before `end`.
    pub fn skip_towards(&mut self, end: u64) {
        if self.is_fasta == Some(false) && !self.parts.is_header() {
            self.position = end.min(self.parts.range.end);
        }
    }

    pub fn bytes(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            let (piece, rest) = bytes.split_at(self.enter_part().min(bytes.len()));
            self.parts.see(piece);
            if self.is_fasta != Some(false) {
                self.lex(piece);
            }
            self.pass(piece.len(), 0);
            bytes = rest;
        }
    }

    fn lex(&mut self, piece: &[u8]) {
        let (records, part_start) = (&mut self.table.records, self.parts.range.start);
        // In FASTQ, a line of qualities may start like a header.
        if self.position == part_start && piece.starts_with(b"@") {
            self.is_fasta = Some(false);
        }
        self.lexer.feed(piece, |lexeme| {
            let open = records.last_mut().filter(|_| self.in_record);
            match (lexeme, open) {
                (Lexeme::Name(part), Some(record)) => record.name.extend_from_slice(part),
                (Lexeme::Bases(bases), Some(record)) => record.len += bases.len() as u64,
                (Lexeme::Break(at), open) => {
                    open.into_iter()
                        .for_each(|record| record.content.end = self.position + at as u64);
                    self.in_record = false;
                    self.is_fasta.get_or_insert(false);
                }
                (Lexeme::Header(at), open) => {
                    let start = self.position + at as u64;
                    open.into_iter().for_each(|record| record.content.end = start);
                    self.in_record =
                        *self.is_fasta.get_or_insert(start - part_start <= MAX_PREAMBLE);
                    if self.in_record {
                        let entry = self.parts.file;
                        records.push(Record {
                            name: Vec::new(),
                            len: 0,
                            entry,
                            content: start..start,
                        });
                    }
                }
                _ => {}
            }
        });
    }

    /// Takes in what `op` makes, if that can be done without its text.
    pub fn operation(&mut self, op: &Op) -> bool {
        self.enter_part();
        match op {
            Op::Header { line, ending } => [line, ending].iter().for_each(|part| self.bytes(part)),
            Op::Padding(len) => self.bytes(&vec![0; *len]),
            Op::Lines(_, lines) if matches!(self.lexer, Lexer::LineStart | Lexer::Bases) => {
                if self.in_record && self.parts.kind == Kind::Opening {
                    self.parts.rule_out_tar();
                }
                if self.parts.is_header() || op.content_len() > self.enter_part() {
                    return false;
                }
                self.lexer = Lexer::Bases;
                self.pass(op.content_len() - lines.last_ending.len(), lines.len);
                self.bytes(lines.last_ending);
            }
            _ => return false,
        }
        true
    }

    fn pass(&mut self, len: usize, bases: usize) {
        self.position += len as u64;
        let Some(record) = self.table.records.last_mut().filter(|_| self.in_record) else { return };
        (record.content.end, record.len) = (self.position, record.len + bases as u64);
        let last = self.table.bookmarks.last().map_or(0, |bookmark| bookmark.position);
        if self.position - last.max(record.content.start) >= BOOKMARK_SPACING {
            let bookmark =
                Bookmark { position: self.position, bases: record.len, lexer: self.lexer };
            self.table.bookmarks.push(bookmark);
        }
    }
}
