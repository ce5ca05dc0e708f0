//! The records of FASTA: a header line behind `>`, and then lines of sequence.

use crate::formats::file_format::{LineRole, Name, NameKind, RecordPart, RecordSyntax};
use crate::formats::line::{first_word, nonempty_lines};

/// The byte that a header starts with.
pub const HEADER_MARK: u8 = b'>';
/// The bytes that end the sequence in a line, because a header or a comment starts with them.
const MARKS: [u8; 3] = [HEADER_MARK, b';', b'#'];
/// What `head` and `tail` put before the name of each file when they join several.
const FILE_TITLE: &[u8] = b"==> ";

pub const SYNTAX: RecordSyntax = RecordSyntax {
    keywords: &[&[HEADER_MARK]],
    name_in,
    may_be_indented: true,
    first_part: RecordPart::Sequence,
    role_of,
    rest_of_line: |line| marks_in(line).next(),
    is_numbered: false,
    annotation: None,
    max_head_len: 1 << 20,
    description,
};

#[inline]
pub fn is_header(line: &[u8]) -> bool {
    line.first() == Some(&HEADER_MARK)
}

#[inline]
pub fn is_comment(line: &[u8]) -> bool {
    line.starts_with(b";")
}

/// The places in `bytes` at which a header or a comment may start.
pub fn marks_in(bytes: &[u8]) -> impl Iterator<Item = usize> {
    memchr::memchr3_iter(MARKS[0], MARKS[1], MARKS[2], bytes)
}

fn name_in(line: &[u8]) -> Option<Name<'_>> {
    let word = first_word(line.strip_prefix(&[HEADER_MARK])?);
    Some(Name { kind: NameKind::Opening, word, version: None, runs_into_length: false })
}

fn role_of(line: &[u8], _: RecordPart) -> LineRole {
    let line = line.trim_ascii_start();
    let is_remark = is_comment(line) || line.starts_with(b"#") || line.starts_with(FILE_TITLE);
    if is_remark { LineRole::Remark } else { LineRole::Sequence }
}

/// What follows the name in the header, with the blank between them.
fn description(head: &[u8], name: &[u8]) -> Vec<u8> {
    let header = nonempty_lines(head).next().and_then(|line| line.strip_prefix(&[HEADER_MARK]));
    header.unwrap_or_default().trim_ascii_start().get(name.len()..).unwrap_or_default().to_vec()
}
