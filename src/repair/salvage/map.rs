//! Finds the sound blocks of a damaged archive, and the sound beginnings of its other frames, and
//! tells which segment each belongs to.
//!
//! In format 2 a frame and an end state their distance from the start of their segment. In format 1
//! a block behind a fault has an owner only if lengths lead to it.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use crate::container::block::{BlockSpan, MAGIC, check_before, kind};
use crate::container::commit::AREA_LEN;
use crate::container::parity::find_packets;
use crate::container::walker::{Due, Passed, Walker};
use crate::container::{End, Frame, FramePosition, FrameSizes, Start, TornFrame, sound_len};
use crate::repair::budget::SearchBudget;
use crate::repair::search::{SEARCH_PASSES, WayOn, find_way_on};
use crate::support::error::Result;
use crate::support::varbyte::Cursor;
use crate::support::version::Version;

/// The most that a magic, a start without base files and a commit area take. Any whole segment is
/// longer.
const MAX_OPENING_LEN: usize = 64;
/// The most that an end block takes. A segment with any content takes more.
const MAX_END_LEN: usize = 32;

pub struct MappedFrame {
    /// As far as it is sound.
    pub payload: Range<usize>,
    /// Whether that is only its beginning.
    pub is_torn: bool,
    /// Whether blocks before it may be lost.
    pub follows_gap: bool,
}

impl MappedFrame {
    /// Finds its streams in the `bytes` of the archive.
    pub fn parse<'a>(&self, bytes: &'a [u8], version: Version) -> Result<TornFrame<'a>> {
        let payload = &bytes[self.payload.clone()];
        if self.is_torn {
            return TornFrame::parse(payload);
        }
        Ok(TornFrame { frame: Frame::parse_as(payload, version)?, cut: None })
    }
}

/// What is left of a segment.
#[derive(Default)]
pub struct MappedSegment {
    pub version: Version,
    pub start: Option<Start>,
    pub frames: Vec<MappedFrame>,
    pub index: Option<Range<usize>>,
    /// With the check of its block.
    pub end: Option<(End, u64)>,
    /// Whether blocks between the last frame and the end may be lost.
    pub has_last_gap: bool,
    /// Whether whole segments may be lost between the one before and this one.
    pub follows_lost_segments: bool,
    /// Whether it continues an archive that is not there, although no damage precedes it.
    pub is_lone_shard: bool,
    /// Whether the last of `frames` says that none follows.
    pub has_last_frame: bool,
    /// Whether another archive begins within one of its frames.
    is_cut_off: bool,
    /// From its magic, or else from its body, to the end of its last usable block, which may lie
    /// beyond a cut.
    reach: Range<usize>,
}

impl MappedSegment {
    /// Where it starts in the archive.
    pub fn offset(&self) -> usize {
        self.reach.start
    }

    /// Whether its content is known to end. If not, what is lost behind it counts as its own.
    fn is_closed(&self) -> bool {
        self.end.is_some() || self.index.is_some() || self.has_last_frame
    }
}

pub struct ArchiveMap {
    pub segments: Vec<MappedSegment>,
    /// Whether whole segments may be lost behind the last.
    pub has_lost_end: bool,
}

impl ArchiveMap {
    /// If the archive `has_false_padding`, any zeros between its segments may hide others.
    pub fn of(bytes: &[u8], has_false_padding: bool) -> Self {
        let mut mapper = Mapper { bytes, segments: BTreeMap::new(), owner: None, index: None };
        let mut walker = Walker::new();
        let faults = mapper.take_all(&mut walker);
        let mut segments: Vec<MappedSegment> = Vec::new();
        let mut reached = 0;
        let hides_segments = |between: Range<usize>| {
            let first = faults.partition_point(|&fault| fault < between.start);
            let has_fault = faults.get(first).is_some_and(|&fault| fault <= between.end);
            (has_fault || has_false_padding)
                && between.len() > parity_len(&bytes[between]) + MAX_OPENING_LEN
        };
        let mut end_checks = HashSet::new();
        for mut segment in mapper.segments.into_values() {
            // A segment within another is an archive that was stored in it.
            if segment.reach.start >= reached {
                let is_closed = segments.last().is_none_or(MappedSegment::is_closed);
                let follows_cut = segments.last().is_some_and(|last| last.is_cut_off);
                segment.follows_lost_segments =
                    is_closed && (follows_cut || hides_segments(reached..segment.reach.start));
                let follows_damage = has_false_padding
                    || faults.first().is_some_and(|&fault| fault < segment.offset());
                let link = segment.start.as_ref().and_then(|start| start.continues);
                segment.is_lone_shard =
                    !follows_damage && link.is_some_and(|link| !end_checks.contains(&link));
                end_checks.extend(segment.end.map(|(_, check)| check));
                reached = segment.reach.end;
                segments.push(segment);
            }
        }
        let is_closed = segments.last().is_none_or(MappedSegment::is_closed);
        let is_cut_in_frame = reached > bytes.len();
        let is_short =
            reached + MAX_END_LEN < walker.committed_end || is_cut_in_frame || segments.is_empty();
        Self {
            segments,
            has_lost_end: is_closed && (is_short || hides_segments(reached..bytes.len())),
        }
    }
}

/// The length of the parity that `seam` holds a packet of.
fn parity_len(seam: &[u8]) -> usize {
    find_packets(seam).next().map_or(0, |found| found.packet.geometry.stored_len())
}

struct Mapper<'a> {
    bytes: &'a [u8],
    /// By the offset of their bodies.
    segments: BTreeMap<usize, MappedSegment>,
    /// The segment of the last block.
    owner: Option<usize>,
    /// An index whose segment only the end behind it can tell.
    index: Option<Range<usize>>,
}

impl Mapper<'_> {
    /// Takes in all sound blocks, and returns the offsets of the faults between them.
    fn take_all(&mut self, walker: &mut Walker) -> Vec<usize> {
        let mut budget = SearchBudget::new(self.bytes.len(), SEARCH_PASSES);
        let mut faults = Vec::new();
        let mut follows_gap = false;
        while !walker.is_done(self.bytes) {
            let offset = walker.offset;
            if let Some(passed) = walker.step_in(self.bytes) {
                self.take(passed, offset, walker, std::mem::take(&mut follows_gap));
                continue;
            }
            faults.push(offset);
            follows_gap = true;
            self.index = None;
            let mut previous = Some(walker.seed.previous);
            let bytes = self.bytes;
            let pass_frame = |offset| {
                let previous = previous.take().or_else(|| check_before(bytes, offset));
                previous.and_then(|previous| self.take_torn_frame(offset, previous))
            };
            match find_way_on(bytes, walker, &mut budget, pass_frame) {
                WayOn::ByLengths => {}
                WayOn::BySearch => self.owner = None,
                WayOn::AtCut => self.cut_segment(walker.offset - MAGIC.len()),
                WayOn::None => break,
            }
        }
        faults
    }

    /// Takes in what `walker` has just passed, from `offset` on.
    fn take(&mut self, passed: Passed<&[u8]>, offset: usize, walker: &Walker, follows_gap: bool) {
        match passed {
            Passed::Start(start) => {
                let body = walker.offset + if walker.due == Due::CommitArea { AREA_LEN } else { 0 };
                let reach = offset.saturating_sub(MAGIC.len())..walker.offset;
                let version = start.version;
                let segment =
                    MappedSegment { version, start: Some(start), reach, ..Default::default() };
                self.segments.insert(body, segment);
                self.owner = Some(body);
            }
            Passed::Block(block) => self.take_block(block.span, walker.seed.version, follows_gap),
            Passed::Filler | Passed::Magic | Passed::CommitArea(_) => {}
        }
    }

    /// Takes in the damaged frame at `offset`, if enough of it is sound to be of use. Returns where
    /// that part ends.
    fn take_torn_frame(&mut self, offset: usize, previous: u64) -> Option<usize> {
        let segment = self.segments.get_mut(&self.owner?)?;
        let span = BlockSpan::stated_at(self.bytes, offset)?;
        let start = span.payload.start;
        let payload = start..start + sound_len(&self.bytes[start..], span.payload.len(), previous)?;
        let sound_end = payload.end;
        let mapped = MappedFrame { payload, is_torn: true, follows_gap: true };
        segment.has_last_frame =
            mapped.parse(self.bytes, segment.version).ok()?.frame.sizes.is_last;
        segment.frames.push(mapped);
        segment.reach.end = span.end();
        Some(sound_end)
    }

    /// Ends the segment of the last block at `offset`, where another archive begins.
    fn cut_segment(&mut self, offset: usize) {
        if let Some(segment) = self.owner.take().and_then(|body| self.segments.get_mut(&body)) {
            segment.reach.end = segment.reach.end.min(offset);
            segment.is_cut_off = true;
        }
    }

    fn take_block(&mut self, span: BlockSpan, version: Version, follows_gap: bool) {
        let payload = &self.bytes[span.payload.clone()];
        let end = End::decode(payload, version).ok().filter(|_| span.kind == kind::END);
        if self.owner.is_none() && version == Version::Two {
            let distance = match span.kind {
                kind::FRAME => Frame::parse_as(payload, version)
                    .and_then(|frame| FramePosition::of(&frame))
                    .map(|position| position.unwrap_or_default().body_len)
                    .ok(),
                _ => end.and_then(|(_, body_len)| body_len).map(|len| len as usize),
            };
            self.owner = distance.and_then(|distance| span.start.checked_sub(distance));
        }
        let Some(body) = self.owner else {
            // A directory stands between an index and its end.
            if span.kind != kind::DIRECTORY {
                self.index = (span.kind == kind::INDEX).then_some(span.payload);
            }
            return;
        };
        let headless = || MappedSegment { version, reach: body..body, ..Default::default() };
        let segment = self.segments.entry(body).or_insert_with(headless);
        segment.reach.end = span.end();
        segment.has_last_gap |= follows_gap || self.index.is_some();
        match span.kind {
            kind::FRAME => {
                let follows_gap = std::mem::take(&mut segment.has_last_gap);
                let sizes = FrameSizes::read(&mut Cursor(payload), version);
                segment.has_last_frame = sizes.is_ok_and(|sizes| sizes.is_last);
                segment.frames.push(MappedFrame {
                    payload: span.payload,
                    is_torn: false,
                    follows_gap,
                });
            }
            kind::INDEX => segment.index = Some(span.payload),
            kind::END => {
                segment.index = self.index.take().or(segment.index.take());
                segment.end = end.map(|(end, _)| (end, span.stored_check(self.bytes)));
                self.owner = None;
            }
            _ => {}
        }
    }
}
