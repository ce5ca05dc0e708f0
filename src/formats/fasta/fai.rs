//! The `.fai` index of a FASTA file, the same to the byte as `samtools faidx` writes it.
//!
//! The index has a row for each record: its name, its number of bases, the offset of its first
//! base, and the bases and the bytes of its first line.
//!
//! ```text
//! >one first
//! GATT             one   7   11   4   5
//! ACA
//! ```
//!
//! A reader finds a base from these by arithmetic. So samtools is stricter than the record scanner
//! is: it refuses a file in which a line is longer than the first of its record, or in which a
//! record goes on after a shorter line. It passes over a record that has no sequence or whose name
//! has come before, but refuses a file whose last record has no sequence.

use std::collections::HashSet;

use xxhash_rust::xxh3::xxh3_128;

use super::records::HEADER_MARK;
use crate::formats::ops::Lines;

/// About how much memory the hash of a name takes in a set that is just growing.
const BYTES_PER_NAME: usize = 64;

/// What the next byte of the file is a part of.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Place {
    /// The start of a line outside any record, where only a header or an empty line may come.
    #[default]
    Outside,
    /// Such a line after its carriage return.
    AfterReturn,
    /// A header, right after its mark.
    HeaderStart,
    /// A header, up to the end of its first word.
    Name,
    /// The rest of a header.
    Description,
    /// The start of a line within a record.
    LineStart,
    /// A line of sequence.
    Line,
    /// A file that samtools would refuse.
    Refused,
}

/// The size of one line of sequence.
#[derive(Clone, Copy, Default)]
struct LineSize {
    /// Its printable characters.
    bases: u64,
    /// All of its bytes, with its line end.
    bytes: u64,
}

/// The row of the record at hand.
#[derive(Default)]
struct Row {
    name: Vec<u8>,
    bases: u64,
    offset: u64,
    /// This is set once the record's first line of sequence has ended.
    first_line: Option<LineSize>,
}

/// Takes a file part by part, and makes the rows of its index.
#[derive(Default)]
pub struct FaiBuilder {
    /// The finished rows, which the caller may take away at any time.
    pub rows: Vec<u8>,
    place: Place,
    /// How many bytes of the file have been taken.
    position: u64,
    row: Row,
    /// The line of sequence at hand, so far.
    line: LineSize,
    /// The hashes of the names that have a row. They are long enough never to collide by chance.
    names: HashSet<u128>,
}

impl FaiBuilder {
    /// Whether the file has no index, whatever may follow.
    pub fn is_refused(&self) -> bool {
        self.place == Place::Refused
    }

    /// Whether it matters which letters come next, and not only how many.
    pub fn is_in_header(&self) -> bool {
        matches!(self.place, Place::HeaderStart | Place::Name | Place::Description)
    }

    /// About how much memory the names take.
    pub fn footprint(&self) -> usize {
        BYTES_PER_NAME * self.names.len() + 3 * self.row.name.len()
    }

    /// Takes the next bytes of the file.
    pub fn bytes(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() && !self.is_refused() {
            let len = self.take_some(bytes);
            self.position += len as u64;
            bytes = &bytes[len..];
        }
    }

    /// Takes `lines` without seeing their letters. They must not be numbered or lie in a header,
    /// and their letters must be such as [`is_plain_sequence`] accepts.
    pub fn lines(&mut self, lines: &Lines) {
        let full_lines = lines.len.saturating_sub(1).checked_div(lines.width).unwrap_or(0);
        for taken in 0..full_lines {
            if self.is_refused() {
                return;
            }
            if self.is_continued_by(lines) {
                let left = full_lines - taken;
                self.row.bases += (left * lines.width) as u64;
                self.position += (left * (lines.width + lines.ending.len())) as u64;
                break;
            }
            self.letters(lines.width);
            self.bytes(lines.ending);
        }
        self.letters(lines.len - full_lines * lines.width);
        self.bytes(lines.last_ending);
    }

    /// Ends the file, and returns the last rows unless samtools would refuse it.
    pub fn finish(mut self) -> Option<Vec<u8>> {
        if self.place == Place::Line {
            // A last line counts as if it had its line end.
            self.bytes(b"\n");
        }
        let may_end = matches!(self.place, Place::Outside | Place::LineStart | Place::HeaderStart);
        if !may_end || self.row.first_line.is_none() {
            return None;
        }
        self.end_record();
        Some(self.rows)
    }

    /// Takes as many of `bytes` as belong to the place at hand, and returns their number.
    fn take_some(&mut self, bytes: &[u8]) -> usize {
        let (place, len) = match (self.place, bytes[0]) {
            (Place::Outside | Place::LineStart, HEADER_MARK) => (Place::HeaderStart, 1),
            (Place::Outside | Place::AfterReturn | Place::LineStart, b'\n') => (Place::Outside, 1),
            (Place::Outside, b'\r') => (Place::AfterReturn, 1),
            (Place::Outside | Place::AfterReturn | Place::Refused, _) => (Place::Refused, 0),
            (Place::HeaderStart, _) => {
                self.end_record();
                (Place::Name, 0)
            }
            (Place::Name | Place::Description, b'\n') => {
                self.row.offset = self.position + 1;
                (Place::LineStart, 1)
            }
            (Place::Name, b' ' | b'\t'..=b'\r') if self.row.name.is_empty() => (Place::Name, 1),
            (Place::Name, b' ' | b'\t'..=b'\r') => (Place::Description, 1),
            (Place::Name, byte) => {
                self.row.name.push(byte);
                (Place::Name, 1)
            }
            (Place::Description, _) => (Place::Description, before_line_end(bytes).len()),
            (Place::Line, b'\n') => (self.end_line(), 1),
            (Place::LineStart | Place::Line, _) => {
                let part = before_line_end(bytes);
                self.line.bases +=
                    part.iter().filter(|byte| byte.is_ascii_graphic()).count() as u64;
                self.line.bytes += part.len() as u64;
                (Place::Line, part.len())
            }
        };
        self.place = place;
        len
    }

    /// Takes `count` letters of sequence.
    fn letters(&mut self, count: usize) {
        if count == 0 {
            return;
        }
        let is_in_record = matches!(self.place, Place::LineStart | Place::Line);
        self.place = if is_in_record { Place::Line } else { Place::Refused };
        self.line.bases += count as u64;
        self.line.bytes += count as u64;
        self.position += count as u64;
    }

    /// Whether each full one of `lines` is one more line like the first of the record.
    fn is_continued_by(&self, lines: &Lines) -> bool {
        let line_bytes = (lines.width + lines.ending.len()) as u64;
        self.place == Place::LineStart
            && matches!(lines.ending, b"\n" | b"\r\n")
            && self.row.first_line.is_some_and(|first| first.bytes == line_bytes)
    }

    /// Ends a line of sequence at its line feed, and returns the place after it.
    fn end_line(&mut self) -> Place {
        let mut line = std::mem::take(&mut self.line);
        line.bytes += 1;
        self.row.bases += line.bases;
        match line.bytes.cmp(&self.row.first_line.get_or_insert(line).bytes) {
            std::cmp::Ordering::Less => Place::Outside,
            std::cmp::Ordering::Equal => Place::LineStart,
            std::cmp::Ordering::Greater => Place::Refused,
        }
    }

    fn end_record(&mut self) {
        let Row { name, bases, offset, first_line } = std::mem::take(&mut self.row);
        let Some(line) = first_line else { return };
        // samtools holds the name as a string of C.
        let name = &name[..memchr::memchr(0, &name).unwrap_or(name.len())];
        if self.names.insert(xxh3_128(name)) {
            self.rows.extend_from_slice(name);
            let numbers = format!("\t{bases}\t{offset}\t{}\t{}\n", line.bases, line.bytes);
            self.rows.extend_from_slice(numbers.as_bytes());
        }
    }
}

/// Whether samtools counts each of `letters` as a base, wherever it stands in a line.
pub fn is_plain_sequence(letters: &[u8]) -> bool {
    // Without an early exit, this compiles to vector code.
    letters
        .iter()
        .fold(true, |is_plain, &byte| is_plain & byte.is_ascii_graphic() & (byte != HEADER_MARK))
}

fn before_line_end(bytes: &[u8]) -> &[u8] {
    &bytes[..memchr::memchr(b'\n', bytes).unwrap_or(bytes.len())]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::select;

    use super::*;

    fn fai(parts: &[&[u8]]) -> Option<String> {
        let mut builder = FaiBuilder::default();
        parts.iter().for_each(|part| builder.bytes(part));
        builder.finish().map(|rows| String::from_utf8(rows).unwrap().replace('\t', " "))
    }

    #[test]
    fn files_get_the_rows_of_samtools_wherever_they_are_cut() {
        let cases: [(&[u8], Option<&str>); 12] = [
            (b">one first\nGATT\nACA\n>two\nCC", Some("one 7 11 4 5\ntwo 2 25 2 3\n")),
            (b"\r\n> a\r\nGATT\r\nA\r\n\r\n", Some("a 5 7 4 6\n")),
            (b">a\n>b\nAC\n\n>b\nG\n", Some("b 2 6 2 3\n")),
            (b">a\nA C\xff\nACGT\n", Some("a 6 3 2 5\n")),
            (b">a\nAC\nACG\n", None),
            (b">a\nAC\nA\nA\n", None),
            (b">a\nAC\n\nAC\n", None),
            (b">a\nAC\n>b\n", None),
            (b">a\rAC\r", None),
            (b"\xef\xbb\xbf>a\nAC\n", None),
            (b";remark\n>a\nAC\n", None),
            (b"", None),
        ];
        for (file, rows) in cases {
            for cut in 0..=file.len() {
                let made = fai(&[&file[..cut], &file[cut..]]);
                assert_eq!(made.as_deref(), rows, "{}", file.escape_ascii());
            }
        }
    }

    proptest! {
        #[test]
        fn lines_count_as_their_bytes_do(
            before in select(&["", ">a\n", ">a\nAC", ">a\nACGT\n", ">a\nACG\r\n", ">a\nAC\n\n"][..]),
            (len, width) in (0..30usize, 0..6usize),
            endings in [select(&ENDINGS[..]), select(&ENDINGS[..])],
            after in select(&["", "AC\n", ">b\nA\n"][..]),
        ) {
            let [ending, last_ending] = endings.map(str::as_bytes);
            let mut builder = FaiBuilder::default();
            builder.bytes(before.as_bytes());
            builder.lines(&Lines { len, width, ending, last_ending, ..Lines::default() });
            builder.bytes(after.as_bytes());
            let made = builder.finish().map(|rows| String::from_utf8(rows).unwrap());

            let letters = vec![b'A'; len];
            let lines: Vec<_> = letters.chunks(if width == 0 { usize::MAX } else { width }).collect();
            let parts = [before.as_bytes(), &lines.join(ending), last_ending, after.as_bytes()];
            prop_assert_eq!(made.map(|rows| rows.replace('\t', " ")), fai(&parts));
        }
    }

    const ENDINGS: [&str; 7] = ["\n", "\r\n", "", " ", " \n", "\n\n", "\r"];
}
