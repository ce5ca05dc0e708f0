//! What the sound beginning of a damaged frame holds.

use super::checks::CHECKS_STREAM;
use super::frame::{Frame, FrameSizes};
use super::streams::{FIRST_LANE_STREAM, LaneStream};
use crate::support::blob::{Blob, Codec, MAX_STREAM_LEN};
use crate::support::error::{Result, ensure};
use crate::support::varbyte::Cursor;
use crate::support::version::Version;
use crate::text::lane::Lane;

/// A frame of format 2 that has all of its layout, but may lack streams of its lanes.
pub struct TornFrame<'a> {
    /// With the streams that are whole.
    pub frame: Frame<'a>,
    pub cut: Option<CutStream<'a>>,
}

/// A stream of a lane, of whose coded form the end is lost.
pub struct CutStream<'a> {
    pub lane: Lane,
    pub stream: LaneStream,
    /// Its payload is what is left.
    pub blob: Blob<'a>,
    /// The length that the payload had.
    pub coded_len: usize,
}

impl<'a> TornFrame<'a> {
    /// Reads the `sound` bytes that a payload starts with.
    pub fn parse(sound: &'a [u8]) -> Result<Self> {
        let mut cursor = Cursor(sound);
        FrameSizes::read(&mut cursor, Version::Two)?;
        let mut has_layout = false;
        let mut rest = cursor.0;
        while let Ok(number) = cursor.byte() {
            has_layout |= (FIRST_LANE_STREAM..CHECKS_STREAM).contains(&number);
            if Blob::read(&mut cursor).is_err() {
                break;
            }
            rest = cursor.0;
        }
        ensure(has_layout, "the layout of a frame is lost")?;
        let frame = Frame::parse_as(&sound[..sound.len() - rest.len()], Version::Two)?;
        Ok(Self { frame, cut: CutStream::read(Cursor(rest)) })
    }
}

impl<'a> CutStream<'a> {
    fn read(mut cursor: Cursor<'a>) -> Option<Self> {
        let (lane, stream) = LaneStream::from_number(cursor.byte().ok()?)?;
        let codec = Codec::from_number(cursor.byte().ok()?).ok()?;
        let len = cursor.size(MAX_STREAM_LEN).ok()?;
        // The writer stores what a backend does not shrink.
        let coded_len = cursor.size(len).ok()?;
        Some(Self { lane, stream, blob: Blob { codec, len, payload: cursor.0 }, coded_len })
    }
}
