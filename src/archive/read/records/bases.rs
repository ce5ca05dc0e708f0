//! Reads the bases and the header of a record.

use std::ops::Range;

use crate::decode::access::Walker;
use crate::formats::Op;
use crate::formats::records::Record;
use crate::support::error::Result;

/// Content that must be searched for its bases is read this much at a time, at least.
const MIN_STEP: u64 = 4 << 10;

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
    if record.syntax.get().is_numbered {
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
                if part.start == placed.content.start && record.counts_as_layout_does(&lines) =>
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
                let is_base = record.base_test();
                bytes.retain(|&byte| is_base(byte));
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
    let syntax = record.syntax.get();
    let head_end = record.bookmarks.first().map_or(record.content.end, |first| first.position);
    let head_end = head_end.min(record.content.start + syntax.max_head_len);
    let mut head = Vec::new();
    walker.append(record.content.start..head_end, &mut head)?;
    Ok((syntax.description)(&head, &record.name))
}
