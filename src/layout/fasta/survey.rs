//! Checks the layout of a frame, and finds its sections and its anchors.

use std::ops::Range;

use super::layout::{Layout, LayoutPosition, Op};
use crate::support::error::{Result, ensure};

/// Content that is joined in one job: small enough to still be in the cache when it is written.
const SECTION_LEN: usize = 256 << 10;
/// Records nearer than this to the last anchor get none, so that anchors stay few.
const MIN_ANCHOR_SPACING: usize = 256;

/// A run of operations that can be joined without those before it.
#[derive(Clone, Copy, Debug)]
pub struct Section {
    pub start: LayoutPosition,
    pub content_len: usize,
}

impl Section {
    pub fn content(&self) -> Range<usize> {
        self.start.content..self.start.content + self.content_len
    }
}

/// What one checked pass over a frame's layout finds.
#[derive(Debug, Default)]
pub struct Survey {
    pub sections: Vec<Section>,
    /// Where records start in the frame's text.
    pub anchors: Vec<usize>,
}

impl Layout<&[u8]> {
    /// The fewest operations of `section` that make all of `wanted`, which lies within it.
    pub fn narrow(self, section: &Section, wanted: &Range<usize>) -> Result<Section> {
        let (mut ops, mut start) = (self.ops(section.start), section.start);
        while ops.position().content < wanted.end {
            if ops.position().content <= wanted.start {
                start = ops.position();
            }
            ops.next_op()?;
        }
        Ok(Section { start, content_len: ops.position().content - start.content })
    }

    /// Checks that the layout turns `text_len` bytes into `content_len`, after `frame_offset`
    /// bytes of its member's content.
    pub fn survey(
        self,
        frame_offset: usize,
        content_len: usize,
        text_len: usize,
    ) -> Result<Survey> {
        let mut survey = Survey::default();
        let mut ops = self.ops(LayoutPosition::start(frame_offset));
        let mut start = ops.position();
        while ops.position().content < content_len {
            let op = ops.next_op()?;
            let at = ops.position();
            let spaced =
                survey.anchors.last().is_none_or(|last| at.text - last >= MIN_ANCHOR_SPACING);
            if spaced && matches!(op, Op::Header { line: [b'>', ..], .. }) {
                survey.anchors.push(at.text);
            }
            if at.content - start.content >= SECTION_LEN || at.content == content_len {
                survey.sections.push(Section { start, content_len: at.content - start.content });
                start = at;
            }
        }
        let end = ops.position();
        let fits = (end.content, end.text) == (content_len, text_len);
        ensure(fits && ops.is_at_end(), "the layout does not fit its frame")?;
        Ok(survey)
    }
}
