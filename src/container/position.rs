//! Where a frame lies in its segment and its chain.
//!
//! A decoder knows this from the frames before. A frame states it nonetheless, in an optional
//! stream, so that it can still be placed when some of those are lost.

use super::fields::MAX_CONTENT;
use super::frame::{Frame, FrameSizes, MAX_STREAM_EXPANSION};
use crate::support::error::Result;
use crate::support::varbyte::{self, Cursor};
use crate::text::lane::{Lane, PerLane};

pub const POSITION_STREAM: u8 = 255;

/// What precedes a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FramePosition {
    /// The bytes of the segment's blocks, from the first after its start.
    pub body_len: usize,
    /// Of the segment.
    pub content_len: usize,
    /// Of the chain.
    pub text_lens: PerLane<usize>,
    pub anchor_counts: PerLane<usize>,
}

impl FramePosition {
    /// Moves on past the content and the texts of a frame.
    pub fn advance(&mut self, sizes: &FrameSizes) {
        self.content_len += sizes.content_len;
        for lane in Lane::ALL {
            self.text_lens[lane] += sizes.lanes[lane].text_len;
            self.anchor_counts[lane] += sizes.lanes[lane].anchor_count;
        }
    }

    /// The bytes of the stream for a frame of these sizes. There are none where nothing
    /// precedes, and where the frame is too small to be allowed one so long.
    pub(super) fn stream(&self, sizes: &FrameSizes) -> Vec<u8> {
        let of_lanes = Lane::ALL.map(|lane| [self.text_lens[lane], self.anchor_counts[lane]]);
        let mut numbers = Vec::new();
        for &number in [self.body_len, self.content_len].iter().chain(of_lanes.as_flattened()) {
            varbyte::push(&mut numbers, number as u64);
        }
        while numbers.pop_if(|byte| *byte == 0).is_some() {}
        if numbers.len() > MAX_STREAM_EXPANSION * sizes.content_len { Vec::new() } else { numbers }
    }

    /// What `frame` states, if it does.
    pub fn of(frame: &Frame) -> Result<Option<Self>> {
        let Some(blob) = frame.optional_blob(POSITION_STREAM) else { return Ok(None) };
        let mut cursor = Cursor(blob.payload);
        let mut next = || if cursor.is_empty() { Ok(0) } else { cursor.size(MAX_CONTENT as usize) };
        let mut position = Self { body_len: next()?, content_len: next()?, ..Self::default() };
        for lane in Lane::ALL {
            position.text_lens[lane] = next()?;
            position.anchor_counts[lane] = next()?;
        }
        Ok(Some(position))
    }
}
