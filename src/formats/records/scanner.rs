//! Finds the records in the content of one file, which comes in pieces.
//!
//! The syntax is told line by line, so one file may hold several. Where the layout knows lines to
//! be sequence or annotation, the scanner takes their length in place of their bytes.

use super::glued::GluedOpening;
use super::record::{Bookmark, Record};
use crate::formats::file_format::{LineRole, Name, NameKind, RecordPart};
use crate::formats::line::unmarked;
use crate::formats::ops::{Lines, Syntax};
use crate::formats::table::{NameLine, is_owned_line};
use crate::formats::{fasta, fastq, flat};

/// Behind more text than this, a line with `>` is more likely a quote than the file's first header.
const MAX_PREAMBLE: u64 = 16 << 10;
/// A line is judged by this many bytes, which is also the longest name.
const MAX_LINE_HEAD: usize = 64 << 10;
/// The line that opens a record shows that within so many bytes.
const OPENING_LEN: usize = 256;
/// Within a record, reading can start about this often.
const BOOKMARK_SPACING: u64 = 16 << 10;
/// Outside a sequence, fewer letters than this may be a keyword.
const MIN_SEQUENCE_LEN: usize = 16;
const IN_SEQUENCE: Stage = Stage::Within(RecordPart::Sequence);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Nothing has shown yet what kind of file this is.
    Preamble,
    /// It holds records, and none is open.
    Between,
    /// A record is open, and this part of it has been reached.
    Within(RecordPart),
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
    /// The last bytes of a line of sequence that is cut, which have not been counted yet.
    waiting: Vec<u8>,
    /// Once the line at hand has been judged, whether it is sequence.
    line_is_sequence: Option<bool>,
    /// Whether more of the line will follow the bytes that are being taken in.
    is_line_cut: bool,
    /// Whether something that is no sequence has passed since the last base.
    is_interrupted: bool,
    /// Whether the open record follows a long preamble, and counts only if sequence comes next.
    is_on_trial: bool,
    /// Whether the name of the open record still has the record's length at its end.
    name_has_length: bool,
    /// Whether the last line gave an accession without a version. A better name may follow, which
    /// release 2.0.0 left among the annotation. So annotation that comes next is needed as bytes.
    awaits_name: bool,
    /// What the last line has ended with, until the next shows whether it opens a record.
    glued: Option<GluedOpening>,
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
            waiting: Vec::new(),
            line_is_sequence: None,
            is_line_cut: false,
            is_interrupted: true,
            is_on_trial: false,
            name_has_length: false,
            awaits_name: false,
            glued: None,
        }
    }

    /// The heap that the open record takes.
    pub fn open_bytes(&self) -> usize {
        self.open.as_ref().map_or(0, |record| size_of_val(&record.bookmarks[..]))
    }

    pub fn bytes(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() && self.stage != Stage::Foreign {
            let end = memchr::memchr3(b'\n', b'\r', 0, bytes);
            let (piece, rest) = bytes.split_at(end.unwrap_or(bytes.len()));
            let has_begun = self.line_is_sequence.is_some() || !self.line_head.is_empty();
            let is_in_line = has_begun || !piece.is_empty();
            self.position += piece.len() as u64;
            self.is_line_cut = end.is_none();
            match self.line_is_sequence {
                Some(true) => self.continue_letters(piece),
                Some(false) => {}
                None if end.is_some() && self.line_head.is_empty() => self.judge(piece),
                None => self.line_head.extend_from_slice(piece),
            }
            while self.is_line_cut && self.line_head.len() >= MAX_LINE_HEAD {
                let head = std::mem::take(&mut self.line_head);
                self.judge(&head);
            }
            self.is_line_cut = false;
            if end.is_some() {
                self.judge_line_head();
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
        self.continue_letters(b"");
        // The rest of a name or of a comment may look like sequence.
        let is_marked = fasta::marks_in(&self.line_head).next().is_some();
        if is_marked || NameLine::of(&self.line_head).is_some() {
            return false;
        }
        // Words with tabs between them may be a row of GFF.
        if lines.ending.contains(&b'\t') || lines.last_ending.contains(&b'\t') {
            return false;
        }
        // The lines before a sequence may end with the one that announces it.
        if self.is_on_trial || self.is_in_head() || self.glued.is_some() {
            return false;
        }
        // Lines of another form than the record's may be anything, such as a file that follows a
        // record which was cut short.
        if self.open.is_some() && self.is_open_record_numbered() != lines.numbering.is_some() {
            return false;
        }
        let is_in_sequence = self.stage == IN_SEQUENCE;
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

    /// Whether the open record has not come to its sequence yet.
    pub fn is_in_head(&self) -> bool {
        self.stage == Stage::Within(RecordPart::Head)
    }

    fn is_open_record_numbered(&self) -> bool {
        self.open.as_ref().is_some_and(|record| record.syntax.get().is_numbered)
    }

    /// Whether annotation of this `syntax` that comes next is needed as bytes. That is so if it may
    /// hold the open record's name, or belong to another file that follows where the record was cut.
    pub fn needs_annotation(&self, syntax: Syntax) -> bool {
        let own = self.open.as_ref().and_then(|record| record.syntax.get().annotation);
        let is_intruding = own.is_some_and(|own| own != syntax || self.stage == IN_SEQUENCE);
        let is_within_line = self.line_is_sequence.is_some() || !self.line_head.is_empty();
        let is_awaited = self.awaits_name || self.glued.is_some();
        is_awaited || is_intruding || is_within_line && self.open.is_some()
    }

    /// Passes `len` bytes that are whole lines of annotation. They may be the last before a sequence.
    pub fn annotation(&mut self, len: usize, leads_to_sequence: bool) {
        self.judge_line_head();
        if !self.is_in_head() {
            self.close(self.position);
        } else if leads_to_sequence {
            self.stage = IN_SEQUENCE;
        }
        self.position += len as u64;
        self.line_is_sequence = None;
        self.is_interrupted = true;
    }

    /// Ends the file.
    pub fn finish(&mut self) {
        self.continue_letters(b"");
        self.judge_line_head();
        self.close(self.position);
    }

    fn break_off(&mut self) {
        match self.stage {
            Stage::Preamble | Stage::Foreign => self.stage = Stage::Foreign,
            _ if self.is_on_trial => self.stage = Stage::Foreign,
            _ => self.close(self.position),
        }
    }

    /// Drops the open record if it is on trial, and goes on with the preamble.
    fn fail_trial(&mut self) {
        if std::mem::take(&mut self.is_on_trial) {
            self.open = None;
            self.stage = Stage::Preamble;
        }
    }

    fn close(&mut self, end: u64) {
        self.fail_trial();
        self.glued = None;
        if let Some(mut record) = self.open.take() {
            record.content.end = end;
            if self.name_has_length {
                record.drop_length_from_name();
            }
            self.found.push(record);
        }
        self.stage = Stage::Between;
    }

    fn judge_line_head(&mut self) {
        while self.line_is_sequence.is_none() {
            let head = std::mem::take(&mut self.line_head);
            self.judge(&head);
        }
    }

    /// Takes `rest`, which ends at `self.position`, for the start of a new line.
    fn restart_line(&mut self, rest: &[u8]) {
        self.line_is_sequence = None;
        self.line_head.extend_from_slice(rest);
    }

    /// Takes in the start of a line, which ends at `self.position`.
    fn judge(&mut self, whole: &[u8]) {
        let line = unmarked(whole);
        self.is_interrupted |= line.len() < whole.len();
        let trimmed = &line[line.iter().take_while(|&&byte| byte <= b' ').count()..];
        let start = self.position - trimmed.len() as u64;
        self.line_is_sequence = Some(false);
        self.awaits_name &= trimmed.is_empty();
        if self.is_on_trial && !trimmed.is_empty() && !fasta::is_comment(trimmed) {
            if fasta::is_evident_sequence(trimmed) {
                self.is_on_trial = false;
            } else {
                self.fail_trial();
            }
        }
        if let Some(glued) = self.glued.take_if(|_| !GluedOpening::is_undecided_by(line))
            && let Some(named) = glued.confirmed_by(line)
        {
            self.begin(named, glued.start);
        }
        match (self.stage, self.name_line(line, trimmed)) {
            (Stage::Foreign, _) => {}
            // In FASTQ, a line of qualities may start like a header.
            (Stage::Preamble, _) if start == self.file_start && fastq::is_header(line) => {
                self.stage = Stage::Foreign;
            }
            (_, Some(named)) if named.opens_record() => self.begin(named, start),
            (Stage::Within(RecordPart::Head), Some(named)) => self.add_accession(named.name),
            (Stage::Within(part), _) => self.continue_record(line, part, start),
            _ if is_owned_line(line) => self.close(start),
            (Stage::Preamble | Stage::Between, _) => {}
        }
        if self.glued.is_none()
            && self.line_is_sequence == Some(false)
            && self.is_open_record_numbered()
        {
            self.glued = GluedOpening::at_end_of(line, self.position);
        }
    }

    /// What `line` says of a record's name. `trimmed` is the line without its indent.
    fn name_line<'a>(&self, line: &'a [u8], trimmed: &[u8]) -> Option<NameLine<'a>> {
        let indent = line.len() - trimmed.len();
        // Annotation may be wrapped so that an indented line starts like a header.
        let named = NameLine::of(&line[indent..])?;
        (indent == 0 || named.syntax.get().may_be_indented && !self.is_in_head()).then_some(named)
    }

    /// Takes in a line that opens no record, while one is open. The line starts at `start`.
    fn continue_record(&mut self, line: &[u8], part: RecordPart, start: u64) {
        let Some(syntax) = self.open.as_ref().map(|record| record.syntax.get()) else { return };
        // A record without numbers has no line to end it, and goes on until something else begins.
        if !syntax.is_numbered && is_owned_line(line) {
            return self.close(start);
        }
        match (syntax.role_of)(line, part) {
            LineRole::Remark => self.is_interrupted = true,
            // The record was cut short, and another file follows.
            LineRole::Sequence if syntax.is_numbered && is_owned_line(line) => {
                self.is_interrupted = true;
            }
            LineRole::LastOfHead => self.stage = IN_SEQUENCE,
            LineRole::BackInHead => {
                self.stage = Stage::Within(RecordPart::Head);
                self.is_interrupted = true;
            }
            LineRole::Sequence => {
                self.stage = IN_SEQUENCE;
                self.add_line(line);
            }
            LineRole::End => {
                self.close(start);
                if let Some(at) = (syntax.rest_of_line)(line) {
                    self.restart_line(&line[at..]);
                }
            }
        }
    }

    fn begin(&mut self, NameLine { syntax, name }: NameLine, start: u64) {
        let is_late = self.stage == Stage::Preamble && start - self.file_start > MAX_PREAMBLE;
        self.close(start);
        // The line that opens a flat file's record is evidence enough.
        self.is_on_trial = is_late && !syntax.get().is_numbered;
        self.name_has_length = name.runs_into_length;
        self.is_interrupted = true;
        self.stage = Stage::Within(syntax.get().first_part);
        self.open = Some(Record {
            name: name.word[..name.word.len().min(MAX_LINE_HEAD)].to_vec(),
            accession: name.version.map(|version| [name.word, version].join(&b'.')),
            len: 0,
            entry: self.entry,
            content: start..start,
            syntax,
            bookmarks: Vec::new(),
        });
    }

    fn add_accession(&mut self, name: Name) {
        let Some(record) = &mut self.open else { return };
        let is_better = match (name.kind, &record.accession) {
            (NameKind::Versioned, _) | (_, None) => true,
            // A placeholder stands both as the name and as the accession.
            (NameKind::Submitted, Some(accession)) => *accession == record.name,
            _ => false,
        };
        if is_better && !name.word.is_empty() {
            self.awaits_name = name.kind == NameKind::Accession;
            record.accession = Some(name.word.to_vec());
        }
    }

    fn add_line(&mut self, line: &[u8]) {
        self.line_is_sequence = Some(true);
        self.add_letters(line);
    }

    /// Counts the bases in `piece`, which ends at `self.position`.
    fn add_letters(&mut self, piece: &[u8]) {
        let Some(record) = &self.open else { return };
        let is_base = record.base_test();
        let own_end = (record.syntax.get().rest_of_line)(piece);
        let end = own_end.into_iter().chain(flat::opening_within(piece)).min();
        // The last bytes wait for the rest of their line, since a record may open among them.
        let undecided_len = if self.is_line_cut { OPENING_LEN } else { 0 };
        let (letters, rest) =
            piece.split_at(end.unwrap_or(piece.len().saturating_sub(undecided_len)));
        let count = letters.iter().filter(|&&byte| is_base(byte)).count();
        self.add_bases(self.position - piece.len() as u64, count);
        match end {
            Some(_) if rest.is_empty() => {}
            Some(_) => self.restart_line(rest),
            None => self.waiting.extend_from_slice(rest),
        }
    }

    /// Goes on with a line of sequence, of which some bytes may be waiting.
    fn continue_letters(&mut self, piece: &[u8]) {
        if self.waiting.is_empty() {
            return self.add_letters(piece);
        }
        let mut joined = std::mem::take(&mut self.waiting);
        joined.extend_from_slice(piece);
        self.add_letters(&joined);
    }

    fn add_bases(&mut self, position: u64, count: usize) {
        let is_in_sequence = self.stage == IN_SEQUENCE;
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
