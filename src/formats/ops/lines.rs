//! Sequence written as lines: how it is described, and how it is made again from its text.
//!
//! The text holds the letters alone, in upper case, with T for U and without alignment gaps.

use super::numbered::{NUMBERED_WIDTH, Numbering};
use crate::support::error::{Result, ensure};
use crate::support::varbyte::{self, Cursor};

/// The most content that one operation may make, which bounds the decoder's buffers.
pub const MAX_OP_CONTENT: usize = 2 << 20;
/// The bytes whose runs are taken out of a sequence: alignment gaps, and stops.
pub const GAP_BYTES: [u8; 3] = *b"-.*";

/// A stretch of sequence in lines of one width.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lines<'a> {
    pub text_len: usize,
    /// The length with alignment gaps, without endings.
    pub len: usize,
    /// Where lines are broken, or 0 for a single line.
    pub width: usize,
    /// What follows each line but the last.
    pub ending: &'a [u8],
    pub last_ending: &'a [u8],
    /// Whether the text starts in lower case.
    pub lower: bool,
    /// Whether T is written as U.
    pub rna: bool,
    /// Varbyte lengths of the stretches after which the case changes.
    pub case_marks: &'a [u8],
    /// The runs of [`GAP_BYTES`], each a [`Gap`].
    pub gap_marks: &'a [u8],
    /// For the lines of a flat file. They have the [`NUMBERED_WIDTH`], and no gap marks.
    pub numbering: Option<Numbering>,
}

/// A run of one of the [`GAP_BYTES`], and the text between it and the run before.
pub struct Gap {
    pub bases: usize,
    pub len: usize,
    pub byte: u8,
}

impl Gap {
    /// Appends two varbyte numbers. Neither is 0, which ends a list of marks.
    pub fn push_to(&self, marks: &mut Vec<u8>) {
        let kind = GAP_BYTES.iter().position(|&byte| byte == self.byte).expect("it is a gap byte");
        varbyte::push(marks, self.bases as u64 + 1);
        varbyte::push(marks, (GAP_BYTES.len() * (self.len - 1) + kind + 1) as u64);
    }

    #[inline]
    pub fn read(marks: &mut Cursor) -> Result<Self> {
        // The list holds no zero byte, so no number in it is 0.
        let bases = marks.size(MAX_OP_CONTENT + 1)? - 1;
        let run = marks.size(u32::MAX as usize)? - 1;
        Ok(Self { bases, len: run / GAP_BYTES.len() + 1, byte: GAP_BYTES[run % GAP_BYTES.len()] })
    }
}

impl Lines<'_> {
    pub fn content_len(&self) -> usize {
        let breaks = self.len.saturating_sub(1).checked_div(self.width).unwrap_or(0);
        let lines_len = self.numbering.map_or(self.len, |numbering| numbering.lines_len(self.len));
        lines_len + breaks * self.ending.len() + self.last_ending.len()
    }

    /// Checks the gap marks, and adds their runs to `len`.
    pub fn count_gaps(&mut self) -> Result<()> {
        let mut marks = Cursor(self.gap_marks);
        let mut bases = 0;
        while !marks.is_empty() {
            let gap = Gap::read(&mut marks)?;
            bases += gap.bases;
            self.len += gap.len;
            let fits = bases <= self.text_len && self.len <= MAX_OP_CONTENT;
            ensure(fits, "an alignment gap has no place")?;
        }
        Ok(())
    }

    /// Fills `content` with the lines. `read_text` fills a buffer with their text.
    pub fn restore(
        &self,
        content: &mut [u8],
        read_text: impl FnOnce(&mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let body = self.restore_unwrapped(content, read_text)?;
        match self.numbering {
            Some(numbering) => wrap_numbered(self, numbering, body),
            None => wrap(self, body),
        }
        Ok(())
    }

    /// Fills the end of `content` with the letters and the last ending. Returns all of it but that
    /// ending, for the letters to move forward in. They never overtake those still to be moved.
    pub(super) fn restore_unwrapped<'a>(
        &self,
        content: &'a mut [u8],
        read_text: impl FnOnce(&mut [u8]) -> Result<()>,
    ) -> Result<&'a mut [u8]> {
        let (body, last_ending) = content.split_at_mut(content.len() - self.last_ending.len());
        last_ending.copy_from_slice(self.last_ending);
        let text_start = body.len() - self.text_len;
        read_text(&mut body[text_start..])?;
        restore_letters(self, &mut body[text_start..])?;
        let unwrapped_start = body.len() - self.len;
        insert_gaps(self, &mut body[unwrapped_start..])?;
        Ok(body)
    }
}

fn restore_letters(lines: &Lines, mut text: &mut [u8]) -> Result<()> {
    if lines.rna {
        text.iter_mut().for_each(|byte| *byte += u8::from(*byte == b'T'));
    }
    let mut marks = Cursor(lines.case_marks);
    let mut lower = lines.lower;
    while !marks.is_empty() {
        let (stretch, rest) = text.split_at_mut(marks.size(text.len())?);
        if lower {
            stretch.make_ascii_lowercase();
        }
        text = rest;
        lower = !lower;
    }
    if lower {
        text.make_ascii_lowercase();
    }
    Ok(())
}

/// Spreads the text at the end of `line` over all of it.
fn insert_gaps(lines: &Lines, line: &mut [u8]) -> Result<()> {
    let mut from = line.len() - lines.text_len;
    let mut to = 0;
    let mut marks = Cursor(lines.gap_marks);
    while !marks.is_empty() {
        let Gap { bases, len, byte } = Gap::read(&mut marks)?;
        line.copy_within(from..from + bases, to);
        line[to + bases..][..len].fill(byte);
        from += bases;
        to += bases + len;
    }
    Ok(())
}

/// Breaks the line at the end of `body` into lines that fill all of it.
pub fn wrap(lines: &Lines, body: &mut [u8]) {
    match lines.width {
        ..=64 => wrap_in_pieces::<64>(lines, body),
        _ => wrap_in_pieces::<96>(lines, body),
    }
}

/// The same, moving `PIECE` bytes for each line wherever the excess does no harm: a move of a fixed
/// size takes no call.
fn wrap_in_pieces<const PIECE: usize>(lines: &Lines, body: &mut [u8]) {
    let &Lines { width, ending, .. } = lines;
    let mut from = body.len() - lines.len;
    let mut to = 0;
    while to < from {
        match body[from..].first_chunk::<PIECE>() {
            Some(&piece) if width <= PIECE && to + PIECE <= from + width => {
                body[to..][..PIECE].copy_from_slice(&piece);
            }
            _ => body.copy_within(from..from + width, to),
        }
        from += width;
        to += width;
        match ending {
            [byte] => body[to] = *byte,
            ending => body[to..][..ending.len()].copy_from_slice(ending),
        }
        to += ending.len();
    }
}

/// The same for numbered lines.
fn wrap_numbered(lines: &Lines, mut numbering: Numbering, body: &mut [u8]) {
    let line_len = numbering.lines_len(NUMBERED_WIDTH);
    let mut from = body.len() - lines.len;
    let mut to = 0;
    let mut letters = [0; NUMBERED_WIDTH];
    while body.len() - from > NUMBERED_WIDTH {
        letters.copy_from_slice(&body[from..][..NUMBERED_WIDTH]);
        numbering.write_line(&letters, &mut body[to..][..line_len]);
        match lines.ending {
            [byte] => body[to + line_len] = *byte,
            ending => body[to + line_len..][..ending.len()].copy_from_slice(ending),
        }
        numbering = numbering.after(NUMBERED_WIDTH);
        from += NUMBERED_WIDTH;
        to += line_len + lines.ending.len();
    }
    let last = &mut letters[..body.len() - from];
    last.copy_from_slice(&body[from..]);
    numbering.write_line(last, &mut body[to..]);
}
