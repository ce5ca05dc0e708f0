//! The layout's streams, and the coders that suit each.

use std::ops::Deref;

use crate::support::blob::Codec;

/// What the rest of the format knows of a layout stream.
#[derive(Clone, Copy, Debug)]
pub struct StreamSpec {
    pub name: &'static str,
}

pub const SHAPES: usize = 0;
pub const COUNTS: usize = 1;
const MARKS: usize = 2;
pub const HEADERS: usize = 3;
pub const STREAM_COUNT: usize = 5;

/// The streams, in the order of their numbers in the format.
pub const STREAMS: [StreamSpec; STREAM_COUNT] = [
    StreamSpec { name: "shapes" },
    StreamSpec { name: "counts" },
    StreamSpec { name: "marks" },
    StreamSpec { name: "headers" },
    StreamSpec { name: "steps" },
];

/// Up to this length, trying every coder on a stream takes no time worth saving.
const SMALL_STREAM: usize = 64 << 10;
/// From this length on, a layout stream may be most of the work.
const LARGE_STREAM: usize = 4 << 20;

/// One `B` for each stream. Those of consecutive chunks, concatenated, are those of their frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct Streams<B>(pub [B; STREAM_COUNT]);

impl<B: Deref<Target = [u8]>> Streams<B> {
    pub fn as_slices(&self) -> Streams<&[u8]> {
        Streams(self.0.each_ref().map(|stream| &**stream))
    }
}

/// The coders to try on one of a frame's `streams`, at the levels that model their data.
pub fn codecs(
    stream: usize,
    streams: Streams<&[u8]>,
    content_len: usize,
    strong: bool,
) -> &'static [Codec] {
    let len = streams.0[stream].len();
    let layout_len: usize = streams.0.iter().map(|stream| stream.len()).sum();
    let is_bulk = layout_len > LARGE_STREAM && layout_len > content_len / 3;
    let is_minor = len <= SMALL_STREAM || len <= content_len / 16 || strong && len <= LARGE_STREAM;
    match (strong, stream) {
        (true, HEADERS) if is_minor => &[Codec::Lines, Codec::Patterns, Codec::BwtStrong],
        (true, HEADERS) => &[Codec::Patterns, Codec::BwtStrong],
        (true, COUNTS | MARKS) if is_minor => &[Codec::Numbers, Codec::Mixed, Codec::BwtStrong],
        (true, COUNTS | MARKS) => &[Codec::Numbers, Codec::BwtStrong],
        (true, _) if is_minor => &[Codec::Mixed, Codec::BwtStrong],
        (true, _) => &[Codec::BwtStrong],
        _ if is_bulk => &[Codec::Zstd],
        (_, HEADERS) if len <= SMALL_STREAM => &[Codec::Lines, Codec::Patterns, Codec::Bwt],
        (_, HEADERS) if is_minor => &[Codec::Lines, Codec::Patterns],
        (_, HEADERS) => &[Codec::Patterns],
        // Shapes come in long runs, which block sorting takes as well and much faster.
        (_, SHAPES) if len > SMALL_STREAM / 16 => &[Codec::Bwt],
        (_, COUNTS | MARKS) if len <= SMALL_STREAM => &[Codec::Numbers, Codec::Mixed, Codec::Bwt],
        (_, COUNTS) if is_minor => &[Codec::Numbers, Codec::Bwt],
        (_, MARKS) => &[Codec::Numbers, Codec::Bwt],
        _ if len <= SMALL_STREAM => &[Codec::Mixed, Codec::Bwt],
        _ => &[Codec::Bwt],
    }
}
