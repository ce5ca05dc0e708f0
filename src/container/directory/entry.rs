//! The entry of one frame in a directory.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use crate::container::block::MAX_PAYLOAD;
use crate::container::fields::read_u64;
use crate::container::frame::{FrameSizes, known_number};
use crate::container::streams::{NAME_RANGE_STREAM, SUMMARY_STREAM};
use crate::support::error::{Result, ensure};
use crate::support::varbyte::{self, Cursor};
use crate::support::version::Version;

/// A stream of at least this length is a part of its own. Shorter neighbours share one.
const MIN_LONE_STREAM_LEN: usize = 4096;
/// The streams that an entry repeats, because a search for a name needs those of all frames.
const COPIED_STREAMS: [u8; 2] = [SUMMARY_STREAM, NAME_RANGE_STREAM];
/// A copy may take this many bytes, and one more for each [`FRAME_BYTES_PER_COPIED_BYTE`].
const FREE_COPY_LEN: usize = 64;
const FRAME_BYTES_PER_COPIED_BYTE: usize = 256;

/// Consecutive streams of a frame, which can be read and verified without the others.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FramePart {
    /// The numbers of its streams.
    pub streams: Box<[u8]>,
    /// Where it lies in the frame's payload.
    pub place: Range<usize>,
    hash: u64,
}

impl FramePart {
    pub fn verify(&self, bytes: &[u8]) -> Result<()> {
        ensure(xxh3_64(bytes) == self.hash, "a block fails its checksum")
    }
}

/// What a directory knows of the streams of a frame.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FrameParts {
    pub parts: Vec<FramePart>,
    /// Some of the streams themselves, each with its number as in the frame.
    pub copies: Box<[u8]>,
}

impl FrameParts {
    /// About how much of the heap this takes.
    pub fn heap_bytes(&self) -> usize {
        const ALLOCATION_BYTES: usize = 32;
        self.parts.len() * (size_of::<FramePart>() + ALLOCATION_BYTES) + self.copies.len()
    }
}

/// A frame as its entry describes it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ListedFrame {
    pub sizes: FrameSizes,
    pub payload_len: usize,
    pub streams: FrameParts,
}

impl ListedFrame {
    /// Reads one entry. One that names a stream which this version cannot decode is refused.
    pub fn read(cursor: &mut Cursor) -> Result<Self> {
        let entry_len = cursor.0.len();
        let sizes = FrameSizes::read(cursor, Version::Two)?;
        let mut payload_len = entry_len - cursor.0.len();
        let mut is_seen = [false; 1 << u8::BITS];
        let mut parts = Vec::new();
        for _ in 0..cursor.size(is_seen.len())? {
            let streams = cursor.bytes()?;
            for &number in streams {
                known_number(number, Version::Two)?;
                let is_repeat = std::mem::replace(&mut is_seen[usize::from(number)], true);
                ensure(!is_repeat, "a frame has a stream twice")?;
            }
            let place = payload_len..payload_len + cursor.size(MAX_PAYLOAD - payload_len)?;
            payload_len = place.end;
            parts.push(FramePart { streams: streams.into(), place, hash: read_u64(cursor)? });
        }
        let streams = FrameParts { parts, copies: cursor.bytes()?.into() };
        Ok(Self { sizes, payload_len, streams })
    }
}

/// The entry for the frame of format 2 that has this `payload`.
pub fn entry_of(payload: &[u8]) -> Result<Vec<u8>> {
    let mut cursor = Cursor(payload);
    FrameSizes::read(&mut cursor, Version::Two)?;
    let sizes = &payload[..payload.len() - cursor.0.len()];

    let max_copy_len = FREE_COPY_LEN + payload.len() / FRAME_BYTES_PER_COPIED_BYTE;
    let mut copies = Vec::new();
    // The numbers of each part's streams, and its place in the payload.
    let mut parts: Vec<(Vec<u8>, Range<usize>)> = Vec::new();
    let mut follows_short_stream = false;
    for count in 0.. {
        if cursor.is_empty() {
            break;
        }
        ensure(count <= usize::from(u8::MAX), "a frame has a stream twice")?;
        let start = payload.len() - cursor.0.len();
        let number = skip_stream(&mut cursor)?;
        let place = start..payload.len() - cursor.0.len();
        if COPIED_STREAMS.contains(&number) && place.len() <= max_copy_len {
            copies.extend_from_slice(&payload[place.clone()]);
        }
        let is_short = place.len() < MIN_LONE_STREAM_LEN;
        match parts.last_mut().filter(|_| is_short && follows_short_stream) {
            Some((numbers, part)) => {
                numbers.push(number);
                part.end = place.end;
            }
            None => parts.push((vec![number], place)),
        }
        follows_short_stream = is_short;
    }

    let mut entry = sizes.to_vec();
    varbyte::push(&mut entry, parts.len() as u64);
    for (numbers, place) in parts {
        varbyte::push_bytes(&mut entry, &numbers);
        varbyte::push(&mut entry, place.len() as u64);
        entry.extend(xxh3_64(&payload[place]).to_le_bytes());
    }
    varbyte::push_bytes(&mut entry, &copies);
    Ok(entry)
}

/// Passes a stream and returns its number. Its backend need not be known for that.
fn skip_stream(cursor: &mut Cursor) -> Result<u8> {
    let number = cursor.byte()?;
    let _backend = cursor.byte()?;
    let _decoded_len = cursor.number()?;
    cursor.bytes()?;
    Ok(number)
}
