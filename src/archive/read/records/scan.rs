//! Feeds the scanner from the layout, and decodes text only where that does not say enough.

use std::ops::{ControlFlow, Range};

use crate::decode::access::{Walker, WorkMeter};
use crate::formats::NameLine;
use crate::formats::Op;
use crate::formats::records::{MIN_SEQUENCE_LEN, Record, RecordScanner, Stage};
use crate::support::error::Result;

/// Text is searched this much at a time, so that little is decoded of a file without records.
const STEP: u64 = 32 << 10;

/// Takes a record, and whether its end is in doubt unless the scan knows where tar members end.
pub type Found<'a> = &'a mut dyn FnMut(Record, bool) -> Result<ControlFlow<()>>;

/// Hands `found` the records in `content`, which starts a file of `entry` or a record in it.
pub fn scan(
    walker: &mut Walker,
    entry: usize,
    mut content: Range<u64>,
    work: &WorkMeter,
    found: Found,
) -> Result<()> {
    let frames = walker.frames;
    let mut scanner = RecordScanner::new(entry, content.start);
    let mut bytes = Vec::new();
    loop {
        if scanner.stage == Stage::Text {
            content.start = next_evident_record(walker, content.clone())?;
            scanner.resume_at(content.start);
        }
        let is_last = content.is_empty() || scanner.stage == Stage::Foreign;
        if is_last {
            scanner.finish();
        } else {
            let placed = walker.op_at(content.start)?;
            let mut part = placed.part_of(&content);
            match placed.op {
                Op::Lines(_, lines) | Op::Uneven(_, lines, _)
                    if part == placed.content
                        && scanner.sequence(&lines, placed.op.content_len()) => {}
                Op::Notes(passage) if part == placed.content && !scanner.awaits_name => {
                    scanner.annotation(passage.content_len)
                }
                op => {
                    if matches!(op, Op::Verbatim(..) | Op::Lines(..)) {
                        part.end = part.end.min(part.start + STEP);
                        frames.check_cancelled()?;
                    }
                    work.spend((part.end - part.start) as usize)?;
                    bytes.clear();
                    placed.append_bytes(part.clone(), &mut bytes)?;
                    scanner.bytes(&bytes);
                }
            }
            content.start = part.end;
            frames.allowance.check_room("the lines of a record", 2 * scanner.open_bytes())?;
        }
        for record in scanner.found.drain(..) {
            if found(record, scanner.is_cut_by_nul)?.is_break() {
                return Ok(());
            }
        }
        if is_last {
            return Ok(());
        }
    }
}

/// Where the layout alone first shows a record in `content`, or else the end of that.
fn next_evident_record(walker: &mut Walker, mut content: Range<u64>) -> Result<u64> {
    let mut opening = None;
    while !content.is_empty() {
        let placed = walker.op_at(content.start)?;
        match placed.op {
            Op::Header { line, .. } if placed.content.start == content.start => {
                if NameLine::of(line).is_some_and(|line| line.opens_record()) {
                    opening = Some(content.start);
                }
            }
            Op::Lines(_, lines) | Op::Uneven(_, lines, _)
                if lines.len >= MIN_SEQUENCE_LEN && opening.is_some() =>
            {
                break;
            }
            Op::Notes(_) if opening.is_some() => break,
            _ => opening = None,
        }
        content.start = placed.content.end;
    }
    Ok(opening.filter(|_| !content.is_empty()).unwrap_or(content.end))
}
