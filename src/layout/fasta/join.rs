//! From text and layout back to content.

use super::layout::{Gap, Lines, Op, Ops};
use crate::support::error::Result;
use crate::support::varbyte::Cursor;

/// Fills `out` from the next operations, which must make exactly that much.
///
/// `read_text(position, buffer)` fills a buffer with the frame's text from that position on.
pub fn join(
    mut ops: Ops,
    mut out: &mut [u8],
    mut read_text: impl FnMut(usize, &mut [u8]) -> Result<()>,
) -> Result<()> {
    while !out.is_empty() {
        let position = ops.position().text;
        let op = ops.next_op()?;
        let content =
            out.split_off_mut(..op.content_len()).expect("the survey cut between operations");
        // The text is read into the end of its place, and then moves forward without overtaking.
        let text_start = content.len() - op.text_len();
        match op {
            Op::Verbatim(_) => read_text(position, content)?,
            Op::Padding(_) => content.fill(0),
            Op::Header { line, ending } => {
                content[..line.len()].copy_from_slice(line);
                content[line.len()..].copy_from_slice(ending);
            }
            Op::Lines(lines) => {
                let (body, last_ending) =
                    content.split_at_mut(content.len() - lines.last_ending.len());
                let text = &mut body[text_start - last_ending.len()..];
                read_text(position, text)?;
                restore_letters(&lines, text)?;
                let unwrapped_start = body.len() - lines.len;
                insert_gaps(&lines, &mut body[unwrapped_start..])?;
                wrap(&lines, body);
                last_ending.copy_from_slice(lines.last_ending);
            }
        }
    }
    Ok(())
}

fn restore_letters(lines: &Lines, mut text: &mut [u8]) -> Result<()> {
    if lines.rna {
        text.iter_mut().for_each(|byte| *byte += u8::from(*byte == b'T'));
    }
    let (mut marks, mut lower) = (Cursor(lines.case_marks), lines.lower);
    while !marks.is_empty() {
        let (stretch, rest) = text.split_at_mut(marks.size(text.len())?);
        if lower {
            stretch.make_ascii_lowercase();
        }
        (text, lower) = (rest, !lower);
    }
    if lower {
        text.make_ascii_lowercase();
    }
    Ok(())
}

/// Spreads the text at the end of `line` over all of it.
fn insert_gaps(lines: &Lines, line: &mut [u8]) -> Result<()> {
    let (mut from, mut to) = (line.len() - lines.text_len, 0);
    let mut marks = Cursor(lines.gap_marks);
    while !marks.is_empty() {
        let Gap { bases, len, byte } = Gap::read(&mut marks)?;
        line.copy_within(from..from + bases, to);
        line[to + bases..][..len].fill(byte);
        (from, to) = (from + bases, to + bases + len);
    }
    Ok(())
}

/// Breaks the line at the end of `body` into lines that fill all of it.
fn wrap(lines: &Lines, body: &mut [u8]) {
    let (mut from, mut to) = (body.len() - lines.len, 0);
    while to < from {
        body.copy_within(from..from + lines.width, to);
        from += lines.width;
        to += lines.width;
        match lines.ending {
            [byte] => body[to] = *byte,
            ending => body[to..][..ending.len()].copy_from_slice(ending),
        }
        to += lines.ending.len();
    }
}
