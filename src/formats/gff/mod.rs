//! Splits the rows of GFF3 and GTF into notes. Any FASTA after them is left to its own split.
//!
//! A row has nine columns with tabs between them: sequence, source, kind, start, end, score,
//! strand, phase and attributes. Comments and odd lines among the rows are spelled out.

use std::ops::Range;

use super::fasta;
use super::file_format::{Annotation, FileFormat};
use super::flat;
use super::line::{
    MAX_ODD_LINES, SAMPLE_LEN, first_line, glances, hides_line, lines_of, nonempty_lines,
    telling_lines, unmarked, without_ending,
};
use super::notes::{NotesWriter, Sequence};
use super::ops::{MAX_OP_CONTENT, Split, Style, Syntax};
use super::tar;
use crate::support::options::Format;

/// The pragma that a file of GFF3 starts with.
const PRAGMA: &[u8] = b"##gff-version";
const GTF_PRAGMA: &[u8] = b"##gtf-version";
const TABS_PER_ROW: usize = 8;

pub(super) static FORMAT: FileFormat = FileFormat {
    suffixes: &["gff", "gff3", "gtf"],
    recognises,
    owns_line,
    annotation: Some(Annotation {
        option: Format::Gff,
        starts: starts_gff,
        may_occur_in,
        new_splitter: || Box::new(split_rows),
    }),
    records: &[],
};

fn recognises(head: &[u8]) -> bool {
    let is_row = |line: &[u8]| has_columns_of_row(line) && RowTabs::of(line).is_some();
    head.starts_with(PRAGMA)
        || head.starts_with(GTF_PRAGMA)
        || telling_lines(head).next().is_some_and(is_row)
}

/// Whether `line` is a directive, or has the columns of a row, or is a row with more.
fn owns_line(line: &[u8]) -> bool {
    let directives = [&b"##gff"[..], b"##FASTA", b"##sequence-region", b"#!"];
    directives.iter().any(|directive| line.starts_with(directive))
        || has_columns_of_row(line)
        || RowTabs::of(line).is_some()
}

fn has_columns_of_row(line: &[u8]) -> bool {
    memchr::memchr_iter(b'\t', line).count() == TABS_PER_ROW
}

/// Whether `window` holds the pragma, or some places in it are rows.
fn may_occur_in(window: &[u8]) -> bool {
    const PLACES: usize = 64;
    let has_row = |place: &[u8]| {
        let place = &place[..place.len().min(SAMPLE_LEN)];
        starts_gff(&place[first_line(place).len()..])
    };
    window.chunks(SAMPLE_LEN.max(window.len() / PLACES)).any(has_row)
        || glances(window).any(|piece| memchr::memmem::find(piece, PRAGMA).is_some())
}

/// The tabs of a row, by the column that each ends.
#[derive(Clone, Copy)]
struct RowTabs([usize; TABS_PER_ROW]);

impl RowTabs {
    const SEQUENCE: usize = 0;
    const SOURCE: usize = 1;
    const KIND: usize = 2;
    const START: usize = 3;
    const END: usize = 4;
    const STRAND: usize = 6;
    const PHASE: usize = 7;

    /// The tabs of `line`, if it is a row.
    #[inline]
    fn of(line: &[u8]) -> Option<Self> {
        let mut found = memchr::memchr_iter(b'\t', line);
        let mut tabs = Self([0; TABS_PER_ROW]);
        for tab in &mut tabs.0 {
            *tab = found.next()?;
        }
        let is_number = |column: usize| matches!(&line[tabs.column(column)], digits @ [_, ..] if digits.iter().all(u8::is_ascii_digit));
        let has_strand = matches!(line[tabs.column(Self::STRAND)], [b'+' | b'-' | b'.' | b'?']);
        (has_strand && is_number(Self::START) && is_number(Self::END)).then_some(tabs)
    }

    /// The place of any column but the first and the last.
    fn column(&self, column: usize) -> Range<usize> {
        self.0[column - 1] + 1..self.0[column]
    }

    fn attributes_start(&self) -> usize {
        self.0[Self::PHASE] + 1
    }
}

/// Whether the first line of `content` is a row or the pragma.
#[inline]
fn starts_gff(content: &[u8]) -> bool {
    /// The first eight columns are looked for within so many bytes.
    const REACH: usize = 512;
    content.starts_with(PRAGMA)
        || RowTabs::of(first_line(&content[..content.len().min(REACH)])).is_some()
}

/// Splits the lines of GFF that `content` starts with, as far as they fit one operation. Returns
/// their length.
fn split_rows(content: &[u8], out: &mut Split) -> usize {
    let mut rows = Vec::new();
    let mut len = 0;
    let mut end = 0;
    let mut odd_lines = 0;
    for line in lines_of(content) {
        let start = end;
        end += line.len();
        // Each file gets its own passage, since it has its own stems and favourites.
        let is_next_file = start > 0 && line.starts_with(PRAGMA);
        // The first line ends the sequence before it, and must do so even if it is cut by a return.
        let is_disguised = start == 0 && !nonempty_lines(line).next().is_some_and(owns_line);
        let has_record = bounds_record(line) || hides_line(line, bounds_record);
        if end > MAX_OP_CONTENT || is_next_file || is_disguised || has_record {
            break;
        }
        if let Some(tabs) = RowTabs::of(line) {
            let place = start..start + without_ending(line).len();
            rows.push((place, RowTabs(tabs.0.map(|tab| start + tab))));
        } else if !line.starts_with(b"#") {
            odd_lines += 1;
            if odd_lines > MAX_ODD_LINES || tar::holds_header(line) {
                break;
            }
            continue;
        }
        odd_lines = 0;
        len = end;
    }
    let content = &content[..len];
    let style = style_of(content, &rows);
    let parse = |writer: &mut NotesWriter| {
        for (place, tabs) in &rows {
            write_columns(place.start, tabs, writer);
            write_attributes(&content[..place.end], tabs.attributes_start(), style.syntax, writer);
        }
    };
    if len > 0 {
        NotesWriter::write_passage(content, style, Sequence { bases: &[], jumps: &[] }, out, parse);
    }
    len
}

/// Whether a record opens or ends with `line`. Notes are not searched for records, so such a line
/// stays out of them, even if a row is glued to it.
fn bounds_record(line: &[u8]) -> bool {
    let line = unmarked(line);
    fasta::is_header(line.trim_ascii_start())
        || flat::starts_record(line)
        || flat::ends_record(line)
}

/// The style of most of the first rows.
fn style_of(content: &[u8], rows: &[(Range<usize>, RowTabs)]) -> Style {
    const VOTERS: usize = 15;
    let voters = &rows[..rows.len().min(VOTERS)];
    let most = |test: fn(&[u8]) -> bool| {
        let attributes =
            voters.iter().map(|(_, tabs)| first_line(&content[tabs.attributes_start()..]));
        2 * attributes.filter(|text| test(text)).count() > voters.len()
    };
    let is_gtf = most(|text| text.iter().find(|byte| matches!(byte, b'=' | b' ')) == Some(&b' '));
    Style {
        syntax: if is_gtf { Syntax::Gtf } else { Syntax::Gff3 },
        crlf: most(|text| text.ends_with(b"\r\n")),
        capitals: most(|text| !text.iter().any(u8::is_ascii_lowercase)),
    }
}

fn write_columns(start: usize, tabs: &RowTabs, writer: &mut NotesWriter) {
    writer.first_column(start..tabs.0[RowTabs::SEQUENCE]);
    writer.routine_column(tabs.column(RowTabs::SOURCE));
    let kind = tabs.column(RowTabs::KIND);
    writer.column(kind.start);
    // The strand counts as part of the location, since a CDS shares both with its gene.
    writer.location(kind, tabs.0[RowTabs::END], tabs.0[RowTabs::STRAND]);
    writer.column(tabs.column(RowTabs::PHASE).start);
}

/// Names the attributes from `at` on, with which `content` ends.
fn write_attributes(content: &[u8], mut at: usize, syntax: Syntax, writer: &mut NotesWriter) {
    let assign = if syntax == Syntax::Gtf { b' ' } else { b'=' };
    while at < content.len() {
        let end = memchr::memchr(b';', &content[at..]).map_or(content.len(), |len| at + len);
        let start = at + content[at..end].iter().take_while(|&&byte| byte == b' ').count();
        if let Some(len) = content[start..end].iter().position(|&byte| byte == assign) {
            writer.field(start..start + len, end);
        }
        at = end + 1;
        if content.get(end..).is_some_and(|rest| rest == b";" || rest == b"; ") {
            writer.end_fields();
        }
    }
}
