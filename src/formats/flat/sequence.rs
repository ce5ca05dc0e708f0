//! The sequence of a record, and the `//` after it.
//!
//! Lines in the usual form, whose numbers follow on, make one operation. Any other line gives up
//! its letters word by word, and what stands between them goes to the headers.

use super::kinds::{LineKind, classify};
use super::records::{END, is_stray, margin_of};
use crate::formats::fasta::{LetterMarks, is_protein, normalize_case};
use crate::formats::line::{MAX_ODD_LINES, first_line, lines_of, unmarked, without_ending};
use crate::formats::ops::{
    Lines, MAX_ENDING, Margin, NUMBERED_WIDTH, Numbering, Op, Split, Syntax,
};
use crate::formats::tar;
use crate::text::lane::Lane;

/// The lines of one operation. With the longest endings they still fit it.
const MAX_LINES: usize = 8192;

/// The split of one record's sequence. Its buffers can be used again.
#[derive(Default)]
pub struct SequenceSplit {
    pub parts: Split,
    /// For each group of lines: its first position as its number gives it, and as it is in the text.
    pub jumps: Vec<(usize, usize)>,
    marks: LetterMarks,
}

impl SequenceSplit {
    /// Splits the sequence that `content` starts with, if any. Returns its length.
    pub fn split(&mut self, content: &[u8], syntax: Syntax) -> usize {
        self.parts.truncate(Default::default());
        self.jumps.clear();
        let first = first_line(content).iter().copied().filter(u8::is_ascii_alphabetic);
        let first: Vec<u8> = first.take(NUMBERED_WIDTH).collect();
        let lane = if is_protein(&first) { Lane::Residues } else { Lane::Bases };
        let mut at = 0;
        loop {
            let rest = &content[at..];
            let numbered_len = self.numbered_lines(rest, margin_of(syntax), lane);
            if numbered_len > 0 {
                at += numbered_len;
                continue;
            }
            let line = first_line(rest);
            if classify(line, syntax) == LineKind::End {
                return at + self.end_line(rest);
            } else if is_sequence(line) {
                self.other_line(line, lane);
            } else if goes_on(rest, syntax) {
                self.parts.push_line(line, without_ending(line).len());
            } else {
                return at;
            }
            at += line.len();
        }
    }

    /// Takes the `//` that `content` starts with, and any empty lines. Returns their length.
    fn end_line(&mut self, content: &[u8]) -> usize {
        let line = first_line(content);
        let end = line.len() - unmarked(line).len() + END.len();
        if !line[end..].trim_ascii().is_empty() {
            // What is glued to it is split as what it is.
            self.parts.push_line(&line[..end], end);
            return end;
        }
        let is_ending = |byte: &&u8| matches!(byte, b'\r' | b'\n');
        let empty = content[line.len()..].iter().take(MAX_ENDING - 2).take_while(is_ending).count();
        self.parts.push_line(&content[..line.len() + empty], without_ending(line).len());
        line.len() + empty
    }

    /// Takes the group of lines in the usual form that `content` starts with. Returns its length.
    fn numbered_lines(&mut self, content: &[u8], margin: Margin, lane: Lane) -> usize {
        let text = &mut self.parts.texts[lane];
        let start = text.len();
        let mut group = Lines { width: NUMBERED_WIDTH, ..Lines::default() };
        let mut letters = [0; NUMBERED_WIDTH];
        let mut len = 0;
        for line in lines_of(content).take(MAX_LINES) {
            let (body, ending) = line.split_at(line.trim_ascii_end().len());
            let Some((numbering, count)) = Numbering::read_line(margin, body, &mut letters) else {
                break;
            };
            let follows =
                group.numbering.is_none_or(|first| first.after(text.len() - start) == numbering);
            // A blank or a digit among the letters would be taken for a base when the record is read.
            let has_stray =
                letters[..count].iter().fold(false, |found, &byte| found | is_stray(byte));
            if !follows || has_stray || ending.len() > MAX_ENDING {
                break;
            }
            if group.numbering.is_none() {
                group.numbering = Some(numbering);
                group.ending = ending;
            }
            text.extend_from_slice(&letters[..count]);
            group.last_ending = ending;
            len += line.len();
            if count < NUMBERED_WIDTH || !ending.iter().eq(group.ending) {
                break;
            }
        }
        let Some(Numbering { first, .. }) = group.numbering else { return 0 };
        self.jumps.push((first.saturating_sub(1), start));
        let Lines { width, ending, last_ending, numbering, .. } = group;
        let letters = normalize_case(&mut text[start..], &mut self.marks);
        self.parts
            .push(Op::Lines(lane, Lines { width, ending, last_ending, numbering, ..letters }));
        len
    }

    /// Takes a line of sequence in any other form.
    fn other_line(&mut self, mut line: &[u8], lane: Lane) {
        let letters_in = |bytes: &[u8]| bytes.iter().take_while(|&&byte| is_letter(byte)).count();
        while !line.is_empty() {
            let width = letters_in(line);
            if width == 0 {
                let (between, rest) =
                    line.split_at(line.iter().take_while(|&&byte| !is_letter(byte)).count());
                self.parts.push_line(between, without_ending(between).len());
                line = rest;
                continue;
            }
            let text = &mut self.parts.texts[lane];
            let start = text.len();
            text.extend_from_slice(&line[..width]);
            line = &line[width..];
            while (text.len() - start).is_multiple_of(width)
                && let [b' ', rest @ ..] = line
                && let len @ 1.. = letters_in(rest)
                && len <= width
            {
                text.extend_from_slice(&rest[..len]);
                line = &rest[len..];
            }
            let last_ending =
                if without_ending(line).is_empty() { std::mem::take(&mut line) } else { b"" };
            let letters = normalize_case(&mut text[start..], &mut self.marks);
            self.parts.push(Op::Lines(lane, Lines { width, ending: b" ", last_ending, ..letters }));
        }
    }
}

fn is_letter(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || matches!(byte, b'-' | b'*')
}

/// Whether `line` is letters, with little else than a number and blanks around them.
fn is_sequence(line: &[u8]) -> bool {
    /// One byte in this many may be anything.
    const ODD_SHARE: usize = 16;
    /// A line without a margin has a first word at least this long.
    const MIN_WORD: usize = 10;
    /// Each word may take two operations, which must not be much longer than it.
    const MIN_BYTES_PER_WORD: usize = 4;
    let is_odd =
        |&&byte: &&u8| !is_letter(byte) && !byte.is_ascii_digit() && !byte.is_ascii_whitespace();
    let words = line.split(|&byte| !is_letter(byte)).filter(|word| !word.is_empty()).count();
    let has_margin = matches!(line, [b' ' | b'\t' | b'0'..=b'9', ..]);
    (has_margin || line.iter().take_while(|&&byte| is_letter(byte)).count() >= MIN_WORD)
        && (1..=1 + line.len() / MIN_BYTES_PER_WORD).contains(&words)
        && line.iter().filter(is_odd).count() * ODD_SHARE <= line.len()
}

/// Whether the record's end or more of its sequence comes within the first lines of `content`.
fn goes_on(content: &[u8], syntax: Syntax) -> bool {
    let lines = lines_of(content).take(MAX_ODD_LINES).take_while(|line| !tar::holds_header(line));
    let is_decisive =
        |kind: &LineKind| matches!(kind, LineKind::Opening | LineKind::Numbered | LineKind::End);
    lines
        .map(|line| classify(line, syntax))
        .find(is_decisive)
        .is_some_and(|kind| kind != LineKind::Opening)
}
