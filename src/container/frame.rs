//! The payload of a frame record: its sizes, and its streams.

use crate::support::blob::Blob;
use crate::support::error::{Error, Result, ensure};
use crate::support::varbyte::{self, Cursor};

pub const MAX_FRAME_CONTENT: usize = 1 << 30;
pub const MAX_FRAME_TOKENS: usize = 1 << 20;

/// A stream's number in the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stream {
    Shapes,
    Counts,
    Marks,
    Headers,
    Gaps,
    Lengths,
    Kinds,
    Sources,
    Tokens,
    StrongTokens,
    Literals,
}

const STREAM_NAMES: [&str; 11] = [
    "shapes",
    "counts",
    "marks",
    "headers",
    "gaps",
    "lengths",
    "kinds",
    "sources",
    "tokens",
    "strong-tokens",
    "literals",
];

impl Stream {
    pub const LAYOUT: [Stream; 4] =
        [Stream::Shapes, Stream::Counts, Stream::Marks, Stream::Headers];
    pub const VARBYTES: [Stream; 4] =
        [Stream::Gaps, Stream::Lengths, Stream::Kinds, Stream::Sources];
}

/// The numbers that open a frame.
#[derive(Clone, Copy, Debug)]
pub struct FrameSizes {
    pub content_len: usize,
    pub text_len: usize,
    pub token_count: usize,
}

impl FrameSizes {
    pub(super) const MAX_ENCODED_LEN: usize = 3 * varbyte::MAX_LEN;

    pub fn encode(&self) -> Vec<u8> {
        let mut payload = Vec::new();
        for number in [self.content_len, self.text_len, self.token_count] {
            varbyte::push(&mut payload, number as u64);
        }
        payload
    }

    pub(super) fn read(cursor: &mut Cursor) -> Result<Self> {
        let content_len = cursor.size(MAX_FRAME_CONTENT)?;
        let text_len = cursor.size(content_len)?;
        Ok(Self {
            content_len,
            text_len,
            token_count: cursor.size(text_len.min(MAX_FRAME_TOKENS))?,
        })
    }
}

pub struct Frame<'a> {
    pub sizes: FrameSizes,
    streams: [Option<Blob<'a>>; STREAM_NAMES.len()],
}

impl<'a> Frame<'a> {
    pub fn parse(payload: &'a [u8]) -> Result<Self> {
        let mut cursor = Cursor(payload);
        let mut frame = Self { sizes: FrameSizes::read(&mut cursor)?, streams: Default::default() };
        let mut least = 0;
        while !cursor.is_empty() {
            let number = usize::from(cursor.byte()?);
            let unknown = || Error::Unsupported(format!("stream {number} needs a newer ssszip"));
            let slot = frame.streams.get_mut(number).ok_or_else(unknown)?;
            ensure(number >= least, "the streams of a frame are out of order")?;
            let blob = Blob::read(&mut cursor)?;
            // No stream needs more, and a small frame must not ask for a long decoding.
            ensure(blob.len <= 32 * frame.sizes.content_len, "a stream is too long for its frame")?;
            (*slot, least) = (Some(blob), number + 1);
        }
        let varbytes = Stream::VARBYTES.iter().any(|&stream| frame.has(stream));
        let codings = [varbytes, frame.has(Stream::Tokens), frame.has(Stream::StrongTokens)];
        ensure(
            codings.iter().filter(|&&used| used).count() <= 1,
            "a frame codes its tokens twice",
        )?;
        Ok(frame)
    }

    pub fn has(&self, stream: Stream) -> bool {
        self.streams[stream as usize].is_some()
    }

    /// A stream that is left out is empty.
    pub fn blob(&self, stream: Stream) -> Blob<'a> {
        self.streams[stream as usize].unwrap_or(Blob::EMPTY)
    }

    /// The streams that are present, with their names.
    pub fn named_blobs(&self) -> impl Iterator<Item = (&'static str, Blob<'a>)> {
        STREAM_NAMES.into_iter().zip(self.streams).filter_map(|(name, blob)| Some((name, blob?)))
    }
}
