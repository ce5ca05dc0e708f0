//! Tells the lines of a flat file apart, and flat files from other content.

use super::records::{END, announces_sequence, is_numbered, opening_behind_cut, opening_syntax};
use crate::formats::fasta::is_header;
use crate::formats::line::{first_line, lines_of, unmarked};
use crate::formats::notes::Punctuation;
use crate::formats::ops::Syntax;

const INDENT: usize = Punctuation::FLAT_INDENT;
const MARGIN: usize = Punctuation::FLAT_MARGIN;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineKind {
    /// `LOCUS`, `ID` or a header of FASTA. Notes are not searched for records, so they end here.
    Opening,
    /// A line of any other topic, such as a reference or a comment.
    Topic,
    /// A feature's kind and location.
    Feature,
    /// The first line of a qualifier.
    Qualifier,
    /// A further line of a location or qualifier.
    Continuation,
    /// `ORIGIN` or `SQ`, after which the sequence comes.
    Origin,
    /// A full line of sequence in the usual form.
    Numbered,
    /// `//`.
    End,
    Odd,
}

/// Whether the first line of `content` opens a record.
#[inline]
pub fn starts_record(content: &[u8]) -> bool {
    opened_syntax(content).is_some()
}

/// Whether `line` ends a record. `cat` may have glued the start of another file to it.
pub fn ends_record(line: &[u8]) -> bool {
    unmarked(line).starts_with(END)
}

#[inline]
fn opened_syntax(content: &[u8]) -> Option<Syntax> {
    // The first letter spares nearly all lines the search for their end.
    matches!(content, [b'L' | b'I', ..]).then(|| opening_syntax(first_line(content)))?
}

/// Whether the last whole line of `sample` is numbered sequence.
pub fn ends_in_sequence(sample: &[u8]) -> bool {
    sample.rsplit(|&byte| byte == b'\n').nth(1).is_some_and(is_numbered_somehow)
}

/// The syntax of the record or the part of one that `content` starts with, going by one line.
#[inline]
pub fn starting_syntax(content: &[u8]) -> Option<Syntax> {
    let starts = |text: &[u8]| content.starts_with(text);
    if starts(b"FEATURES             ") {
        Some(Syntax::GenBank)
    } else if starts(b"FH   Key   ") || starts(b"SQ   Sequence ") {
        Some(Syntax::Embl)
    } else {
        opened_syntax(content)
    }
}

/// The syntax in which most lines of `sample` are features or sequence, if there is one.
pub fn looks_flat(sample: &[u8]) -> Option<Syntax> {
    let fits = |syntax: &Syntax| {
        let is_typical = |line: &&[u8]| match classify(line, *syntax) {
            LineKind::Feature | LineKind::Qualifier | LineKind::Numbered => true,
            LineKind::Continuation => !line.iter().skip(INDENT).take(20).any(|&byte| byte == b' '),
            _ => is_numbered_somehow(line),
        };
        2 * lines_of(sample).filter(is_typical).count() > lines_of(sample).count()
    };
    [Syntax::GenBank, Syntax::Embl].into_iter().find(fits)
}

/// Whether `line` is groups of ten letters, with a number at one end.
fn is_numbered_somehow(line: &[u8]) -> bool {
    let is_group = |word: &[u8]| word.len() == 10 && word.iter().all(u8::is_ascii_alphabetic);
    let line = line.trim_ascii();
    matches!(line, [b'0'..=b'9', ..] | [.., b'0'..=b'9'])
        && line.split(|&byte| byte == b' ').skip(1).take(3).filter(|word| is_group(word)).count()
            == 3
}

#[inline]
pub fn classify(line: &[u8], syntax: Syntax) -> LineKind {
    let indent: &[u8; INDENT] = match syntax {
        Syntax::Embl => b"FT                   ",
        _ => b"                     ",
    };
    match line.split_first_chunk::<INDENT>() {
        _ if opening_behind_cut(line).is_some() => LineKind::Opening,
        Some((start, [b'/', ..])) if start == indent => LineKind::Qualifier,
        Some((start, _)) if start == indent => LineKind::Continuation,
        _ if is_numbered(line, syntax) => LineKind::Numbered,
        Some((start, [b'!'..=b'~', ..]))
            if start[..MARGIN] == indent[..MARGIN]
                && start[MARGIN] > b' '
                && start[INDENT - 1] == b' ' =>
        {
            LineKind::Feature
        }
        _ => classify_by_keyword(line, syntax),
    }
}

fn classify_by_keyword(line: &[u8], syntax: Syntax) -> LineKind {
    /// The column in which the text of GenBank's topics starts.
    const TOPIC_INDENT: usize = 12;
    let is_topic = match (syntax, line) {
        (Syntax::Embl, [b'A'..=b'Z', b'A'..=b'Z', b' ' | b'\r' | b'\n', ..]) => true,
        (Syntax::Embl, _) => false,
        _ => line.first_chunk::<TOPIC_INDENT>().is_some_and(|keyword| {
            keyword.ends_with(b" ") && keyword.iter().all(|byte| matches!(byte, b' ' | b'A'..=b'Z'))
        }),
    };
    if opening_syntax(unmarked(line)).is_some() || is_header(unmarked(line)) {
        LineKind::Opening
    } else if ends_record(line) {
        LineKind::End
    } else if announces_sequence(line, syntax) {
        LineKind::Origin
    } else if is_topic {
        LineKind::Topic
    } else {
        LineKind::Odd
    }
}
