//! Widens the lost bytes of a file to what must be left out.
//!
//! A sequence that lacks a stretch would pass for a true one, so a file of records loses each
//! record that lost bytes touch. Any other file loses just those bytes.

use std::ops::Range;

use super::content::Outcome;
use crate::formats::{BYTE_ORDER_MARK, NameLine, fasta};

/// As much of a line as is needed for a record's name.
const MAX_LINE_HEAD: usize = 256;
/// Fewer good bytes than this between lost ones, such as line breaks, are not worth having.
const MIN_ISLAND: u64 = 256;

/// Bytes of a file that are left out.
#[derive(Clone, Debug)]
pub struct LostRange {
    pub range: Range<u64>,
    /// The name of the record with which they start, if that is known.
    pub record: Option<Vec<u8>>,
}

pub struct LossWatch {
    lost: Vec<LostRange>,
    offset: u64,
    /// `None` until a line has been seen that is neither blank nor a comment.
    has_records: Option<bool>,
    /// What to take that for if that line is lost. It also lets records begin after a preamble.
    likely_has_records: bool,
    line_start: u64,
    line_head: Vec<u8>,
    record_start: u64,
    record_name: Option<Vec<u8>>,
    is_record_spoilt: bool,
}

impl LossWatch {
    pub fn new(likely_has_records: bool) -> Self {
        Self {
            lost: Vec::new(),
            offset: 0,
            has_records: None,
            likely_has_records,
            line_start: 0,
            line_head: Vec::new(),
            record_start: 0,
            record_name: None,
            is_record_spoilt: false,
        }
    }

    pub fn see(&mut self, outcome: Outcome) {
        match outcome {
            Outcome::Good(bytes) => self.see_good(bytes),
            Outcome::Lost(len) => self.see_lost(len),
        }
    }

    /// `is_cut` says that the file goes on for an unknown length.
    pub fn finish(mut self, is_cut: bool) -> Vec<LostRange> {
        self.end_line();
        self.is_record_spoilt |= is_cut && self.has_records == Some(true);
        self.end_record(self.offset);
        self.lost
    }

    fn see_good(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() && self.may_have_records() {
            let line_end = memchr::memchr(b'\n', bytes).map(|at| at + 1);
            let (line, rest) = bytes.split_at(line_end.unwrap_or(bytes.len()));
            let room = MAX_LINE_HEAD - self.line_head.len();
            self.line_head.extend_from_slice(&line[..line.len().min(room)]);
            self.offset += line.len() as u64;
            if line_end.is_some() {
                self.end_line();
            }
            bytes = rest;
        }
        self.offset += bytes.len() as u64;
    }

    fn see_lost(&mut self, len: u64) {
        let range = self.offset..self.offset + len;
        self.offset = range.end;
        self.end_line();
        if *self.has_records.get_or_insert(self.likely_has_records) {
            self.is_record_spoilt = true;
            return;
        }
        match self.lost.last_mut() {
            Some(last) if range.start < last.range.end + MIN_ISLAND => last.range.end = range.end,
            _ => self.lost.push(LostRange { range, record: None }),
        }
    }

    fn may_have_records(&self) -> bool {
        self.likely_has_records || self.has_records != Some(false)
    }

    fn end_line(&mut self) {
        let line = self.line_head.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&self.line_head);
        let says_nothing = line.trim_ascii().is_empty() || fasta::is_comment(line);
        match record_name(line).filter(|_| self.may_have_records()) {
            Some(name) => self.begin_record(name),
            None if says_nothing => {}
            None => self.has_records = self.has_records.or(Some(false)),
        }
        self.line_head.clear();
        self.line_start = self.offset;
    }

    fn begin_record(&mut self, name: Vec<u8>) {
        if self.has_records.replace(true) == Some(false) && !self.lost.is_empty() {
            // The first record may have begun in what the preamble has lost.
            self.lost.truncate(1);
            self.lost[0].range.end = self.line_start;
        }
        self.end_record(self.line_start);
        self.record_name = Some(name);
    }

    fn end_record(&mut self, end: u64) {
        let range = std::mem::replace(&mut self.record_start, end)..end;
        if std::mem::take(&mut self.is_record_spoilt) {
            self.lost.push(LostRange { range, record: self.record_name.take() });
        }
    }
}

/// The name of the record that `line` opens, if it opens one.
fn record_name(line: &[u8]) -> Option<Vec<u8>> {
    NameLine::of(line).filter(NameLine::opens_record).map(|line| line.name.word.to_vec())
}
