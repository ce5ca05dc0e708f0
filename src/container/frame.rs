//! The payload of a frame block: its sizes, and its streams.
//!
//! Both formats are read into one shape, that of format 2: the one text of format 1 is lane Bases.

use xxhash_rust::xxh3::xxh3_64;

use super::checksum::Checksum;
use super::fields::read_u64;
use super::format1;
use super::streams::{FIRST_LANE_STREAM, FIRST_OPTIONAL_STREAM, LaneStream};
use crate::support::blob::Blob;
use crate::support::error::{Error, Result, ensure};
use crate::support::varbyte::{self, Cursor};
use crate::support::version::Version;
use crate::text::lane::{Lane, PerLane};

pub const MAX_FRAME_CONTENT: usize = 1 << 30;
/// The most tokens of one lane in a frame.
pub const MAX_FRAME_TOKENS: usize = 1 << 20;
/// The most substitutions, likewise. They take about as much memory.
pub const MAX_FRAME_SUBSTITUTIONS: usize = 1 << 22;
/// Escapes can double the text of notes, and this leaves a margin.
const MAX_TEXT_EXPANSION: usize = 4;
/// No stream needs more bytes for each byte of content, and a small frame must not be able to
/// ask for a long decoding.
pub(super) const MAX_STREAM_EXPANSION: usize = 32;

/// The bit beside those of the lanes that marks a segment's last frame.
const LAST_FRAME_BIT: u8 = 0x80;
/// The bit that says that each lane states its number of substitutions.
const SUBSTITUTIONS_BIT: u8 = 0x40;

/// Random access relies on the sizes of frames that it does not read, so they have their own check.
const SIZES_CHECK_LEN: usize = size_of::<u32>();

fn sizes_check(encoded: &[u8]) -> [u8; SIZES_CHECK_LEN] {
    (xxh3_64(encoded) as u32).to_le_bytes()
}

/// What a frame adds to one lane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LaneSizes {
    pub text_len: usize,
    pub token_count: usize,
    /// Format 1 does not state it, and has 0 here.
    pub anchor_count: usize,
    pub substitution_count: usize,
}

/// The numbers that open a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FrameSizes {
    pub content_len: usize,
    /// The sum over the lanes.
    pub text_len: usize,
    /// The sum over the lanes.
    pub token_count: usize,
    /// Of the frame's content. Format 1 has none.
    pub checksum: Option<Checksum>,
    pub lanes: PerLane<LaneSizes>,
    /// Whether the frame is known to end its segment's content. That helps if the end block is lost.
    pub is_last: bool,
}

impl FrameSizes {
    pub(super) const MAX_ENCODED_LEN: usize =
        (1 + 4 * Lane::ALL.len()) * varbyte::MAX_LEN + size_of::<Checksum>() + 1 + SIZES_CHECK_LEN;

    /// The sizes of a frame of format 2.
    pub fn new(content_len: usize, checksum: Checksum, lanes: PerLane<LaneSizes>) -> Self {
        Self {
            content_len,
            text_len: lanes.0.iter().map(|lane| lane.text_len).sum(),
            token_count: lanes.0.iter().map(|lane| lane.token_count).sum(),
            checksum: Some(checksum),
            lanes,
            is_last: false,
        }
    }

    /// The sum over the lanes.
    pub fn substitution_count(&self) -> usize {
        self.lanes.0.iter().map(|lane| lane.substitution_count).sum()
    }

    /// The opening of a payload of format 2.
    pub fn encode(&self) -> Vec<u8> {
        let mut payload = Vec::new();
        varbyte::push(&mut payload, self.content_len as u64);
        payload.extend(self.checksum.unwrap_or_default().0.to_le_bytes());
        let used = Lane::ALL.into_iter().filter(|&lane| self.lanes[lane] != LaneSizes::default());
        let lane_bits: u8 = used.clone().map(|lane| 1 << lane as u8).sum();
        let substitutes = self.substitution_count() > 0;
        let flag = |is_set: bool, bit: u8| if is_set { bit } else { 0 };
        payload.push(
            lane_bits | flag(substitutes, SUBSTITUTIONS_BIT) | flag(self.is_last, LAST_FRAME_BIT),
        );
        for sizes in used.map(|lane| self.lanes[lane]) {
            for number in [sizes.text_len, sizes.token_count, sizes.anchor_count] {
                varbyte::push(&mut payload, number as u64);
            }
            if substitutes {
                varbyte::push(&mut payload, sizes.substitution_count as u64);
            }
        }
        payload.extend(sizes_check(&payload));
        payload
    }

    pub fn read(cursor: &mut Cursor, version: Version) -> Result<Self> {
        let opening = cursor.0;
        let content_len = cursor.size(MAX_FRAME_CONTENT)?;
        let mut lanes = PerLane::<LaneSizes>::default();
        if version == Version::One {
            let (text_len, token_count) =
                format1::read_text_sizes(cursor, content_len, MAX_FRAME_TOKENS)?;
            lanes[Lane::Bases] = LaneSizes { text_len, token_count, ..LaneSizes::default() };
            return Ok(Self { content_len, text_len, token_count, lanes, ..Self::default() });
        }
        let checksum = Checksum(read_u64(cursor)?);
        let bits = cursor.byte()?;
        let used = bits & !(LAST_FRAME_BIT | SUBSTITUTIONS_BIT);
        ensure(used >> Lane::ALL.len() == 0, "a frame has text in a lane that does not exist")?;
        for lane in Lane::ALL.into_iter().filter(|&lane| used >> lane as u8 & 1 == 1) {
            let text_len = cursor.size(MAX_TEXT_EXPANSION * content_len)?;
            let token_count = cursor.size(text_len.min(MAX_FRAME_TOKENS))?;
            let anchor_count = cursor.size(content_len)?;
            let substitution_count = match bits & SUBSTITUTIONS_BIT {
                0 => 0,
                _ => cursor.size(text_len.min(MAX_FRAME_SUBSTITUTIONS))?,
            };
            lanes[lane] = LaneSizes { text_len, token_count, anchor_count, substitution_count };
        }
        let check = sizes_check(&opening[..opening.len() - cursor.0.len()]);
        ensure(cursor.take(SIZES_CHECK_LEN)? == check, "a frame's sizes fail their checksum")?;
        Ok(Self { is_last: bits & LAST_FRAME_BIT != 0, ..Self::new(content_len, checksum, lanes) })
    }
}

/// A frame whose streams have been found, but not decoded.
#[derive(Clone)]
pub struct Frame<'a> {
    pub version: Version,
    pub sizes: FrameSizes,
    /// By their numbers in format 2, which rise.
    streams: Vec<(u8, Blob<'a>)>,
}

impl<'a> Frame<'a> {
    pub fn parse_as(payload: &'a [u8], version: Version) -> Result<Self> {
        let mut cursor = Cursor(payload);
        let sizes = FrameSizes::read(&mut cursor, version)?;
        Self::of_parts(version, sizes, &[cursor.0])
    }

    /// A frame with only the streams that `parts` hold. Each of those is a row of whole streams.
    pub fn of_parts(version: Version, sizes: FrameSizes, parts: &[&'a [u8]]) -> Result<Self> {
        let mut frame = Self { version, sizes, streams: Vec::new() };
        parts.iter().try_for_each(|part| frame.add_all(Cursor(part)))?;
        for lane in Lane::ALL {
            let has = |stream| frame.lane_blob(lane, stream).is_some();
            let varbytes = LaneStream::VARBYTES.into_iter().any(has);
            let models = LaneStream::MODELLED.into_iter().filter(|&stream| has(stream)).count();
            let used = usize::from(varbytes) + models;
            ensure(used <= 1, "a frame codes its tokens twice")?;
        }
        Ok(frame)
    }

    /// The frame with one more stream.
    pub fn with_stream(&self, number: u8, blob: Blob<'a>) -> Result<Self> {
        let mut frame = self.clone();
        frame.add(number, blob).map(|()| frame)
    }

    fn add_all(&mut self, mut streams: Cursor<'a>) -> Result<()> {
        while !streams.is_empty() {
            let number = known_number(streams.byte()?, self.version)?;
            let rises = self.streams.last().is_none_or(|&(last, _)| last < number);
            ensure(
                rises || self.version == Version::Two,
                "the streams of a frame are out of order",
            )?;
            self.add(number, Blob::read(&mut streams)?)?;
        }
        Ok(())
    }

    fn add(&mut self, number: u8, blob: Blob<'a>) -> Result<()> {
        let longest = MAX_STREAM_EXPANSION * self.sizes.content_len;
        ensure(blob.len <= longest, "a stream is too long for its frame")?;
        ensure(self.find(number).is_none(), "a frame has a stream twice")?;
        let place = self.streams.partition_point(|&(other, _)| other < number);
        self.streams.insert(place, (number, blob));
        Ok(())
    }

    /// A stream of the layout. One that is left out is empty.
    pub fn layout_blob(&self, number: u8) -> Blob<'a> {
        debug_assert!(number < FIRST_LANE_STREAM);
        self.find(number).unwrap_or(Blob::EMPTY)
    }

    /// Fails if the frame has a layout stream beyond the first `known` ones.
    pub fn check_layout_streams(&self, known: usize) -> Result<()> {
        let mut numbers = self.streams.iter().map(|&(number, _)| number);
        match numbers.rfind(|&number| number < FIRST_LANE_STREAM) {
            Some(highest) if usize::from(highest) >= known => Err(unknown_stream(highest)),
            _ => Ok(()),
        }
    }

    pub fn lane_blob(&self, lane: Lane, stream: LaneStream) -> Option<Blob<'a>> {
        self.find(stream.number(lane))
    }

    pub fn optional_blob(&self, number: u8) -> Option<Blob<'a>> {
        debug_assert!(number >= FIRST_OPTIONAL_STREAM);
        self.find(number)
    }

    /// The streams that are present, with their numbers in format 2.
    pub fn blobs(&self) -> impl Iterator<Item = (u8, Blob<'a>)> {
        self.streams.iter().copied()
    }

    fn find(&self, wanted: u8) -> Option<Blob<'a>> {
        self.blobs().find_map(|(number, blob)| (number == wanted).then_some(blob))
    }
}

/// The number in format 2 of the stream that is stored as `number`.
pub(super) fn known_number(number: u8, version: Version) -> Result<u8> {
    let known = match (version, number) {
        (Version::One, _) => format1::stream_number(number),
        (Version::Two, FIRST_LANE_STREAM..FIRST_OPTIONAL_STREAM) => {
            LaneStream::from_number(number).map(|_| number)
        }
        (Version::Two, _) => Some(number),
    };
    known.ok_or_else(|| unknown_stream(number))
}

fn unknown_stream(number: u8) -> Error {
    Error::Unsupported(format!("stream {number} needs a newer ssszip"))
}
