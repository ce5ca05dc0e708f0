//! Reads the bases and the header of a record.

use std::ops::Range;

use crate::decode::access::Walker;
use crate::formats::Op;
use crate::formats::records::Record;
use crate::support::error::Result;

/// Content that must be searched for its bases is read this much at a time, at least.
const MIN_STEP: u64 = 4 << 10;
/// A header is cut at this length.
const MAX_HEADER: u64 = 1 << 20;
/// The description of a flat record is sought this far.
const MAX_FLAT_HEAD: u64 = 16 << 10;

/// Appends the bases in `wanted`, which lies within the record.
pub fn append_bases(
    walker: &mut Walker,
    record: &Record,
    wanted: Range<u64>,
    out: &mut Vec<u8>,
) -> Result<()> {
    let old_len = out.len();
    let begun = record.bookmarks.partition_point(|bookmark| bookmark.bases <= wanted.start);
    let bookmarks = &record.bookmarks[begun.saturating_sub(1)..];
    for (number, from) in
        bookmarks.iter().enumerate().take_while(|(_, from)| from.bases < wanted.end)
    {
        let next = bookmarks.get(number + 1);
        let content = from.position..next.map_or(record.content.end, |next| next.position);
        let end = next.map_or(wanted.end, |next| next.bases.min(wanted.end));
        let bases = wanted.start.saturating_sub(from.bases)..end - from.bases;
        append_from_lines(walker, record, content, bases, out)?;
    }
    if record.is_flat {
        out[old_len..].make_ascii_uppercase();
    }
    Ok(())
}

/// Appends the bases in `wanted` of the lines of sequence with which `content` starts.
fn append_from_lines(
    walker: &mut Walker,
    record: &Record,
    mut content: Range<u64>,
    wanted: Range<u64>,
    out: &mut Vec<u8>,
) -> Result<()> {
    let mut seen = 0;
    let mut bytes = Vec::new();
    while seen < wanted.end && !content.is_empty() {
        let placed = walker.op_at(content.start)?;
        let mut part = placed.part_of(&content);
        let among_next = |count: usize| {
            let within = |base: u64| base.saturating_sub(seen).min(count as u64) as usize;
            within(wanted.start)..within(wanted.end)
        };
        seen += match placed.op {
            Op::Lines(lane, lines) | Op::Uneven(lane, lines, _)
                if part.start == placed.content.start =>
            {
                let letters = among_next(lines.len);
                if !letters.is_empty() {
                    placed.append_letters(lane, &lines, letters, out)?;
                }
                lines.len
            }
            _ => {
                part.end = part.end.min(part.start + MIN_STEP.max(wanted.end - seen));
                bytes.clear();
                placed.append_bytes(part.clone(), &mut bytes)?;
                bytes.retain(|&byte| record.is_base(byte));
                out.extend_from_slice(&bytes[among_next(bytes.len())]);
                bytes.len()
            }
        } as u64;
        content.start = part.end;
    }
    Ok(())
}

/// What follows the name in the record's header, with the blank between them. For a flat record
/// that is its description.
pub fn full_header(walker: &mut Walker, record: &Record) -> Result<Vec<u8>> {
    let limit = if record.is_flat { MAX_FLAT_HEAD } else { MAX_HEADER };
    let head_end = record.bookmarks.first().map_or(record.content.end, |first| first.position);
    let mut head = Vec::new();
    walker.append(record.content.start..head_end.min(record.content.start + limit), &mut head)?;
    let mut lines = head.split(|byte| b"\n\r\0".contains(byte)).filter(|line| !line.is_empty());
    if record.is_flat {
        return Ok(description(lines));
    }
    let header = lines.next().and_then(|line| line.strip_prefix(b">")).unwrap_or_default();
    Ok(header.trim_ascii_start().get(record.name.len()..).unwrap_or_default().to_vec())
}

/// The words of GenBank's `DEFINITION` or of EMBL's lines `DE`, each behind a blank.
fn description<'a>(lines: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
    let mut description = Vec::new();
    for line in lines {
        let opening = line.strip_prefix(b"DEFINITION ").or(line.strip_prefix(b"DE   "));
        let sequel = line.strip_prefix(b"     ").filter(|_| !description.is_empty());
        match opening.or(sequel) {
            Some(words) => description.extend([b" ", words.trim_ascii()].concat()),
            None if description.is_empty() => {}
            None => break,
        }
    }
    // The syntax asks for the full stop, which is no part of the text.
    description.pop_if(|last| *last == b'.');
    description
}
