//! The annotation of a record: its topics and its table of features.

use std::ops::Range;

use super::kinds::{LineKind, classify};
use crate::formats::line::{MAX_ODD_LINES, hides_line, lines_of, without_ending};
use crate::formats::notes::{CodonReading, NotesWriter, Punctuation, Sequence};
use crate::formats::ops::{MAX_OP_CONTENT, Split, Style, Syntax};
use crate::formats::tar;

#[derive(Clone, Copy)]
pub struct TableLine {
    start: usize,
    end: usize,
    kind: LineKind,
}

/// Replaces `lines` with those of the annotation that `content` starts with. Returns its length.
pub fn find_lines(content: &[u8], syntax: Syntax, lines: &mut Vec<TableLine>) -> usize {
    lines.clear();
    let mut odd_lines = 0;
    let mut start = 0;
    let bounds_part = |line: &[u8]| {
        let kind = classify(line, syntax);
        matches!(kind, LineKind::Opening | LineKind::Origin | LineKind::Numbered | LineKind::End)
    };
    for line in lines_of(content).take_while(|line| !hides_line(line, bounds_part)) {
        let kind = classify(line, syntax);
        match kind {
            LineKind::End => odd_lines = 0,
            LineKind::Odd if odd_lines < MAX_ODD_LINES && !tar::holds_header(line) => {
                odd_lines += 1
            }
            LineKind::Odd | LineKind::Opening => break,
            _ => odd_lines = 0,
        }
        if matches!(kind, LineKind::End | LineKind::Numbered) {
            break;
        }
        lines.push(TableLine { start, end: start + line.len(), kind });
        start += line.len();
        if kind == LineKind::Origin {
            break;
        }
    }
    lines.truncate(lines.len() - odd_lines);
    lines.last().map_or(0, |line| line.end)
}

/// Adds the `lines` of `table` to `out`, in passages that each fit an operation.
pub fn write_passages(
    table: &[u8],
    mut lines: &[TableLine],
    syntax: Syntax,
    sequence: Sequence,
    out: &mut Split,
) {
    while let Some(&TableLine { start, .. }) = lines.first() {
        let mut count = lines.partition_point(|line| line.end - start <= MAX_OP_CONTENT);
        if count < lines.len() {
            let last_feature =
                lines[1..=count].iter().rposition(|line| line.kind == LineKind::Feature);
            count = last_feature.map_or(count, |index| index + 1);
        }
        let (taken, rest) = lines.split_at(count);
        let passage = TablePassage { content: &table[start..taken[count - 1].end], start };
        let parse = |writer: &mut NotesWriter| {
            let features = taken.chunk_by(|_, next| next.kind != LineKind::Feature);
            features.for_each(|feature| passage.write_feature(feature, writer));
        };
        NotesWriter::write_passage(
            passage.content,
            passage.style(taken, syntax),
            sequence,
            out,
            parse,
        );
        lines = rest;
    }
}

/// The lines that go into one operation.
struct TablePassage<'a> {
    content: &'a [u8],
    /// Where it starts in the table.
    start: usize,
}

impl TablePassage<'_> {
    /// The place in the passage of what `lines` hold after `indent`, without the last ending.
    fn text(&self, lines: &[TableLine], indent: usize) -> Range<usize> {
        let start = lines[0].start - self.start;
        let text = without_ending(&self.content[start..lines[lines.len() - 1].end - self.start]);
        start + indent..start + text.len().max(indent)
    }

    /// The place of the name of the qualifier that starts with `line`.
    fn name(&self, line: &TableLine) -> Range<usize> {
        let text = self.text(std::slice::from_ref(line), Punctuation::FLAT_INDENT + 1);
        let len = self.content[text.clone()].iter().take_while(|&&byte| byte != b'=').count();
        text.start..text.start + len
    }

    /// The style of most of the first lines.
    fn style(&self, lines: &[TableLine], syntax: Syntax) -> Style {
        const VOTERS: usize = 3;
        let has_return =
            |line: &&TableLine| self.content[..line.end - self.start].ends_with(b"\r\n");
        let qualifiers = lines.iter().filter(|line| line.kind == LineKind::Qualifier);
        let in_capitals =
            |line: &&TableLine| !self.content[self.name(line)].iter().any(u8::is_ascii_lowercase);
        Style {
            syntax,
            crlf: 2 * lines.iter().take(VOTERS).filter(has_return).count()
                > VOTERS.min(lines.len()),
            capitals: 2 * qualifiers.take(VOTERS).filter(in_capitals).count() > VOTERS,
        }
    }

    /// Names the parts of the `lines` from one feature to the next.
    fn write_feature(&self, lines: &[TableLine], writer: &mut NotesWriter) {
        for item in lines.chunk_by(|_, next| next.kind == LineKind::Continuation) {
            let text = self.text(item, 0);
            match item[0].kind {
                LineKind::Feature => {
                    let start = text.start + Punctuation::FLAT_MARGIN;
                    let kind =
                        self.content[start..text.start + Punctuation::FLAT_INDENT].trim_ascii_end();
                    writer.feature(text.start);
                    writer.location(start..start + kind.len(), text.end, text.end);
                }
                LineKind::Qualifier => {
                    let name = self.name(&item[0]);
                    if self.content[name.clone()].eq_ignore_ascii_case(b"translation") {
                        writer.translation(name, text.end, self.reading(lines));
                    } else {
                        writer.field(name, text.end);
                    }
                }
                _ => {}
            }
        }
    }

    /// What the qualifiers among a feature's `lines` say of how its bases are read.
    fn reading(&self, lines: &[TableLine]) -> CodonReading {
        /// This bounds the work on a feature of countless translations.
        const MAX_LINES: usize = 1024;
        let mut reading = CodonReading::default();
        for line in lines.iter().take(MAX_LINES).filter(|line| line.kind == LineKind::Qualifier) {
            let text =
                &self.content[self.text(std::slice::from_ref(line), Punctuation::FLAT_INDENT)];
            let number_after = |name: &[u8]| {
                let (start, value) = text.split_at_checked(name.len())?;
                let value =
                    start.eq_ignore_ascii_case(name).then_some(value.get(..value.len().min(8))?)?;
                str::from_utf8(value).ok()?.trim_matches(['"', ' ']).parse::<u8>().ok()
            };
            if let Some(start @ 1..=3) = number_after(b"/codon_start=") {
                reading.frame = start - 1;
            } else if let Some(table) = number_after(b"/transl_table=") {
                reading.table = table.into();
            }
        }
        reading
    }
}
