//! Splits FASTA, line by line: sequence to its lane, headers to the layout, and the rest to bytes.
//!
//! Lines that are wrapped alike make one operation. Each operation stands on its own, so an odd
//! line costs only itself.

use super::detect::{self, MIN_RESIDUES, Word};
use super::full_lines::take_full_lines;
use super::normalize::{LetterMarks, normalize};
use super::records::{is_comment, is_header, marks_in};
use super::words::{same, word_len};
use crate::formats::line::{BYTE_ORDER_MARK, SAMPLE_LEN};
use crate::formats::ops::{Breaks, Lines, MAX_ENDING, MAX_OP_CONTENT, Op, Split, TAR_BLOCK};
use crate::formats::tar;
use crate::support::options::Format;
use crate::support::varbyte;
use crate::text::lane::Lane;

/// A longer line with a tar header in it holds other things too.
const MAX_TAR_LINE: usize = 8 * TAR_BLOCK;

/// An operation ends at about so many letters, so that it is split and joined within the cache.
const OP_LETTERS: usize = 256 << 10;

/// A longer line is no ragged one, and gets an operation of its own.
const MAX_RAGGED_LINE: usize = 4 << 10;
/// So many lines of one width end a group of ragged ones.
const MIN_WRAPPED_LINES: usize = 5;

/// How much of a window was split.
pub struct LinesDone {
    pub len: usize,
    /// So many of those bytes are lines of sequence within records.
    pub sequence_len: usize,
}

/// What the other formats say of a line.
#[derive(Clone, Copy)]
pub struct OtherFormats {
    /// Whether the line is theirs.
    pub claim: fn(line: &[u8]) -> bool,
    /// Where one of their records opens within the line.
    pub opening_within: fn(line: &[u8]) -> Option<usize>,
}

/// Splits `window`, which starts `offset` bytes into its segment's content. It stops before a line,
/// but not the first, if `stops_at` holds for the content from there on. What belongs to
/// `other_formats` is never taken for sequence.
pub fn split_lines(
    window: &[u8],
    offset: usize,
    format: Format,
    stops_at: &dyn Fn(&[u8]) -> bool,
    other_formats: OtherFormats,
    out: &mut Split,
) -> LinesDone {
    debug_assert!(window.len() <= MAX_OP_CONTENT);
    let mut splitter = Splitter {
        window,
        offset,
        stops_at,
        other_formats,
        at: 0,
        out,
        marks: LetterMarks::default(),
        verbatim: 0,
        in_record: true,
        lane: None,
        only_proteins: format == Format::Protein,
        sequence_len: 0,
        break_marks: Vec::new(),
        searched: 0,
    };
    splitter.split();
    LinesDone { len: splitter.at, sequence_len: splitter.sequence_len }
}

struct Splitter<'a> {
    window: &'a [u8],
    offset: usize,
    stops_at: &'a dyn Fn(&[u8]) -> bool,
    other_formats: OtherFormats,
    at: usize,
    out: &'a mut Split,
    marks: LetterMarks,
    /// Bytes just before `at` that are in no operation yet.
    verbatim: usize,
    /// Whether the last line was a header or sequence. In FASTQ it never is before the bases.
    in_record: bool,
    /// The lane of the record's last line of sequence.
    lane: Option<Lane>,
    only_proteins: bool,
    /// Bytes in lines of sequence within records.
    sequence_len: usize,
    break_marks: Vec<u8>,
    /// No header or comment is glued to a word between `at` and here.
    searched: usize,
}

/// The lines that go into one operation.
struct LineGroup<'a> {
    lane: Lane,
    /// No line is added that starts here or later.
    op_end: usize,
    /// 0 if the lines are ragged.
    width: usize,
    ending: &'a [u8],
    last_ending: &'a [u8],
    /// The ending of the lines after which there is an odd break, and the number of those.
    odd_ending: &'a [u8],
    breaks: usize,
}

impl<'a> Splitter<'a> {
    fn split(&mut self) {
        while self.at < self.window.len() {
            let rest = &self.window[self.at..];
            let word = &rest[..word_len(&rest[..rest.len().min(OP_LETTERS)])];
            if self.at > 0 && self.stops_before(rest, word.len()) {
                break;
            }
            let own_len = self.len_before_other_format(rest, word.len());
            if let Some(lane) = self.lane_of(&word[..own_len]) {
                let start = self.at;
                self.sequence(lane, own_len, own_len < word.len());
                self.sequence_len += if self.in_record { self.at - start } else { 0 };
            } else {
                let len = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
                self.other_line(&rest[..len]);
            }
        }
        self.end_verbatim();
    }

    /// Whether the split ends before `rest`, whose first word has `len` bytes.
    #[inline]
    fn stops_before(&self, rest: &[u8], len: usize) -> bool {
        // Annotation starts with a word that has a blank or a tab after it.
        matches!(rest.get(len), Some(b' ' | b'\t')) && !is_header(rest) && (self.stops_at)(rest)
    }

    /// How many of the `len` bytes of the first word of `rest` come before a line of another format,
    /// which may look like sequence. The records depend on such lines, also where the user has
    /// turned their own split off.
    #[inline]
    fn len_before_other_format(&self, rest: &[u8], len: usize) -> usize {
        /// No keyword that opens a record is longer.
        const MAX_KEYWORD_LEN: usize = 8;
        if !matches!(rest.get(len), Some(b' ' | b'\t')) {
            return len;
        }
        let line_from = |start: usize| {
            let sample = &rest[start..rest.len().min(start + SAMPLE_LEN)];
            &sample[..memchr::memchr2(b'\n', b'\r', sample).unwrap_or(sample.len())]
        };
        let before = &self.window[..self.window.len() - rest.len()];
        let blanks = before.iter().rev().take_while(|byte| b" \t".contains(byte)).count();
        let follows_word = blanks > 0 && before[..before.len() - blanks].last() > Some(&b' ');
        if !follows_word && (self.other_formats.claim)(line_from(0)) {
            return 0;
        }
        let late = len.saturating_sub(MAX_KEYWORD_LEN);
        (self.other_formats.opening_within)(line_from(late)).map_or(len, |at| len.min(late + at))
    }

    /// Whether an operation must end before `rest`, whose first word has `len` bytes.
    #[inline]
    fn ends_op(&self, rest: &[u8], len: usize) -> bool {
        self.stops_before(rest, len) || self.len_before_other_format(rest, len) < len
    }

    /// The lane for a line that starts with `word`, if it is sequence.
    fn lane_of(&self, word: &[u8]) -> Option<Lane> {
        let is_long = word.len() >= MIN_RESIDUES;
        let in_protein = self.in_record && self.lane == Some(Lane::Residues);
        match detect::classify(word) {
            Word::Other => None,
            _ if self.only_proteins => Some(Lane::Residues),
            Word::Nucleotides if is_long => Some(Lane::Bases),
            _ if in_protein => Some(Lane::Residues),
            Word::Nucleotides => Some(Lane::Bases),
            Word::Residues if self.in_record && is_long => {
                Some(if detect::is_protein(word) { Lane::Residues } else { Lane::Bases })
            }
            Word::Residues => None,
        }
    }

    /// Takes the line at hand, whose length is `width`, and the lines that go with it. None do if
    /// something else `is_glued` to it.
    fn sequence(&mut self, lane: Lane, width: usize, is_glued: bool) {
        self.end_verbatim();
        self.lane = Some(lane);
        self.break_marks.clear();
        let start = self.out.texts[lane].len();
        let (width, op_end) = self.reach_of_op(width);
        let op_end = if is_glued { self.at } else { op_end };
        let ending = self.take_sequence_line(lane, width);
        let mut group = LineGroup {
            lane,
            op_end,
            width,
            ending,
            last_ending: ending,
            odd_ending: b"",
            breaks: 0,
        };
        if self.is_ragged_ahead(&group) {
            self.take_ragged(&mut group);
        } else {
            self.take_wrapped(&mut group, start);
        }
        let LineGroup { width, ending, last_ending, .. } = group;
        let width = if self.out.texts[lane].len() - start > width { width } else { 0 };
        let letters = normalize(&mut self.out.texts[lane], start, &mut self.marks);
        let lines = Lines { width, ending, last_ending, ..letters };
        let breaks =
            Breaks { ending: group.odd_ending, marks: &self.break_marks, count: group.breaks };
        self.out.push(if group.breaks == 0 {
            Op::Lines(lane, lines)
        } else {
            Op::Uneven(lane, lines, breaks)
        });
    }

    /// The width of an operation whose first word has `width` bytes, and its `op_end`.
    ///
    /// Records are listed without their text, so the text must not hide a header or a comment that
    /// is glued to a line of sequence. The operation ends before the word that has one, or, if that
    /// is its first word, within it.
    fn reach_of_op(&mut self, width: usize) -> (usize, usize) {
        let window = self.window;
        let op_end = window.len().min(self.at + OP_LETTERS);
        let longest_word = width.max(MAX_RAGGED_LINE);
        let end = window.len().min(op_end + longest_word);
        let from = self.searched.max(self.at + 1).min(end);
        let mut marks = marks_in(&window[from..end]).map(|offset| from + offset);
        let glued = marks.find(|&mark| window[mark - 1] > b' ');
        self.searched = glued.unwrap_or(end);
        match glued {
            None => (width, op_end),
            Some(mark) if mark < self.at + width => (mark - self.at, self.at),
            Some(mark) => {
                let before = window[..mark].iter().rev().take(longest_word);
                let word_start = mark - before.take_while(|&&byte| byte > b' ').count();
                (width, op_end.min(word_start))
            }
        }
    }

    /// Takes the lines that are wrapped like the first of `group`, whose text begins at `start`.
    fn take_wrapped(&mut self, group: &mut LineGroup<'a>, start: usize) {
        let LineGroup { lane, width, op_end, .. } = *group;
        let mut stretch_start = start;
        let mut len = width;
        while len == width && self.at < op_end {
            let text = &mut self.out.texts[lane];
            let is_odd = !same(group.last_ending, group.ending);
            if !is_odd {
                self.at +=
                    take_full_lines(&self.window[self.at..op_end], width, group.ending, text);
            }
            let text_len = text.len();
            let Some(next_len) = self.line_within(width) else { break };
            let lines = (text_len - stretch_start) / width;
            if is_odd
                && group.breaks == 0
                && lines == 2
                && group.last_ending.len() < group.ending.len()
            {
                // It was the first line that had the odd ending.
                self.add_break(group, 1, group.ending);
                group.ending = group.last_ending;
                stretch_start += width;
            } else if is_odd && (group.breaks == 0 || same(group.last_ending, group.odd_ending)) {
                self.add_break(group, lines, group.last_ending);
                stretch_start = text_len;
            } else if is_odd {
                break;
            }
            len = next_len;
            group.last_ending = self.take_sequence_line(lane, len);
        }
    }

    /// The length of the next line, if it can go on with a sequence that is wrapped at `width`.
    #[inline]
    fn line_within(&self, width: usize) -> Option<usize> {
        let rest = &self.window[self.at..];
        let len = word_len(&rest[..rest.len().min(width + 1)]);
        // Full lines are the bulk of a file, so they get only a look at their first byte.
        let glance = if len == width { 1 } else { len };
        let is_sequence = len <= width && detect::classify(&rest[..glance]) != Word::Other;
        (is_sequence && !self.ends_op(rest, len)).then_some(len)
    }

    /// The length of the line at `at`, if it is sequence of any width that `group` can take.
    fn line_at(&self, at: usize, group: &LineGroup) -> Option<usize> {
        let rest = self
            .window
            .get(at..)
            .filter(|rest| rest.first().is_some_and(|&byte| detect::is_letter(byte)))?;
        let len = word_len(&rest[..rest.len().min(MAX_RAGGED_LINE)]);
        let fits = at < group.op_end && len < MAX_RAGGED_LINE && !self.ends_op(rest, len);
        (fits && self.lane_of(&rest[..len]) == Some(group.lane)).then_some(len)
    }

    /// Whether the next line has another width than the first of `group`, and is not the last.
    fn is_ragged_ahead(&self, group: &LineGroup) -> bool {
        let is_followed = |len| self.line_at(self.at + len + group.ending.len(), group).is_some();
        self.line_at(self.at, group).is_some_and(|len| len != group.width && is_followed(len))
    }

    /// Takes lines of any width that end like the first of `group`, until they become wrapped.
    fn take_ragged(&mut self, group: &mut LineGroup<'a>) {
        let mut len = std::mem::take(&mut group.width);
        while same(group.last_ending, group.ending)
            && let Some(next_len) = self.line_at(self.at, group)
            && !self.is_wrapped_ahead(next_len, group.ending)
        {
            self.add_break(group, len, group.ending);
            len = next_len;
            group.last_ending = self.take_sequence_line(group.lane, len);
        }
    }

    fn add_break(&mut self, group: &mut LineGroup<'a>, stretch: usize, ending: &'a [u8]) {
        varbyte::push(&mut self.break_marks, stretch as u64);
        group.odd_ending = ending;
        group.breaks += 1;
    }

    /// Whether enough lines of this form come next to pay for an operation that wraps them.
    fn is_wrapped_ahead(&self, width: usize, ending: &[u8]) -> bool {
        let lines = self.window[self.at..].chunks_exact(width + ending.len());
        let is_alike = |line: &&[u8]| line.ends_with(ending) && word_len(line) == width;
        lines.take(MIN_WRAPPED_LINES).take_while(is_alike).count() == MIN_WRAPPED_LINES
    }

    /// Moves `len` bytes to the text, and returns the ending after them.
    #[inline]
    fn take_sequence_line(&mut self, lane: Lane, len: usize) -> &'a [u8] {
        self.out.texts[lane].extend_from_slice(&self.window[self.at..][..len]);
        self.at += len;
        self.take_ending()
    }

    #[inline]
    fn take_ending(&mut self) -> &'a [u8] {
        let rest = &self.window[self.at..];
        let len = rest.iter().take(MAX_ENDING).take_while(|&&byte| detect::is_space(byte)).count();
        self.at += len;
        &rest[..len]
    }

    fn other_line(&mut self, line: &'a [u8]) {
        let is_tar = line.len() <= MAX_TAR_LINE && tar::holds_header(line);
        if line.starts_with(BYTE_ORDER_MARK) {
            self.header(&line[..BYTE_ORDER_MARK.len()]);
        } else if is_tar {
            self.tar_line(line);
        } else if is_header(line) || is_comment(line) || self.in_record && tar::is_attribute(line) {
            self.header(line.trim_ascii_end());
        } else {
            let start = self.at;
            self.at += line.len();
            self.take_ending();
            self.verbatim += self.at - start;
            self.in_record &= line.trim_ascii().is_empty();
        }
    }

    /// Takes the padding and the tar header from a line. The member's own first line stays.
    fn tar_line(&mut self, mut line: &'a [u8]) {
        let padding = TAR_BLOCK - (self.offset + self.at) % TAR_BLOCK;
        if line[..padding].iter().all(|&byte| byte == 0) {
            self.end_verbatim();
            self.out.push(Op::Padding(padding));
            self.at += padding;
            line = &line[padding..];
        }
        if !line.is_empty() {
            self.header(&line[..memchr::memrchr(0, line).map_or(line.len(), |last| last + 1)]);
        }
    }

    fn header(&mut self, line: &'a [u8]) {
        self.end_verbatim();
        self.at += line.len();
        let ending = self.take_ending();
        self.out.push(Op::Header { line, ending });
        self.in_record = true;
        self.lane = None;
    }

    fn end_verbatim(&mut self) {
        if self.verbatim > 0 {
            let start = self.at - std::mem::take(&mut self.verbatim);
            self.out.push_verbatim(&self.window[start..self.at]);
        }
    }
}
