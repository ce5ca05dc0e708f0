//! Finds a single anchor that lies before a frame.
//!
//! Each frame states how many anchors it has. So counting alone tells which frame holds the wanted
//! one, and only that frame's layout is read. Frames of format 1 state no such number, and the
//! layouts of their whole lineage must be [prepared](Frames::prepare_lineage) first.

use super::frames::{ChainCache, Frames};
use super::sources::NO_SOURCE;
use crate::support::error::{Result, damaged};
use crate::text::lane::Lane;

/// Where an anchor is found.
pub enum AnchorPlace {
    /// It is at this position in the text of the lineage.
    At(usize),
    /// It is one of the frame `holder`, whose anchors have not been decoded yet.
    Undecoded {
        holder: usize,
        /// Whether it is the last of that frame, so that its record may go on in later frames.
        is_last: bool,
    },
}

/// Looks for an anchor before the frame `number` of `chain`, without decoding anything. `back` says
/// how many anchors to skip, going backwards: 0 is the last one before the frame.
pub fn find_anchor(
    frames: &Frames,
    chain: &ChainCache,
    number: usize,
    lane: Lane,
    back: u64,
) -> Result<AnchorPlace> {
    let in_frames = frames.anchors_before(number, lane) as u64;
    if back >= in_frames {
        let anchor = chain.base_file_anchors[lane].iter().nth_back((back - in_frames) as usize);
        return anchor.map(|&at| AnchorPlace::At(at)).ok_or_else(|| damaged(NO_SOURCE));
    }
    let index = (in_frames - 1 - back) as usize;
    let holder =
        frames.catalog.last_frame_where(number, |at| frames.anchors_before(at, lane) <= index);
    let within = index - frames.anchors_before(holder, lane);
    Ok(match frames.kept_anchors(holder, lane) {
        Some(anchors) => {
            AnchorPlace::At(frames.text_of(holder, lane, chain).start + anchors[within])
        }
        None => {
            let count = frames.catalog.frames[holder].sizes.lanes[lane].anchor_count;
            AnchorPlace::Undecoded { holder, is_last: within + 1 == count }
        }
    })
}

/// Does what [`find_anchor`] does, but decodes what it needs, and returns the anchor's position.
pub fn decode_anchor(
    frames: &Frames,
    chain: &ChainCache,
    number: usize,
    lane: Lane,
    back: u64,
) -> Result<usize> {
    loop {
        match find_anchor(frames, chain, number, lane, back)? {
            AnchorPlace::At(position) => return Ok(position),
            AnchorPlace::Undecoded { holder, .. } => frames.keep_anchors(holder)?,
        }
    }
}
