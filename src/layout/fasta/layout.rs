//! The layout's operations, and their form in its four streams.

use std::ops::Deref;

pub use crate::layout::ops::{Lines, MAX_ENDING, MAX_OP_CONTENT, TAR_BLOCK};
use crate::support::error::{Result, damaged, ensure};
use crate::support::varbyte::{self, Cursor};

// A tag is a kind in its two low bits, and flags.
const VERBATIM: u8 = 0;
const HEADER: u8 = 1;
const LINES: u8 = 2;
const PADDING: u8 = 3;
const ODD_ENDING: u8 = 1 << 2;
const WRAPPED: u8 = 1 << 3;
const LOWER: u8 = 1 << 4;
const RNA: u8 = 1 << 5;
const CASE_MARKS: u8 = 1 << 6;
const GAP_MARKS: u8 = 1 << 7;

/// One step from text to content.
#[derive(Clone, Copy, Debug)]
pub enum Op<'a> {
    /// This many bytes of text, unchanged.
    Verbatim(usize),
    /// A line that is not in the text, and the white space after it.
    Header { line: &'a [u8], ending: &'a [u8] },
    /// Text, written as lines of sequence.
    Lines(Lines<'a>),
    /// This many zeros, which end at a multiple of [`TAR_BLOCK`].
    Padding(usize),
}

impl Op<'_> {
    pub fn text_len(&self) -> usize {
        match self {
            Op::Verbatim(len) => *len,
            Op::Lines(lines) => lines.text_len,
            Op::Header { .. } | Op::Padding(_) => 0,
        }
    }

    pub fn content_len(&self) -> usize {
        match self {
            Op::Verbatim(len) | Op::Padding(len) => *len,
            Op::Header { line, ending } => line.len() + ending.len(),
            Op::Lines(lines) => lines.content_len(),
        }
    }
}

/// The streams of a layout: shapes, counts, marks and headers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout<B>(pub [B; 4]);

impl<B: Deref<Target = [u8]>> Layout<B> {
    pub fn as_slices(&self) -> Layout<&[u8]> {
        Layout(self.0.each_ref().map(|stream| &**stream))
    }
}

impl Layout<Vec<u8>> {
    pub fn push(&mut self, op: Op) {
        let [shapes, counts, marks, headers] = &mut self.0;
        let flag = |flag: u8, set: bool| if set { flag } else { 0 };
        match op {
            Op::Verbatim(len) => {
                shapes.push(VERBATIM);
                varbyte::push(counts, len as u64);
            }
            Op::Padding(_) => shapes.push(PADDING),
            Op::Header { line, ending } => {
                shapes.push(HEADER | flag(ODD_ENDING, ending != b"\n"));
                if ending != b"\n" {
                    varbyte::push_bytes(shapes, ending);
                }
                headers.extend_from_slice(line);
                headers.push(b'\n');
            }
            Op::Lines(lines) => {
                let wrapped = lines.width > 0;
                let odd = lines.last_ending != b"\n" || wrapped && lines.ending != b"\n";
                let form = flag(ODD_ENDING, odd) | flag(WRAPPED, wrapped);
                let letters = flag(LOWER, lines.lower) | flag(RNA, lines.rna);
                let case = flag(CASE_MARKS, !lines.case_marks.is_empty());
                let gaps = flag(GAP_MARKS, !lines.gap_marks.is_empty());
                shapes.push(LINES | form | letters | case | gaps);
                if wrapped {
                    varbyte::push(shapes, lines.width as u64);
                }
                if wrapped && odd {
                    varbyte::push_bytes(shapes, lines.ending);
                }
                if odd {
                    varbyte::push_bytes(shapes, lines.last_ending);
                }
                varbyte::push(counts, lines.text_len as u64);
                for list in
                    [lines.case_marks, lines.gap_marks].into_iter().filter(|list| !list.is_empty())
                {
                    marks.extend_from_slice(list);
                    marks.push(0);
                }
            }
        }
    }
}

/// A place between two operations of a frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct LayoutPosition {
    /// The text and content of the frame before it.
    pub text: usize,
    pub content: usize,
    streams: [usize; 4],
    /// The content of the member before the frame, which padding depends on.
    frame_offset: usize,
}

impl LayoutPosition {
    /// The start of a frame that follows `frame_offset` bytes of its member's content.
    pub fn start(frame_offset: usize) -> Self {
        Self { frame_offset, ..Self::default() }
    }
}

impl<'a> Layout<&'a [u8]> {
    /// The operations from `start` on.
    pub fn ops(self, start: LayoutPosition) -> Ops<'a> {
        Ops { layout: self, position: start }
    }
}

/// Reads operations one by one.
pub struct Ops<'a> {
    layout: Layout<&'a [u8]>,
    position: LayoutPosition,
}

impl<'a> Ops<'a> {
    pub fn position(&self) -> LayoutPosition {
        self.position
    }

    pub fn is_at_end(&self) -> bool {
        self.position.streams == self.layout.0.map(<[u8]>::len)
    }

    pub fn next_op(&mut self) -> Result<Op<'a>> {
        let at = &mut self.position;
        let mut cursors =
            std::array::from_fn(|stream| Cursor(&self.layout.0[stream][at.streams[stream]..]));
        let [shapes, counts, marks, headers] = &mut cursors;
        let op = match shapes.byte()? {
            VERBATIM => Op::Verbatim(counts.size(MAX_OP_CONTENT)?),
            PADDING => Op::Padding(TAR_BLOCK - (at.frame_offset + at.content) % TAR_BLOCK),
            tag if tag & !ODD_ENDING == HEADER => {
                Op::Header { line: headers.until(b'\n')?, ending: read_ending(tag, shapes)? }
            }
            tag if tag & 3 == LINES => Op::Lines(read_lines(tag, shapes, counts, marks)?),
            _ => return Err(damaged("unknown layout operation")),
        };
        let content_len = op.content_len();
        ensure(
            (1..=MAX_OP_CONTENT).contains(&content_len),
            "a layout operation is empty or too long",
        )?;
        at.text += op.text_len();
        at.content += content_len;
        at.streams =
            std::array::from_fn(|stream| self.layout.0[stream].len() - cursors[stream].0.len());
        Ok(op)
    }
}

fn read_ending<'a>(tag: u8, shapes: &mut Cursor<'a>) -> Result<&'a [u8]> {
    if tag & ODD_ENDING == 0 {
        return Ok(b"\n");
    }
    let len = shapes.size(MAX_ENDING)?;
    shapes.take(len)
}

fn read_lines<'a>(
    tag: u8,
    shapes: &mut Cursor<'a>,
    counts: &mut Cursor,
    marks: &mut Cursor<'a>,
) -> Result<Lines<'a>> {
    let mut lines = Lines { lower: tag & LOWER != 0, rna: tag & RNA != 0, ..Default::default() };
    if tag & WRAPPED != 0 {
        lines.width = shapes.size(MAX_OP_CONTENT)?;
        ensure(lines.width > 0, "a line width is zero")?;
        lines.ending = read_ending(tag, shapes)?;
    }
    lines.last_ending = read_ending(tag, shapes)?;
    lines.text_len = counts.size(MAX_OP_CONTENT)?;
    lines.len = lines.text_len;
    if tag & CASE_MARKS != 0 {
        lines.case_marks = marks.until(0)?;
    }
    if tag & GAP_MARKS != 0 {
        lines.gap_marks = marks.until(0)?;
        lines.count_gaps()?;
    }
    Ok(lines)
}
