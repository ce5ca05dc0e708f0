//! The table of an archive's FASTA records, made from its layout without its sequences.

use std::ops::Range;

use super::archive::Archive;
use super::lexer::Lexer;
use super::scanner::Scanner;
use crate::layout::OpPosition;
use crate::support::error::{InFile, Result};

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
        if files.is_empty() {
            return Ok(RecordTable::default());
        }
        let mut scanner = Scanner::new(files.clone());
        let frames = &self.catalog.frames;
        if frames.iter().all(|frame| frame.sizes.text_len == frame.sizes.content_len) {
            self.read_ranges(&files, &mut |_, piece| {
                scanner.bytes(piece);
                Ok(())
            })?;
        } else {
            (0..frames.len()).try_for_each(|number| self.scan_frame(number, &mut scanner))?;
        }
        Ok(scanner.table)
    }

    /// Scans a frame by its layout, and reads its text only where that does not say enough.
    fn scan_frame(&mut self, number: usize, scanner: &mut Scanner) -> Result<()> {
        let frame = &self.catalog.frames[number];
        let (content_start, content_len) = (frame.content_start, frame.sizes.content_len);
        let mut position = OpPosition::default();
        while position.content < content_len {
            let mut ops = self.open_through(number)?.outline.layout().ops(position);
            while ops.position().content < content_len && scanner.operation(&ops.next_op()?) {}
            position = ops.position();
            let end = content_start + position.content as u64;
            scanner.skip_towards(end);
            self.resolve(scanner.position..end, &mut |piece| {
                scanner.bytes(piece);
                Ok(())
            })?;
        }
        Ok(())
    }
}
