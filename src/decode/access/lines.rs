//! Makes a part of a sequence's lines from only the text under that part.
//!
//! A position in a sequence can be counted in three ways:
//!
//! ```text
//! content   AC--g\ntA\n    as in the file
//! letters   AC--gtA        without line ends
//! text      ACGTA          also without alignment gaps, and in upper case
//! ```
//!
//! [`content`] turns a range of the first kind into one of the second, and [`letters`] turns that
//! into one of the third. Each then puts back what was left out.

use std::ops::Range;

use crate::formats::{Gap, Lines};
use crate::support::error::Result;
use crate::support::varbyte::Cursor;

/// Fills a buffer with the text of the lines, starting at the given position within that text.
pub type ReadText<'a> = &'a dyn Fn(usize, &mut [u8]) -> Result<()>;

/// Appends the letters in the range `wanted` to `out`. The range counts alignment gaps, but no line
/// ends.
pub fn letters(
    lines: &Lines,
    wanted: Range<usize>,
    read: ReadText,
    out: &mut Vec<u8>,
) -> Result<()> {
    // The gaps within `wanted`, counted from its start, each with the byte that fills it.
    let mut gaps = Vec::new();
    // The total length of the gaps before `wanted`.
    let mut passed_gaps = 0;
    let mut marks = Cursor(lines.gap_marks);
    let mut end = 0;
    while !marks.is_empty() && end < wanted.end {
        let gap = Gap::read(&mut marks)?;
        let start = end + gap.bases;
        end = start + gap.len;
        passed_gaps += end.min(wanted.start) - start.min(wanted.start);
        let within = start.max(wanted.start)..end.min(wanted.end);
        if !within.is_empty() {
            gaps.push((within.start - wanted.start..within.end - wanted.start, gap.byte));
        }
    }

    let old_len = out.len();
    out.resize(old_len + wanted.len(), 0);
    let out = &mut out[old_len..];
    // The text is read into the end of `out`. Its parts then move towards the start to open the
    // gaps, which never overwrites a part that has yet to move.
    let mut from: usize = gaps.iter().map(|(gap, _)| gap.len()).sum();
    let text_start = wanted.start - passed_gaps;
    read(text_start, &mut out[from..])?;
    respell(lines, text_start, &mut out[from..])?;
    let mut to = 0;
    for (gap, byte) in gaps {
        let len = gap.start - to;
        out.copy_within(from..from + len, to);
        from += len;
        to = gap.end;
        out[gap].fill(byte);
    }
    Ok(())
}

/// Restores the lower case of `text`, and in RNA turns each T back into U. `start` is where `text`
/// lies within the text of all of `lines`.
fn respell(lines: &Lines, start: usize, text: &mut [u8]) -> Result<()> {
    if lines.rna {
        text.iter_mut().for_each(|byte| *byte += u8::from(*byte == b'T'));
    }
    let end = start + text.len();
    // Each mark is the distance to the next change of case.
    let mut marks = Cursor(lines.case_marks);
    let mut is_lower = lines.lower;
    let mut at = 0;
    while at < end {
        let left = lines.text_len - at;
        let next = at + if marks.is_empty() { left } else { marks.size(left)? };
        if is_lower && next > start {
            text[at.max(start) - start..next.min(end) - start].make_ascii_lowercase();
        }
        at = next;
        is_lower = !is_lower;
    }
    Ok(())
}

/// Appends the content in the range `wanted` to `out`. The lines must not be numbered, as those of
/// GenBank are.
pub fn content(
    lines: &Lines,
    wanted: Range<usize>,
    read: ReadText,
    out: &mut Vec<u8>,
) -> Result<()> {
    // The last line may end differently from the others, so its ending is handled apart.
    let body_len = lines.content_len() - lines.last_ending.len();
    let body = wanted.start.min(body_len)..wanted.end.min(body_len);
    let width = if lines.width == 0 { lines.len.max(1) } else { lines.width };
    let stride = width + lines.ending.len();
    let letters_before = |at: usize| at / stride * width + (at % stride).min(width);
    let mut unwrapped = Vec::new();
    letters(lines, letters_before(body.start)..letters_before(body.end), read, &mut unwrapped)?;

    // The body may end anywhere in a line or in its ending.
    let end = out.len() + body.len();
    let mut push = |bytes: &[u8]| out.extend_from_slice(&bytes[..bytes.len().min(end - out.len())]);
    let column = body.start % stride;
    let first_len = width.saturating_sub(column).min(unwrapped.len());
    let (first_line, later_lines) = unwrapped.split_at(first_len);
    push(first_line);
    push(&lines.ending[column.saturating_sub(width)..]);
    for line in later_lines.chunks(width) {
        push(line);
        push(lines.ending);
    }
    let in_last_ending = wanted.start.saturating_sub(body_len)..wanted.end.saturating_sub(body_len);
    out.extend_from_slice(&lines.last_ending[in_last_ending]);
    Ok(())
}
