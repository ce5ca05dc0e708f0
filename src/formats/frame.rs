//! The layout of a frame: checks it, finds its sections and anchors, and joins its content.

use std::ops::Range;

use super::notes;
use super::ops::{
    COUNTS, HEADERS, Op, OpPosition, Ops, SHAPES, Streams, opens_record, read_outline,
};
use crate::support::error::{Result, ensure};
use crate::support::varbyte::Cursor;
use crate::support::version::Version;
use crate::text::lane::{Lane, PerLane};

/// The streams that [`FrameLayout::anchors`] reads.
pub const ANCHOR_STREAMS: [usize; 2] = [SHAPES, COUNTS];

/// Content that is joined in one job: small enough to still be in the cache when it is written.
const SECTION_LEN: usize = 256 << 10;
/// Records nearer than this to the last anchor get none, so that anchors stay few.
const MIN_ANCHOR_SPACING: usize = 256;
/// The same for proteins, of which many are shorter than that.
const MIN_PROTEIN_SPACING: usize = 32;

/// The operations of one frame. All positions are counted within the frame.
#[derive(Clone, Copy, Debug)]
pub struct FrameLayout<'a> {
    pub streams: Streams<&'a [u8]>,
    pub version: Version,
    /// The content of the segment before the frame.
    pub offset: usize,
}

/// Consecutive operations that can be joined without those before it.
#[derive(Clone, Copy, Debug)]
pub struct Section {
    pub start: OpPosition,
    pub content_len: usize,
    /// The length of the frame's text in lane Bases, beyond which no translation may read.
    bases_len: usize,
}

impl Section {
    pub fn content(&self) -> Range<usize> {
        self.start.content..self.start.content + self.content_len
    }
}

/// What one checked pass over a frame's layout finds.
#[derive(Debug, Default)]
pub struct LayoutIndex {
    pub sections: Vec<Section>,
    /// Where records start in each text. In format 2, a lane without text has none.
    pub anchors: PerLane<Vec<usize>>,
}

impl<'a> FrameLayout<'a> {
    /// The operations from `start` on.
    pub fn ops(&self, start: OpPosition) -> Ops<'a> {
        Ops::new(self.streams, self.version, self.offset, start)
    }

    /// The lines of all header operations, each followed by a line feed.
    pub fn headers(&self) -> &'a [u8] {
        self.streams.0[HEADERS]
    }

    /// Checks that the layout turns texts of `text_lens` into `content_len` bytes.
    pub fn build_index(
        &self,
        content_len: usize,
        text_lens: PerLane<usize>,
    ) -> Result<LayoutIndex> {
        let mut sections = Vec::new();
        let mut finder = AnchorFinder::default();
        let mut start = OpPosition::default();
        let mut ops = self.ops(start);
        let mut at = start;
        while at.content < content_len {
            finder.see(self.version, &ops.next_op()?, at.text);
            at = ops.position();
            if at.content - start.content >= SECTION_LEN || at.content == content_len {
                let content_len = at.content - start.content;
                sections.push(Section { start, content_len, bases_len: text_lens[Lane::Bases] });
                start = at;
            }
        }
        let fits = at.content == content_len && at.text == text_lens && ops.is_at_end();
        ensure(fits, "the layout does not fit its frame")?;
        Ok(LayoutIndex { sections, anchors: finder.anchors })
    }

    /// The anchors of a frame of format 2, from the [`ANCHOR_STREAMS`] alone: the other
    /// streams may be left empty. They rise, and lie within the `text_lens`.
    pub fn anchors(&self, text_lens: PerLane<usize>) -> Result<PerLane<Vec<usize>>> {
        debug_assert_eq!(self.version, Version::Two);
        let [mut shapes, mut counts] = ANCHOR_STREAMS.map(|stream| Cursor(self.streams.0[stream]));
        let mut finder = AnchorFinder::default();
        let mut text = PerLane::default();
        while !shapes.is_empty() {
            let (_, op) = read_outline(self.version, &mut shapes, &mut counts)?;
            finder.see(self.version, &op, text);
            op.pass_text(&mut text);
        }
        ensure(text == text_lens && counts.is_empty(), "the layout does not fit its frame")?;
        Ok(finder.anchors)
    }

    /// Fills `out` with the content of `section`, which comes from the layout index and is just as long.
    ///
    /// `read_text(lane, position, buffer)` fills a buffer with the frame's text from there on.
    /// The buffer never reaches beyond the lengths that the index was built for, but it may lie outside the
    /// text that the section's operations take.
    pub fn join(
        &self,
        section: &Section,
        mut out: &mut [u8],
        mut read_text: impl FnMut(Lane, usize, &mut [u8]) -> Result<()>,
    ) -> Result<()> {
        debug_assert_eq!(out.len(), section.content_len);
        let mut ops = self.ops(section.start);
        while !out.is_empty() {
            let text = ops.position().text;
            let op = ops.next_op()?;
            let content =
                out.split_off_mut(..op.content_len()).expect("sections end between operations");
            match op {
                Op::Verbatim(lane, _) => read_text(lane, text[lane], content)?,
                Op::Padding(_) => content.fill(0),
                Op::Header { line, ending } => {
                    content[..line.len()].copy_from_slice(line);
                    content[line.len()..].copy_from_slice(ending);
                }
                Op::Lines(lane, lines) => {
                    lines.restore(content, |buffer| read_text(lane, text[lane], buffer))?;
                }
                Op::Uneven(lane, lines, breaks) => {
                    breaks
                        .restore(&lines, content, |buffer| read_text(lane, text[lane], buffer))?;
                }
                Op::Notes(passage) => {
                    let sequence_len = section.bases_len - text[Lane::Bases];
                    let read =
                        |lane, at, buffer: &mut [u8]| read_text(lane, text[lane] + at, buffer);
                    notes::restore(&passage, content, sequence_len, read)?;
                }
            }
        }
        Ok(())
    }
}

#[derive(Default)]
struct AnchorFinder {
    anchors: PerLane<Vec<usize>>,
    /// Whether a record has been opened, and none of its sequence seen.
    awaits_sequence: bool,
}

impl AnchorFinder {
    /// Takes in `op`, which comes after `text`.
    #[inline]
    fn see(&mut self, version: Version, op: &Op, text: PerLane<usize>) {
        match op {
            Op::Header { line: [b'>', ..], .. } if version == Version::One => {
                self.add(Lane::Bases, text)
            }
            Op::Header { line, .. } if version == Version::Two => {
                self.awaits_sequence |= opens_record(line)
            }
            Op::Lines(lane, lines) | Op::Uneven(lane, lines, _)
                if self.awaits_sequence && lines.text_len > 0 =>
            {
                self.awaits_sequence = false;
                self.add(*lane, text);
            }
            _ => {}
        }
    }

    fn add(&mut self, lane: Lane, text: PerLane<usize>) {
        let spacing = if lane == Lane::Residues { MIN_PROTEIN_SPACING } else { MIN_ANCHOR_SPACING };
        if self.anchors[lane].last().is_none_or(|last| text[lane] - last >= spacing) {
            self.anchors[lane].push(text[lane]);
        }
    }
}
