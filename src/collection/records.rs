//! The table of an archive's FASTA records, made from its layout without its sequences.

use std::ops::Range;

use super::archive::Archive;
use super::lexer::{Lexeme, Lexer};
use crate::error::{InFile, Result};
use crate::fasta::Op;

/// A file whose first header comes later than this is not taken for FASTA.
const MAX_PREAMBLE: u64 = 16 << 10;
/// Within a record, reading can start about this often.
const BOOKMARK_SPACING: u64 = 64 << 10;

/// A FASTA record in an archive.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// The header up to its first blank, without the `>`.
    pub name: Vec<u8>,
    /// The number of bases or residues.
    pub len: u64,
    /// The index of its file in [`Archive::entries`].
    pub entry: usize,
    pub(super) content: Range<u64>,
}

/// A place within a record from which it can be read.
#[derive(Clone, Copy)]
pub struct Bookmark {
    pub position: u64,
    /// The record's bases before it.
    pub bases: u64,
    pub lexer: Lexer,
}

#[derive(Default)]
pub struct RecordTable {
    pub records: Vec<Record>,
    pub bookmarks: Vec<Bookmark>,
    /// The records' numbers, sorted by name once enough `searches` have been made.
    pub by_name: Vec<usize>,
    pub searches: usize,
}

/// Builds the table from the content, in order.
#[derive(Default)]
struct Scanner {
    table: RecordTable,
    files: Vec<Range<u64>>,
    file: usize,
    /// Whether the file is FASTA, once that is known.
    is_fasta: Option<bool>,
    in_record: bool,
    lexer: Lexer,
    position: u64,
}

impl Scanner {
    /// Moves on to the file that holds the next byte.
    fn enter_file(&mut self) {
        while self.files.get(self.file).is_some_and(|file| file.end <= self.position) {
            (self.file, self.is_fasta, self.in_record, self.lexer) =
                (self.file + 1, None, false, Lexer::default());
        }
    }

    fn bytes(&mut self, piece: &[u8]) {
        self.enter_file();
        let Some(file_start) = self.files.get(self.file).map(|file| file.start) else { return };
        // In FASTQ, a line of qualities may start like a header.
        if self.position == file_start && piece.starts_with(b"@") {
            self.is_fasta = Some(false);
        }
        let records = &mut self.table.records;
        self.lexer.feed(piece, |lexeme| {
            let open = records.last_mut().filter(|_| self.in_record);
            match (lexeme, open) {
                (Lexeme::Name(part), Some(record)) => record.name.extend_from_slice(part),
                (Lexeme::Bases(bases), Some(record)) => record.len += bases.len() as u64,
                (Lexeme::Break(at), Some(record)) => {
                    (record.content.end, self.in_record) = (self.position + at as u64, false)
                }
                (Lexeme::Header(at), open) => {
                    let start = self.position + at as u64;
                    open.into_iter().for_each(|record| record.content.end = start);
                    self.in_record =
                        *self.is_fasta.get_or_insert(start - file_start <= MAX_PREAMBLE);
                    if self.in_record {
                        records.push(Record {
                            name: Vec::new(),
                            len: 0,
                            entry: self.file,
                            content: start..start,
                        });
                    }
                }
                _ => {}
            }
        });
        self.pass(piece.len(), 0);
    }

    /// Takes in what `op` makes, if that can be done without its text.
    fn operation(&mut self, op: &Op) -> bool {
        self.enter_file();
        match op {
            Op::Header { line, ending } => [line, ending].iter().for_each(|part| self.bytes(part)),
            Op::Padding(len) => self.bytes(&vec![0; *len]),
            Op::Lines(lines) if matches!(self.lexer, Lexer::LineStart | Lexer::Bases) => {
                self.lexer = Lexer::Bases;
                self.pass(op.content_len() - lines.last_ending.len(), lines.len);
                self.bytes(lines.last_ending);
            }
            Op::Lines(_) | Op::Verbatim(_) => return false,
        }
        true
    }

    fn pass(&mut self, len: usize, bases: usize) {
        self.position += len as u64;
        let Some(record) = self.table.records.last_mut().filter(|_| self.in_record) else { return };
        (record.content.end, record.len) = (self.position, record.len + bases as u64);
        let last = self
            .table
            .bookmarks
            .last()
            .map_or(0, |bookmark| bookmark.position)
            .max(record.content.start);
        if self.position - last >= BOOKMARK_SPACING {
            self.table.bookmarks.push(Bookmark {
                position: self.position,
                bases: record.len,
                lexer: self.lexer,
            });
        }
    }
}

impl Archive {
    /// The FASTA records of all files, in order. Only headers and layout are decoded for this,
    /// unless the content was not split when it was compressed, as with proteins.
    pub fn records(&mut self) -> Result<&[Record]> {
        Ok(&self.record_table()?.records)
    }

    pub(super) fn record_table(&mut self) -> Result<&mut RecordTable> {
        let table = match self.records.take() {
            Some(table) => table,
            None => self.scan_records().in_file(&self.path)?,
        };
        Ok(self.records.insert(table))
    }

    fn scan_records(&mut self) -> Result<RecordTable> {
        let files: Vec<_> = self.entries().iter().map(|entry| entry.range()).collect();
        let mut scanner = Scanner { files, ..Scanner::default() };
        let frames = &self.catalog.frames;
        if frames.iter().all(|frame| frame.sizes.text_len == frame.sizes.content_len) {
            let files = scanner.files.clone();
            self.read_ranges(&files, &mut |_, piece| {
                scanner.bytes(piece);
                Ok(())
            })?;
            return Ok(scanner.table);
        }
        for number in 0..frames.len() {
            let frames = &self.catalog.frames;
            let chain_end =
                frames.partition_point(|frame| frame.chain_start <= frames[number].chain_start);
            let (content_start, content_len) =
                (frames[number].content_start, frames[number].sizes.content_len);
            let mut resume = None;
            loop {
                let chain = self.open_through(chain_end - 1)?;
                let outline = &chain.frames[number - chain.start].outline;
                let Some(start) = resume.or(outline.sections.first().map(|section| section.start))
                else {
                    break;
                };
                let mut ops = outline.layout.as_slices().ops(start);
                while ops.position().content < content_len && scanner.operation(&ops.next_op()?) {}
                let unread = scanner.position..content_start + ops.position().content as u64;
                if unread.is_empty() {
                    break;
                }
                resume = Some(ops.position());
                if scanner.is_fasta == Some(false) {
                    scanner.position = unread.end;
                } else {
                    self.resolve(unread, &mut |piece| {
                        scanner.bytes(piece);
                        Ok(())
                    })?;
                }
            }
        }
        Ok(scanner.table)
    }
}
