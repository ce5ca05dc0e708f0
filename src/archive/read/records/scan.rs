//! Feeds the scanner from the layout, and decodes text only where that does not say enough.

use std::ops::{ControlFlow, Range};

use crate::decode::access::{Walker, WorkMeter};
use crate::formats::Op;
use crate::formats::records::{Record, RecordScanner, Sequel, Stage};
use crate::support::error::Result;

/// Text is searched this much at a time, so that little is decoded of a file without records.
const STEP: u64 = 32 << 10;

/// A quick scan gives up on a file that has shown no record within this much of its content.
const QUICK_LEN: u64 = 4 << 20;

/// How far a scan goes in a file that has shown nothing but other text, such as a log.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Depth {
    Quick,
    Full,
}

/// Takes a record, and whether its end is in doubt unless the scan knows where tar members end.
pub type Found<'a> = &'a mut dyn FnMut(Record, bool) -> Result<ControlFlow<()>>;

/// Hands `found` the records in `content`, which starts a file of `entry` or a record in it.
/// Returns [`Depth::Full`] unless it has given up.
pub fn scan(
    walker: &mut Walker,
    entry: usize,
    mut content: Range<u64>,
    depth: Depth,
    work: &WorkMeter,
    found: Found,
) -> Result<Depth> {
    let frames = walker.frames;
    let mut scanner = RecordScanner::new(entry, content.start);
    let mut bytes = Vec::new();
    let mut passage_to_decode = None;
    let quick_end = content.start.saturating_add(QUICK_LEN);
    loop {
        let is_last = content.is_empty() || scanner.stage == Stage::Foreign;
        if is_last {
            scanner.finish();
        } else if depth == Depth::Quick
            && scanner.stage == Stage::Preamble
            && content.start > quick_end
        {
            return Ok(Depth::Quick);
        } else {
            let placed = walker.op_at(content.start)?;
            let mut part = placed.part_of(&content);
            match placed.op {
                Op::Lines(_, lines) | Op::Uneven(_, lines, _)
                    if part == placed.content
                        && scanner.sequence(&lines, placed.op.content_len()) => {}
                Op::Notes(passage)
                    if part == placed.content
                        && !scanner.needs_annotation(passage.style.syntax)
                        && passage_to_decode != Some(part.start) =>
                {
                    let len = passage.content_len;
                    let next =
                        (part.end < content.end).then(|| walker.op_at(part.end)).transpose()?;
                    let sequel = Sequel::of(next.map(|next| next.op));
                    if sequel == Sequel::Unclear && scanner.is_in_head() {
                        passage_to_decode = Some(part.start);
                        continue;
                    }
                    scanner.annotation(len, sequel == Sequel::Sequence)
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
                return Ok(Depth::Full);
            }
        }
        if is_last {
            return Ok(Depth::Full);
        }
    }
}
