//! Goes through the operations that make a range of the content.
//!
//! A frame's layout is a list of operations, each of which makes the next bytes of the content: a
//! header, the lines of a sequence, or text as it is. An operation tells much without its text,
//! such as a record's name or the number of its bases. So a caller is shown each operation, and
//! asks only for the bytes that it needs.

use std::ops::Range;

use super::frames::Frames;
use super::lines;
use super::text::read_text;
use crate::decode::frame::Layout;
use crate::formats::{Lines, Op, OpPosition, Section};
use crate::support::error::Result;
use crate::text::lane::Lane;

/// [`Walker::read`] gathers at least this much content before it hands any on.
const STEP_LEN: usize = 256 << 10;
/// An operation is sought without the help of stops if it lies within this much content.
const MAX_PLAIN_WALK: usize = 1 << 10;

/// An operation, with all that is needed to make its content.
pub struct PlacedOp<'a> {
    pub op: Op<'a>,
    /// The range of the archive's content that the operation makes.
    pub content: Range<u64>,
    frames: &'a Frames,
    /// The number of the frame that holds the operation.
    number: usize,
    layout: &'a Layout,
    /// A section of the frame that consists of this operation alone.
    section: Section,
}

impl PlacedOp<'_> {
    /// The part of `range` that this operation makes.
    pub fn part_of(&self, range: &Range<u64>) -> Range<u64> {
        range.start.max(self.content.start)..range.end.min(self.content.end)
    }

    /// The number of the operation's frame, and where its text starts within that frame's `lane`.
    pub fn text_place(&self, lane: Lane) -> (usize, usize) {
        (self.number, self.section.start.text[lane])
    }

    /// Fills `out` with text of `lane`. `start` counts from the start of the operation's text.
    fn read_text(&self, lane: Lane, start: usize, out: &mut [u8]) -> Result<()> {
        read_text(self.frames, self.number, lane, self.section.start.text[lane] + start, out)
    }

    /// Appends the range `part` of the archive's content to `out`. It must lie within the
    /// operation.
    pub fn append_bytes(&self, part: Range<u64>, out: &mut Vec<u8>) -> Result<()> {
        let within = |position: u64| (position - self.content.start) as usize;
        let wanted = within(part.start)..within(part.end);
        let old_len = out.len();
        match self.op {
            Op::Verbatim(lane, _) => {
                out.resize(old_len + wanted.len(), 0);
                self.read_text(lane, wanted.start, &mut out[old_len..])
            }
            Op::Lines(lane, lines) if lines.numbering.is_none() && part != self.content => {
                lines::content(&lines, wanted, &|at, out| self.read_text(lane, at, out), out)
            }
            // Anything else is made whole, and then cut down to the wanted part.
            _ => {
                out.resize(old_len + self.section.content_len, 0);
                let read =
                    |lane, at, out: &mut [u8]| read_text(self.frames, self.number, lane, at, out);
                let joined = self.layout.view().join(&self.section, &mut out[old_len..], read);
                out.truncate(old_len + wanted.end);
                out.drain(old_len..old_len + wanted.start);
                joined
            }
        }
        .map_err(self.frames.locate(self.number))
    }

    /// Appends the letters in the range `wanted` to `out`, without line ends. The operation must be
    /// `Op::Lines(lane, lines)`.
    pub fn append_letters(
        &self,
        lane: Lane,
        lines: &Lines,
        wanted: Range<usize>,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let appended = lines::letters(lines, wanted, &|at, out| self.read_text(lane, at, out), out);
        appended.map_err(self.frames.locate(self.number))
    }
}

/// Finds the operation at a position of the content. It is fastest if the positions rise.
pub struct Walker<'a> {
    pub frames: &'a Frames,
    /// The operation that was found last.
    last: Option<PlacedOp<'a>>,
    /// Where the operation after `last` starts in the same frame. A search can resume there.
    next: OpPosition,
}

impl<'a> Walker<'a> {
    pub fn new(frames: &'a Frames) -> Self {
        Self { frames, last: None, next: OpPosition::default() }
    }

    /// The operation that makes the byte at `position` of the content.
    pub fn op_at(&mut self, position: u64) -> Result<&PlacedOp<'a>> {
        if !self.last.as_ref().is_some_and(|last| last.content.contains(&position)) {
            self.seek(position)?;
        }
        Ok(self.last.as_ref().expect("it has been found"))
    }

    /// Sets `last` to the operation that makes the byte at `position`. Operations can only be read
    /// forwards, from the start of a section, from a stop, or from where the previous search ended.
    fn seek(&mut self, position: u64) -> Result<()> {
        let frames = self.frames;
        let number = frames.catalog.frames_of(&(position..position + 1)).start;
        let frame_start = frames.catalog.frames[number].content_start;
        let wanted = (position - frame_start) as usize;
        let layout = frames.layout(number)?;
        let sections = &layout.index.sections;
        let index = sections.partition_point(|section| section.content().end <= wanted);
        let mut section = sections[index];
        let is_same_frame = self.last.as_ref().is_some_and(|last| last.number == number);
        if is_same_frame && (section.start.content..=wanted).contains(&self.next.content) {
            section.start = self.next;
        }
        if wanted - section.start.content > MAX_PLAIN_WALK {
            let stop = frames.stops(number)?.before(layout, index, wanted, &frames.allowance)?;
            section.start = std::cmp::max_by_key(section.start, stop, |start| start.content);
        }
        let mut ops = layout.view().ops(section.start);
        let mut op = ops.next_op()?;
        while ops.position().content <= wanted {
            section.start = ops.position();
            op = ops.next_op()?;
        }
        section.content_len = op.content_len();
        let start = frame_start + section.start.content as u64;
        let content = start..start + section.content_len as u64;
        self.next = ops.position();
        self.last = Some(PlacedOp { op, content, frames, number, layout, section });
        Ok(())
    }

    /// Appends `range` of the content to `out`.
    pub fn append(&mut self, mut range: Range<u64>, out: &mut Vec<u8>) -> Result<()> {
        while !range.is_empty() {
            let placed = self.op_at(range.start)?;
            placed.append_bytes(placed.part_of(&range), out)?;
            range.start = placed.content.end;
        }
        Ok(())
    }

    /// Calls `sink` with the bytes of `range` of the content, in order and a part at a time.
    pub fn read(
        &mut self,
        mut range: Range<u64>,
        sink: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        self.frames.prepare_layouts(self.frames.catalog.frames_of(&range))?;
        let mut buffer = Vec::new();
        while !range.is_empty() {
            let placed = self.op_at(range.start)?;
            placed.append_bytes(placed.part_of(&range), &mut buffer)?;
            range.start = placed.content.end;
            if buffer.len() >= STEP_LEN || range.is_empty() {
                self.frames.check_cancelled()?;
                sink(&buffer)?;
                buffer.clear();
            }
        }
        Ok(())
    }
}
