//! Reads the blocks of an archive for a decoder.
//!
//! The [`Walker`] finds the blocks and verifies their checks. The reader adds the rules that span
//! blocks: their order within a segment, the lengths that an end states, and the link from a
//! segment to the one that it continues, and that a directory is true.

use std::io::{Read, Seek};

use super::block::{CHECK_LEN, Seed, kind, sealed_len};
use super::directory::{Directories, Directory, DirectoryCheck, ListedFrame};
use super::end::End;
use super::fields::MAX_CONTENT;
use super::format1;
use super::frame::FrameSizes;
use super::input::BlockInput;
use super::location::FrameLocation;
use super::parity::{Geometry, Packet};
use super::seam::Hop;
use super::start::Start;
use super::tail::Tail;
use super::walker::{Block, Due, Passed, Stream, StreamedPayload, Walker};
use crate::support::error::{Error, Result, damaged, ensure, locate};
use crate::support::memory::{Memory, Store};
use crate::support::varbyte::Cursor;
use crate::support::version::Version;

type StreamedBlock = Block<StreamedPayload>;

/// A block of a segment. `F` is what the caller gets of a frame: its payload, or its location.
pub enum Part<F> {
    Start(Start),
    /// A frame, after `offset` bytes of its segment's content.
    Frame {
        version: Version,
        sizes: FrameSizes,
        offset: usize,
        payload: F,
    },
    Index {
        payload: Store<u8>,
        content_len: u64,
    },
    End(End),
}

/// The error for a segment at `offset` that continues one which does not precede it.
pub fn lone_shard(offset: usize) -> Error {
    Error::Invalid(format!(
        "the shard at byte {offset} continues an archive that does not come before it: \
         join the two, that archive first"
    ))
}

/// Gives the blocks of an archive one by one, and fails at the first that breaks a rule.
pub struct Reader<R> {
    input: BlockInput<R>,
    walker: Walker,
    /// Whether the archive has come to a proper end. The input is not read again after that.
    has_ended: bool,
    /// Where the latest block starts.
    block_offset: u64,
    /// The last checks of the latest whole segment and of those it descends from, oldest first.
    lineage: Vec<u64>,
    /// Whether a shard may lack the archive that it continues. It is sound in itself then, though
    /// it cannot be decoded.
    accepts_lone_shards: bool,
    /// The segment that is being read. Each start replaces it.
    segment: OpenSegment,
    /// The length of the content of all frames so far.
    total_content_len: u64,
    tail: Tail,
    /// The directories of the segments that are yet to come, if the caller has found any.
    directories: Directories,
}

/// What a reader has seen of a segment so far.
#[derive(Default)]
struct OpenSegment {
    /// Where its body begins, which is all that follows its start and commit area.
    body_offset: u64,
    /// The length of the content of its frames.
    content_len: u64,
    /// Whether its index has come. No frame may follow that.
    has_index: bool,
    /// What its directory must say, if its frames are read whole.
    directory_check: DirectoryCheck,
    /// Its directory, if the frames are taken from that and not from the input.
    listing: Option<Listing>,
}

/// A directory whose frames are being handed out.
struct Listing {
    directory: Directory,
    /// The bytes of its entries that have been handed out.
    taken_len: usize,
    /// Where the block of the next frame starts.
    frame_offset: u64,
}

impl<R: Read> Reader<R> {
    pub fn new(input: R, memory: &Memory) -> Self {
        Self {
            input: BlockInput::new(input, memory),
            walker: Walker::new(),
            has_ended: false,
            block_offset: 0,
            lineage: Vec::new(),
            accepts_lone_shards: false,
            segment: OpenSegment::default(),
            total_content_len: 0,
            tail: Tail::default(),
            directories: Directories::new(),
        }
    }

    /// Lets a shard pass without the archive that it continues, for a caller that decodes nothing.
    pub fn accepting_lone_shards(self) -> Self {
        Self { accepts_lone_shards: true, ..self }
    }

    /// The number of bytes read so far.
    pub fn offset(&self) -> u64 {
        self.input.offset
    }

    /// Where the last block starts.
    pub fn block_offset(&self) -> u64 {
        self.block_offset
    }

    /// The check of the last block.
    pub fn last_check(&self) -> u64 {
        self.walker.seed.previous
    }

    /// How the archive ends, once all of it has been read.
    pub fn tail(&self) -> &Tail {
        &self.tail
    }

    /// Checks the remaining blocks, and tells how the archive ends.
    pub fn read_to_tail(&mut self) -> Result<Tail> {
        self.accepts_lone_shards = true;
        while self.next_block()?.is_some() {}
        Ok(self.tail.clone())
    }

    /// The next block, or `None` at a proper end of the archive.
    pub fn next_block(&mut self) -> Result<Option<Part<Store<u8>>>> {
        self.next_part(None, |frame| frame.payload.bytes)
    }

    /// Steps until there is a part for the caller, who gets what `keep` makes of a frame.
    fn next_part<F>(
        &mut self,
        hop: Option<Hop<R>>,
        keep: fn(StreamedBlock) -> F,
    ) -> Result<Option<Part<F>>> {
        while !self.has_ended {
            if self.walker.due == Due::Seam {
                // The errors of a seam have their offsets already.
                self.has_ended = self.step(hop)?.is_none();
                continue;
            }
            self.block_offset = self.offset();
            let part = self.read_block(hop, keep).map_err(locate(self.block_offset))?;
            if part.is_some() {
                return Ok(part);
            }
        }
        Ok(None)
    }

    fn step(&mut self, hop: Option<Hop<R>>) -> Result<Option<Passed<StreamedPayload>>> {
        let skims_frames = self.walker.due == Due::Block && !self.segment.has_index;
        let Self { input, tail, walker, .. } = self;
        walker.step(&mut Stream { input, hop, skims_frames, tail })
    }

    /// Reads the block that is due. An optional one gives `None`.
    fn read_block<F>(
        &mut self,
        hop: Option<Hop<R>>,
        keep: fn(StreamedBlock) -> F,
    ) -> Result<Option<Part<F>>> {
        let before = self.walker;
        match self.step(hop)? {
            Some(Passed::Start(start)) => Ok(Some(Part::Start(self.open_segment(start, before)?))),
            Some(Passed::Block(block)) => {
                if hop.is_none() && before.seed.version == Version::Two {
                    self.check_directory(&block, before.seed.previous)?;
                }
                self.take_block(block, keep)
            }
            _ => unreachable!("a block was due"),
        }
    }

    /// Compares a directory with the frames before it. `previous` is the check before `block`.
    fn check_directory(&mut self, block: &StreamedBlock, previous: u64) -> Result<()> {
        let end = self.offset() - self.segment.body_offset;
        let check = &mut self.segment.directory_check;
        match block.span.kind {
            kind::FRAME => check.add(&block.payload.bytes, end),
            kind::DIRECTORY => check.compare(&block.payload.bytes, previous),
            _ => Ok(()),
        }
    }

    /// Takes in `start` and the commit area behind it. `before` is the walker in front of it.
    fn open_segment(&mut self, mut start: Start, before: Walker) -> Result<Start> {
        if before.due == (Due::Start { opens_series: false }) {
            ensure(start.version == Version::Two, "an appended segment is of format 1")?;
        } else if self.walker.due != Due::CommitArea {
            self.tail.series = None;
        } else if let Some(Passed::CommitArea(series)) = self.step(None)? {
            self.tail.protection = self.tail.protection.max(series.commit.protection);
            self.tail.series = Some(series);
        }
        if self.tail.segments == 0 {
            self.tail.level = start.level;
        }
        start.ancestors = self.ancestors_of(&start, before.seed.version)?;
        self.lineage.truncate(start.ancestors);
        self.segment = OpenSegment { body_offset: self.offset(), ..OpenSegment::default() };
        Ok(start)
    }

    /// Follows the link of `start`, and counts the segments that it descends from. These are of
    /// the format `lineage_version`.
    fn ancestors_of(&self, start: &Start, lineage_version: Version) -> Result<usize> {
        let Some(link) = start.continues else { return Ok(0) };
        if start.version == Version::One {
            format1::check_link(link, &self.lineage)?;
        }
        let Some(parent) = self.lineage.iter().rposition(|&check| check == link) else {
            let offset = self.walker.segment_offset;
            return if self.accepts_lone_shards { Ok(0) } else { Err(lone_shard(offset)) };
        };
        ensure(start.version == lineage_version, "a segment continues one of another format")?;
        Ok(parent + 1)
    }

    /// Takes in a block that follows the start. An optional one gives `None`.
    fn take_block<F>(
        &mut self,
        block: StreamedBlock,
        keep: fn(StreamedBlock) -> F,
    ) -> Result<Option<Part<F>>> {
        let payload = &block.payload.bytes;
        match block.span.kind {
            kind::FRAME if !self.segment.has_index => {
                let version = self.walker.seed.version;
                let sizes = FrameSizes::read(&mut Cursor(payload), version)?;
                let offset = self.count_frame(&sizes)?;
                Ok(Some(Part::Frame { version, sizes, offset, payload: keep(block) }))
            }
            kind::INDEX if !self.segment.has_index => {
                self.segment.has_index = true;
                let content_len = self.segment.content_len;
                Ok(Some(Part::Index { payload: block.payload.bytes, content_len }))
            }
            kind::END => self.end_segment(payload).map(|end| Some(Part::End(end))),
            kind::START | kind::FRAME | kind::INDEX => Err(damaged("a block is out of place")),
            kind::PARITY => {
                if let Some(geometry) = self.parity_opened_by(payload) {
                    self.tail.add_parity(geometry);
                }
                if let (Some(_), Ok(packet)) = (self.tail.parity, Packet::parse(payload)) {
                    self.input.padding.check(&packet, self.tail.segments_end)?;
                }
                Ok(None)
            }
            kind::FIRST_OPTIONAL.. => Ok(None),
            kind => Err(Error::Unsupported(format!("block kind {kind} needs a newer ssszip"))),
        }
    }

    /// Adds the content of a frame to the totals, and returns where it starts in its segment.
    fn count_frame(&mut self, sizes: &FrameSizes) -> Result<usize> {
        let offset = self.segment.content_len as usize;
        self.segment.content_len += sizes.content_len as u64;
        self.total_content_len += sizes.content_len as u64;
        ensure(self.total_content_len <= MAX_CONTENT, "the content exceeds 128 TiB")?;
        Ok(offset)
    }

    /// The parity whose first packet is `payload`, if that lies where it belongs. Only format 1
    /// has packets within a segment.
    fn parity_opened_by(&self, payload: &[u8]) -> Option<Geometry> {
        let Packet { geometry, number, .. } = Packet::parse(payload).ok()?;
        let is_in_place = self.block_offset == self.tail.segments_end + geometry.lead_len() as u64;
        (is_in_place && number == 0).then_some(geometry)
    }

    fn end_segment(&mut self, payload: &[u8]) -> Result<End> {
        let (end, stated_body_len) = End::decode(payload, self.walker.seed.version)?;
        let body_len = self.block_offset - self.segment.body_offset;
        let is_placed = stated_body_len.is_none_or(|stated| stated == body_len);
        ensure(is_placed, "the blocks do not add up to the segment's length")?;
        let is_ours = |listing: &Listing| listing.directory.end_offset == self.block_offset;
        let has_own_directory = self.segment.listing.as_ref().is_none_or(is_ours);
        ensure(has_own_directory, "the directory does not describe its segment")?;
        let adds_up = end.content_len == self.segment.content_len;
        ensure(adds_up, "the frames do not add up to the segment's length")?;
        self.lineage.push(self.last_check());
        self.tail.add_segment(self.offset(), self.last_check(), end.content_len);
        Ok(end)
    }
}

impl<R: Read + Seek> Reader<R> {
    /// Lets [`Reader::skim_block`] take the frames of a segment from its directory.
    pub fn with_directories(self, directories: Directories) -> Self {
        Self { directories, ..self }
    }

    /// Like [`Reader::next_block`], but reads at most the sizes of a frame, and does not verify it.
    pub fn skim_block(&mut self) -> Result<Option<Part<FrameLocation>>> {
        if let Some(frame) = self.next_listed_frame()? {
            return Ok(Some(frame));
        }
        let part = self.next_part(Some(BlockInput::hop), |frame| {
            FrameLocation::whole(&frame.span, frame.payload.head, frame.check)
        })?;
        self.input.surround_padding()?;
        if matches!(&part, Some(Part::Start(start)) if start.version == Version::Two)
            && let Some(directory) = self.directories.remove(&self.offset())
        {
            self.pass_listed_frames(directory)?;
        }
        Ok(part)
    }

    /// Moves from the start of a body past all of its frames, which `directory` lists.
    fn pass_listed_frames(&mut self, directory: Directory) -> Result<()> {
        let frame_offset = self.offset();
        self.input.hop(directory.frames_end - frame_offset - CHECK_LEN as u64)?;
        let previous = u64::from_le_bytes(self.input.array()?);
        let seed = Seed { version: Version::Two, previous };
        self.walker.resume(self.offset() as usize, Due::Block, seed);
        self.segment.listing = Some(Listing { directory, taken_len: 0, frame_offset });
        Ok(())
    }

    fn next_listed_frame(&mut self) -> Result<Option<Part<FrameLocation>>> {
        let Some(listing) = &mut self.segment.listing else { return Ok(None) };
        let entries = &listing.directory.entries;
        let mut cursor = Cursor(&entries[listing.taken_len..]);
        if cursor.is_empty() {
            return Ok(None);
        }
        let ListedFrame { sizes, payload_len, streams } = ListedFrame::read(&mut cursor)?;
        listing.taken_len = entries.len() - cursor.0.len();
        self.block_offset = listing.frame_offset;
        listing.frame_offset += sealed_len(payload_len) as u64;
        let payload = FrameLocation::listed(self.block_offset, payload_len, streams);
        let offset = self.count_frame(&sizes).map_err(locate(self.block_offset))?;
        Ok(Some(Part::Frame { version: Version::Two, sizes, offset, payload }))
    }
}
