//! Line breaks that follow no width: those of ragged lines, and stray blank lines in wrapped ones.
//!
//! The letters are cut into *stretches*, each wrapped like all the others and followed by one
//! odd ending. Only the lengths of the stretches are stored, and not that of the last.

use super::lines::{Lines, MAX_OP_CONTENT, wrap};
use crate::support::error::{Result, ensure};
use crate::support::varbyte::Cursor;

#[derive(Clone, Copy, Debug, Default)]
pub struct Breaks<'a> {
    /// What follows each stretch but the last.
    pub ending: &'a [u8],
    /// Varbyte lengths of those stretches: in lines, or in letters if there is no width.
    pub marks: &'a [u8],
    /// How many they are.
    pub count: usize,
}

impl Breaks<'_> {
    /// The letters of the stretch that comes next in `marks`.
    fn next_stretch(marks: &mut Cursor, lines: &Lines) -> Result<usize> {
        Ok(marks.size(MAX_OP_CONTENT)? * lines.width.max(1))
    }

    /// Checks that the stretches lie within `lines`, and sets `count`.
    pub fn count_in(&mut self, lines: &Lines) -> Result<()> {
        let mut marks = Cursor(self.marks);
        let mut letters = 0;
        while !marks.is_empty() {
            letters += Self::next_stretch(&mut marks, lines)?;
            ensure(letters < lines.len, "a line break has no place")?;
            self.count += 1;
        }
        Ok(())
    }

    /// The length of `lines` with these breaks.
    pub fn content_len(&self, lines: &Lines) -> usize {
        let replaced = if lines.width > 0 { lines.ending.len() } else { 0 };
        lines.content_len() - self.count * replaced + self.count * self.ending.len()
    }

    /// Fills `content` with `lines`, broken so. `read_text` fills a buffer with their text.
    pub fn restore(
        &self,
        lines: &Lines,
        content: &mut [u8],
        read_text: impl FnOnce(&mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let mut body = lines.restore_unwrapped(content, read_text)?;
        let mut marks = Cursor(self.marks);
        let mut letters_left = lines.len;
        while !marks.is_empty() {
            let len = Self::next_stretch(&mut marks, lines)?;
            let stretch = Lines { len, last_ending: b"", ..*lines };
            let from = body.len() - letters_left;
            let end = stretch.content_len();
            body.copy_within(from..from + len, end - len);
            wrap(&stretch, &mut body[..end]);
            body[end..][..self.ending.len()].copy_from_slice(self.ending);
            body = &mut body[end + self.ending.len()..];
            letters_left -= len;
        }
        wrap(&Lines { len: letters_left, ..*lines }, body);
        Ok(())
    }
}
