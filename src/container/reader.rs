//! Reads the blocks of an archive, and checks each one and their order.

use std::io::{Read, Seek};
use std::ops::Range;

use super::block::{MAGIC, Seed, kind};
use super::commit::{Commit, Series};
use super::end::End;
use super::fields::MAX_CONTENT;
use super::format1;
use super::frame::FrameSizes;
use super::input::{BlockHead, BlockInput};
use super::parity::{Geometry, Packet};
use super::seam::{Beyond, Hop, Seam};
use super::start::Start;
use super::tail::Tail;
use crate::support::error::{Error, Result, damaged, ensure, locate};
use crate::support::memory::{Memory, Store};
use crate::support::varbyte::Cursor;
use crate::support::version::Version;

/// A block of a segment, where `F` is what is read of a frame.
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

/// Which blocks may come next.
#[derive(Clone, Copy, PartialEq)]
enum Expecting {
    Segment,
    Frames,
    End,
    Nothing,
}

pub struct Reader<R> {
    input: BlockInput<R>,
    expecting: Expecting,
    seed: Seed,
    block_offset: u64,
    /// The last checks of the latest whole segment and of those it descends from, oldest first.
    lineage: Vec<u64>,
    /// A shard is sound in itself, though it cannot be decoded alone.
    accepts_lone_shards: bool,
    /// Where the blocks of the segment start that follow its start and commit area.
    body_start: u64,
    segment_content: u64,
    total_content: u64,
    tail: Tail,
}

impl<R: Read> Reader<R> {
    pub fn new(input: R, memory: &Memory) -> Self {
        Self {
            input: BlockInput::new(input, memory),
            expecting: Expecting::Segment,
            seed: Seed::OF_START,
            block_offset: 0,
            lineage: Vec::new(),
            accepts_lone_shards: false,
            body_start: 0,
            segment_content: 0,
            total_content: 0,
            tail: Tail::default(),
        }
    }

    /// For a caller that decodes nothing.
    pub fn accepting_lone_shards(self) -> Self {
        Self { accepts_lone_shards: true, ..self }
    }

    /// Bytes read so far.
    pub fn offset(&self) -> u64 {
        self.input.offset
    }

    /// Where the last block starts.
    pub fn block_offset(&self) -> u64 {
        self.block_offset
    }

    /// The check of the last block.
    pub fn last_check(&self) -> u64 {
        self.seed.previous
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
        self.next_by(None, |reader, head| {
            let payload = reader.read_payload(&head)?;
            Ok((FrameSizes::read(&mut Cursor(&payload), reader.seed.version)?, payload))
        })
    }

    fn next_by<F>(
        &mut self,
        hop: Option<Hop<R>>,
        read_frame: impl Fn(&mut Self, BlockHead) -> Result<(FrameSizes, F)>,
    ) -> Result<Option<Part<F>>> {
        match self.expecting {
            Expecting::Nothing => return Ok(None),
            Expecting::Segment => return Ok(self.next_segment(hop)?.map(Part::Start)),
            Expecting::Frames | Expecting::End => {}
        }
        loop {
            self.block_offset = self.offset();
            let part = self.read_block(&read_frame).map_err(locate(self.block_offset))?;
            if part.is_some() {
                return Ok(part);
            }
        }
    }

    fn next_segment(&mut self, hop: Option<Hop<R>>) -> Result<Option<Start>> {
        let mut seam = Seam { input: &mut self.input, hop, parity: None, is_interrupted: false };
        let beyond = match &self.tail.series {
            Some(series) => seam.cross_in_series(series, self.seed)?,
            None => seam.cross()?,
        };
        self.tail.is_interrupted |= seam.is_interrupted;
        if let Some(geometry) = seam.parity {
            self.tail.add_parity(geometry);
        }
        if beyond == Beyond::Nothing {
            self.tail.ignores_rest = seam.is_interrupted;
            self.expecting = Expecting::Nothing;
            return Ok(None);
        }
        self.block_offset = self.offset();
        let is_appended = beyond == Beyond::AppendedSegment;
        self.read_start(is_appended).map(Some).map_err(locate(self.block_offset))
    }

    fn read_start(&mut self, is_appended: bool) -> Result<Start> {
        let head = self.input.head(Seed::OF_START)?;
        let payload = self.read_payload(&head)?;
        ensure(head.kind() == kind::START, "a segment lacks its start")?;
        let mut start = Start::decode(&payload)?;
        if is_appended {
            ensure(start.version == Version::Two, "an appended segment is of format 1")?;
        } else {
            self.tail.series =
                (start.version == Version::Two).then(|| self.read_series()).transpose()?;
        }
        if self.tail.segments == 0 {
            self.tail.level = start.level;
        }
        start.ancestors = self.ancestors_of(&start)?;
        self.lineage.truncate(start.ancestors);
        self.seed.version = start.version;
        self.body_start = self.offset();
        self.segment_content = 0;
        self.expecting = Expecting::Frames;
        Ok(start)
    }

    fn read_series(&mut self) -> Result<Series> {
        let offset = self.segment_offset();
        let area_offset = self.offset();
        let start_check = self.last_check();
        let (commit, in_force) = Commit::read(&self.input.array()?, start_check)?;
        self.tail.protection = self.tail.protection.max(commit.protection);
        Ok(Series { offset, area_offset, start_check, commit, in_force })
    }

    /// Where the segment starts whose start block is being read.
    fn segment_offset(&self) -> u64 {
        self.block_offset - MAGIC.len() as u64
    }

    /// Follows the link of `start`, and counts the segments that it descends from.
    fn ancestors_of(&self, start: &Start) -> Result<usize> {
        let Some(link) = start.continues else { return Ok(0) };
        let parent = self.lineage.iter().rposition(|&check| check == link);
        let ancestors = parent.map(|parent| parent + 1);
        if start.version == Version::One {
            format1::check_link(link, &self.lineage)?;
        }
        if ancestors.is_none() && self.accepts_lone_shards {
            return Ok(0);
        }
        let ancestors = ancestors.ok_or_else(|| {
            Error::Invalid(format!(
                "the shard at byte {} continues an archive that does not come before it: \
                 join the two, that archive first",
                self.segment_offset()
            ))
        })?;
        ensure(start.version == self.seed.version, "a segment continues one of another format")?;
        Ok(ancestors)
    }

    /// Reads one block after the start. An optional one gives `None`.
    fn read_block<F>(
        &mut self,
        read_frame: impl Fn(&mut Self, BlockHead) -> Result<(FrameSizes, F)>,
    ) -> Result<Option<Part<F>>> {
        let head = self.input.head(self.seed)?;
        let kind = head.kind();
        if kind == kind::FRAME && self.expecting == Expecting::Frames {
            let (sizes, payload) = read_frame(self, head)?;
            let offset = self.segment_content as usize;
            self.segment_content += sizes.content_len as u64;
            self.total_content += sizes.content_len as u64;
            ensure(self.total_content <= MAX_CONTENT, "the content exceeds 128 TiB")?;
            return Ok(Some(Part::Frame { version: self.seed.version, sizes, offset, payload }));
        }
        let payload = self.read_payload(&head)?;
        match kind {
            kind::INDEX if self.expecting == Expecting::Frames => {
                self.expecting = Expecting::End;
                Ok(Some(Part::Index { payload, content_len: self.segment_content }))
            }
            kind::END => self.end_segment(&payload).map(|end| Some(Part::End(end))),
            kind::START | kind::FRAME | kind::INDEX => Err(damaged("a block is out of place")),
            kind::FIRST_OPTIONAL.. => {
                if let Some(geometry) = self.wrapped_parity(kind, &payload) {
                    self.tail.add_parity(geometry);
                }
                Ok(None)
            }
            _ => Err(Error::Unsupported(format!("block kind {kind} needs a newer ssszip"))),
        }
    }

    /// The parity that this block opens, in format 1, where it has a segment to itself.
    fn wrapped_parity(&self, kind: u8, payload: &[u8]) -> Option<Geometry> {
        let packet = Packet::parse(payload).ok().filter(|_| kind == kind::PARITY)?;
        let opens = self.block_offset == self.tail.segments_end + packet.geometry.lead_len() as u64;
        (opens && packet.number == 0).then_some(packet.geometry)
    }

    fn end_segment(&mut self, payload: &[u8]) -> Result<End> {
        let (end, body_len) = End::decode(payload, self.seed.version)?;
        let is_placed = body_len.is_none_or(|len| len == self.block_offset - self.body_start);
        ensure(is_placed, "the blocks do not add up to the segment's length")?;
        let adds_up = end.content_len == self.segment_content;
        ensure(adds_up, "the frames do not add up to the segment's length")?;
        self.lineage.push(self.last_check());
        self.tail.add_segment(self.offset(), self.last_check(), end.content_len);
        self.expecting = Expecting::Segment;
        Ok(end)
    }

    fn read_payload(&mut self, head: &BlockHead) -> Result<Store<u8>> {
        let (payload, check) = self.input.payload(head)?;
        self.seed.previous = check;
        Ok(payload)
    }
}

/// A frame that has been passed over.
pub struct FrameLocation {
    head: BlockHead,
    payload_offset: u64,
    check: u64,
}

impl FrameLocation {
    pub fn block_offset(&self) -> u64 {
        self.payload_offset - self.head.bytes.len() as u64
    }

    /// Where the payload lies in the archive.
    pub fn payload(&self) -> Range<u64> {
        self.payload_offset..self.payload_offset + self.head.payload_len as u64
    }

    pub fn verify(&self, payload: &[u8]) -> Result<()> {
        self.head.verify(payload, self.check)
    }
}

impl<R: Read + Seek> Reader<R> {
    /// Like [`Reader::next_block`], but reads only the sizes of a frame, unchecked.
    pub fn skim_block(&mut self) -> Result<Option<Part<FrameLocation>>> {
        self.next_by(Some(BlockInput::hop), |reader, head| {
            let payload_offset = reader.offset();
            let mut opening = vec![0; head.payload_len.min(FrameSizes::MAX_ENCODED_LEN)];
            reader.input.fill(&mut opening)?;
            reader.input.hop((head.payload_len - opening.len()) as u64)?;
            let check = u64::from_le_bytes(reader.input.array()?);
            reader.seed.previous = check;
            let sizes = FrameSizes::read(&mut Cursor(&opening), reader.seed.version)?;
            Ok((sizes, FrameLocation { head, payload_offset, check }))
        })
    }
}
