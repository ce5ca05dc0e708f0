//! Lists the files of a damaged archive, under the names that they have in a sound one.
//!
//! Segments without a readable index make one file as long as they follow each other. That file
//! ends where an unknown length is lost, since no later byte would have a known offset in it.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::map::{ArchiveMap, MappedSegment};
use crate::container::{FramePosition, IndexEntry, TornFrame};
use crate::decode::access::Entry;
use crate::decode::decode_index;
use crate::support::error::{Error, Result};
use crate::support::memory::Memory;
use crate::support::version::Version;
use crate::text::lane::Lane;

/// Forged segments may state any length, and their sum must not overflow.
const MAX_TOTAL_LEN: u64 = u64::MAX / 2;

/// What is not known of a file that has no stored name.
#[derive(Clone, Copy, Default)]
pub struct Doubts {
    /// Whether one of its segments may have had an index.
    pub may_lack_names: bool,
    /// Whether more of unknown length is lost behind it.
    pub is_cut: bool,
    /// Whether whole segments may be lost next to it, which would have been parts of it.
    pub may_lack_parts: bool,
}

/// The files of all segments, whose content is taken to lie in one row.
#[derive(Default)]
pub struct FileList {
    pub entries: Vec<Entry>,
    /// The content of each segment of the map.
    pub extents: Vec<Range<u64>>,
    /// For each entry, whether its segments hold sequences.
    pub has_sequence: Vec<bool>,
    /// For each entry without a stored name.
    doubts: HashMap<PathBuf, Doubts>,
}

impl FileList {
    /// Content without a name is named after `path`.
    pub fn of(bytes: &[u8], map: &ArchiveMap, path: &Path, memory: &Memory) -> Result<Self> {
        let mut list = Self::default();
        for segment in &map.segments {
            let (reach, has_sequence) = measure(bytes, segment);
            let start = list.extents.last().map_or(0, |last| last.end);
            let len = segment.end.map_or(reach, |(end, _)| end.content_len);
            let extent = start..start + len.min(MAX_TOTAL_LEN - start);
            if segment.follows_lost_segments {
                list.doubt_last_parts();
            }
            match read_index(bytes, segment, extent.end - start, memory)? {
                Some(index) => list.add_named(index, start),
                None => list.add_unnamed(segment, extent.clone(), path),
            }
            match list.has_sequence.len() == list.entries.len() {
                true => {
                    list.has_sequence.last_mut().into_iter().for_each(|last| *last |= has_sequence)
                }
                false => list.has_sequence.resize(list.entries.len(), has_sequence),
            }
            list.extents.push(extent);
        }
        if map.has_lost_end {
            list.doubt_last_parts();
        }
        Ok(list)
    }

    pub fn doubts(&self, file: &Entry) -> Doubts {
        self.doubts.get(&file.name).filter(|_| !file.is_named).copied().unwrap_or_default()
    }

    fn add_named(&mut self, index: Vec<IndexEntry>, mut offset: u64) {
        for IndexEntry { name, len } in index {
            self.entries.push(Entry::named(&name, offset, len));
            offset += len;
        }
    }

    fn add_unnamed(&mut self, segment: &MappedSegment, extent: Range<u64>, path: &Path) {
        let is_open = |last: &Entry| !last.is_named && !self.doubts(last).is_cut;
        if segment.follows_lost_segments || !self.entries.last().is_some_and(is_open) {
            self.entries.push(Entry::unnamed(path, self.doubts.len() + 1, extent.start, 0));
        }
        let file = self.entries.last_mut().expect("one was there or has been added");
        file.len += extent.end - extent.start;
        let doubts = self.doubts.entry(file.name.clone()).or_default();
        doubts.is_cut = segment.end.is_none() && !segment.has_last_frame;
        doubts.may_lack_parts |= segment.follows_lost_segments;
        doubts.may_lack_names |=
            segment.end.is_none() || segment.has_last_gap || segment.index.is_some();
    }

    /// Notes that segments may be lost behind the last file.
    fn doubt_last_parts(&mut self) {
        let last = self.entries.last().filter(|last| !last.is_named);
        if let Some(doubts) = last.and_then(|last| self.doubts.get_mut(&last.name)) {
            doubts.may_lack_parts = true;
        }
    }
}

/// How far the usable frames of `segment` reach into its content, and whether they hold sequences.
fn measure(bytes: &[u8], segment: &MappedSegment) -> (u64, bool) {
    let mut reach = 0;
    let mut has_sequence = false;
    for mapped in &segment.frames {
        let Ok(TornFrame { frame, .. }) = mapped.parse(bytes, segment.version) else {
            continue;
        };
        let position = FramePosition::of(&frame).ok().flatten();
        reach = position.map_or(reach, |position| position.content_len) + frame.sizes.content_len;
        let has_text = |lane| frame.sizes.lanes[lane].text_len > 0;
        has_sequence |= segment.version == Version::Two
            && [Lane::Bases, Lane::Residues].into_iter().any(has_text);
    }
    (reach as u64, has_sequence)
}

/// The files of `segment`, which has `len` bytes of content, if it has an index that can be read.
fn read_index(
    bytes: &[u8],
    segment: &MappedSegment,
    len: u64,
    memory: &Memory,
) -> Result<Option<Vec<IndexEntry>>> {
    match segment.index.clone().map(|index| decode_index(&bytes[index], len, memory)) {
        Some(Err(Error::Damaged { .. })) => Ok(None),
        other => other.transpose(),
    }
}
