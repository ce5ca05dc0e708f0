//! Reads operations from streams that may hold any bytes.

use super::breaks::Breaks;
use super::lines::{Lines, MAX_OP_CONTENT};
use super::numbered::{Margin, NUMBER_LIMIT, NUMBERED_WIDTH, Numbering};
use super::op::{MAX_ENDING, Op, TAR_BLOCK, opens_record, tag};
use super::passage::{MAX_PASSAGE_NOTES, Passage, Style};
use super::streams::{HEADERS, STREAM_COUNT, Streams};
use crate::support::error::{Result, damaged, ensure};
use crate::support::varbyte::Cursor;
use crate::support::version::Version;
use crate::text::lane::{Lane, PerLane};

/// A place between two operations of a frame. The default is the frame's start.
#[derive(Clone, Copy, Debug, Default)]
pub struct OpPosition {
    /// The texts and the content of the frame before it.
    pub text: PerLane<usize>,
    pub content: usize,
    streams: [usize; STREAM_COUNT],
}

impl OpPosition {
    /// The bytes of the stream of headers that the operations before it take.
    pub fn headers_len(&self) -> usize {
        self.streams[HEADERS]
    }
}

/// Reads operations one by one.
pub struct Ops<'a> {
    streams: Streams<&'a [u8]>,
    version: Version,
    /// The content of the segment before the frame, which padding depends on.
    frame_offset: usize,
    position: OpPosition,
}

impl<'a> Ops<'a> {
    pub fn new(
        streams: Streams<&'a [u8]>,
        version: Version,
        frame_offset: usize,
        position: OpPosition,
    ) -> Self {
        Self { streams, version, frame_offset, position }
    }

    pub fn position(&self) -> OpPosition {
        self.position
    }

    pub fn is_at_end(&self) -> bool {
        self.position.streams == self.streams.0.map(<[u8]>::len)
    }

    pub fn next_op(&mut self) -> Result<Op<'a>> {
        let at = &mut self.position;
        let mut cursors =
            std::array::from_fn(|stream| Cursor(&self.streams.0[stream][at.streams[stream]..]));
        let [shapes, counts, marks, headers, steps] = &mut cursors;
        let (tag, mut op) = read_outline(self.version, shapes, counts)?;
        match &mut op {
            Op::Verbatim(..) => {}
            Op::Padding(len) => *len = TAR_BLOCK - (self.frame_offset + at.content) % TAR_BLOCK,
            Op::Header { line, .. } => {
                *line = headers.until(b'\n')?;
                let agrees = (tag & tag::RECORD != 0) == opens_record(line);
                ensure(agrees || self.version == Version::One, "a header is not as its tag says")?;
            }
            Op::Lines(_, lines) => read_marks(tag, lines, marks)?,
            Op::Uneven(_, lines, breaks) => {
                read_marks(tag, lines, marks)?;
                breaks.marks = marks.until(0)?;
                breaks.count_in(lines)?;
            }
            Op::Notes(passage) => passage.steps = steps.until(0)?,
        }
        let content_len = op.content_len();
        let fits = (1..=MAX_OP_CONTENT).contains(&content_len);
        ensure(fits, "a layout operation is empty or too long")?;
        op.pass_text(&mut at.text);
        at.content += content_len;
        at.streams =
            std::array::from_fn(|stream| self.streams.0[stream].len() - cursors[stream].0.len());
        Ok(op)
    }
}

/// An operation's tag, and as much of it as shapes and counts tell: all about the text it takes.
/// A header's line is a lone `>` if it opens a record, and else empty.
#[inline]
pub fn read_outline<'a>(
    version: Version,
    shapes: &mut Cursor<'a>,
    counts: &mut Cursor,
) -> Result<(u8, Op<'a>)> {
    let mut tag = shapes.byte()?;
    let mut lane = Lane::Bases;
    let mut numbering = None;
    if version == Version::Two && tag == tag::OF_RESIDUES {
        lane = Lane::Residues;
        tag = shapes.byte()?;
    }
    if version == Version::Two && tag == tag::UNEVEN {
        let ending = read_ending(tag::ODD_ENDING, shapes)?;
        tag = shapes.byte()?;
        ensure(tag & tag::KIND == tag::LINES, "unknown layout operation")?;
        let lines = read_lines(tag, None, shapes, counts)?;
        return Ok((tag, Op::Uneven(lane, lines, Breaks { ending, ..Breaks::default() })));
    }
    if version == Version::Two && matches!(tag, tag::NUMBERED_LEFT | tag::NUMBERED_RIGHT) {
        let margin = if tag == tag::NUMBERED_LEFT { Margin::Left } else { Margin::Right };
        numbering = Some(Numbering { margin, first: counts.size(NUMBER_LIMIT)? });
        tag = shapes.byte()?;
    }
    let (verbatim_lane, header_flags) = match version {
        Version::One => (Lane::Bases, tag::ODD_ENDING),
        Version::Two => (Lane::Bytes, tag::ODD_ENDING | tag::RECORD),
    };
    let op = match tag {
        _ if tag & tag::KIND == tag::LINES => {
            Op::Lines(lane, read_lines(tag, numbering, shapes, counts)?)
        }
        _ if lane == Lane::Residues || numbering.is_some() => {
            return Err(damaged("unknown layout operation"));
        }
        tag::VERBATIM => Op::Verbatim(verbatim_lane, counts.size(MAX_OP_CONTENT)?),
        tag::PADDING => Op::Padding(0),
        tag::NOTES if version == Version::Two => Op::Notes(Passage {
            style: Style::from_byte(shapes.byte()?)?,
            content_len: counts.size(MAX_OP_CONTENT)?,
            notes_len: counts.size(MAX_PASSAGE_NOTES)?,
            residues_len: counts.size(MAX_OP_CONTENT)?,
            steps: &[],
        }),
        _ if tag & !header_flags == tag::HEADER => {
            let line: &[u8] = if tag & tag::RECORD != 0 { b">" } else { b"" };
            Op::Header { line, ending: read_ending(tag, shapes)? }
        }
        _ => return Err(damaged("unknown layout operation")),
    };
    Ok((tag, op))
}

fn read_ending<'a>(tag: u8, shapes: &mut Cursor<'a>) -> Result<&'a [u8]> {
    if tag & tag::ODD_ENDING == 0 {
        return Ok(b"\n");
    }
    let len = shapes.size(MAX_ENDING)?;
    shapes.take(len)
}

fn read_lines<'a>(
    tag: u8,
    numbering: Option<Numbering>,
    shapes: &mut Cursor<'a>,
    counts: &mut Cursor,
) -> Result<Lines<'a>> {
    let mut lines =
        Lines { lower: tag & tag::LOWER != 0, rna: tag & tag::RNA != 0, ..Default::default() };
    if tag & tag::WRAPPED != 0 {
        lines.width = shapes.size(MAX_OP_CONTENT)?;
        ensure(lines.width > 0, "a line width is zero")?;
        lines.ending = read_ending(tag, shapes)?;
    }
    lines.last_ending = read_ending(tag, shapes)?;
    lines.text_len = counts.size(MAX_OP_CONTENT)?;
    lines.len = lines.text_len;
    lines.numbering = numbering;
    if let Some(Numbering { first, .. }) = numbering {
        let has_form = lines.width == NUMBERED_WIDTH && tag & tag::GAP_MARKS == 0;
        let fits = lines.len > 0 && first + lines.len < NUMBER_LIMIT;
        ensure(has_form && fits, "numbered lines have no such form")?;
    }
    Ok(lines)
}

fn read_marks<'a>(tag: u8, lines: &mut Lines<'a>, marks: &mut Cursor<'a>) -> Result<()> {
    if tag & tag::CASE_MARKS != 0 {
        lines.case_marks = marks.until(0)?;
    }
    if tag & tag::GAP_MARKS != 0 {
        lines.gap_marks = marks.until(0)?;
        lines.count_gaps()?;
    }
    Ok(())
}
