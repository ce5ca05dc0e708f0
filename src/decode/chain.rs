//! What earlier frames leave behind for later ones to copy from.
//!
//! A segment either starts a new chain or continues an earlier segment of the current one. In the
//! second case the texts are cut back to where that segment ended. So they always hold one
//! *lineage*: the current segment and those that it descends from.

use super::frame::{Unpacked, lane_phrases};
use super::replay::replay;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::support::version::Version;
use crate::text::lane::{Lane, PerLane};
use crate::text::{Text, TextMark};

/// The texts of a segment and of those that it descends from.
pub struct Chain {
    /// The text of each lane so far, starting with that of the base files.
    pub texts: PerLane<Text>,
    /// Where records start in each text.
    pub anchors: PerLane<Store<usize>>,
    /// The format of the segment that started the chain.
    pub version: Version,
    /// The last check of the latest whole segment. A segment that continues it names it by this
    /// value.
    pub link: Option<u64>,
    /// The state at the end of each whole segment of the lineage, oldest first.
    segment_ends: Vec<PerLane<LaneMark>>,
}

/// A state of one lane that the chain can go back to.
#[derive(Clone, Copy)]
struct LaneMark {
    text: TextMark,
    anchor_count: usize,
}

impl Chain {
    pub fn new(memory: &Memory) -> Self {
        Self {
            texts: PerLane::from_fn(|_| Text::new(memory)),
            anchors: PerLane::from_fn(|_| memory.store()),
            version: Version::Two,
            link: None,
            segment_ends: Vec::new(),
        }
    }

    /// A new chain that starts with the same texts.
    pub fn duplicate(&self, memory: &Memory) -> Result<Self> {
        let mut copy = Self::new(memory);
        for lane in Lane::ALL {
            copy.texts[lane] = self.texts[lane].duplicate(memory)?;
            copy.anchors[lane].extend(&self.anchors[lane])?;
        }
        Ok(copy)
    }

    pub fn text_lens(&self) -> PerLane<usize> {
        PerLane::from_fn(|lane| self.texts[lane].len())
    }

    /// Appends the texts of a frame.
    pub fn extend(&mut self, frame: Unpacked) -> Result<()> {
        for (lane, part) in Lane::ALL.into_iter().zip(frame.0) {
            let start = self.texts[lane].len();
            let anchors = &mut self.anchors[lane];
            part.anchors.iter().try_for_each(|anchor| anchors.push(start + anchor))?;
            let text = start..start + part.text_len;
            let phrases = lane_phrases(&part.list, text.clone(), anchors, part.literals.len())?;
            replay(&mut self.texts[lane], text, phrases, &part.list.substitutions, &part.literals)?;
        }
        Ok(())
    }

    /// Notes that a segment ends here, with the check `link`.
    pub fn end_segment(&mut self, link: u64) {
        let mark = |lane| LaneMark {
            text: self.texts[lane].mark(),
            anchor_count: self.anchors[lane].len(),
        };
        self.segment_ends.push(PerLane::from_fn(mark));
        self.link = Some(link);
    }

    /// Keeps the first `segments` of the lineage, and forgets all after them. At least one must be
    /// kept.
    pub fn keep(&mut self, segments: usize) {
        self.segment_ends.truncate(segments);
        let marks = self.segment_ends[segments - 1];
        for lane in Lane::ALL {
            self.texts[lane].roll_back(marks[lane].text);
            self.anchors[lane].truncate(marks[lane].anchor_count);
        }
    }
}
