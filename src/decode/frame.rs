//! Decodes the parts of one frame. None of this needs another frame, so frames decode in parallel,
//! and random access takes only the parts that it wants.

use std::ops::Range;

use rayon::prelude::*;

use super::format1;
use super::replay::WRONG_LITERAL_COUNT;
use crate::backend::{Codec, Machine, Stride};
use crate::container::{Frame, LaneStream};
use crate::formats::{ANCHOR_STREAMS, FrameLayout, LayoutIndex, STREAM_COUNT, Streams};
use crate::support::blob::Blob;
use crate::support::error::{Error, Result, ensure};
use crate::support::memory::{Memory, Store};
use crate::support::runtime::Runtime;
use crate::support::varbyte;
use crate::support::version::Version;
use crate::text::lane::{Lane, PerLane};
use crate::text::phrase::Phrase;
use crate::text::substitution::{self, Substitution};
use crate::tokens::{self, Token, TokenList, model, sites, varbytes};

/// No model takes more bytes for one token or substitution. This allows for five numbers, each with
/// the least likely of its values.
const MAX_CODED_TOKEN_LEN: usize = 4 << 10;
/// No split makes a layout of more than this many times its content.
const MAX_LAYOUT_EXPANSION: usize = 8;

pub const MISPLACED_SUBSTITUTION: &str = "a substitution lies where none can";

/// What a frame adds to one lane.
pub struct LanePart {
    pub text_len: usize,
    /// Where records start, counted from the start of the frame's text.
    pub anchors: Vec<usize>,
    pub list: TokenList,
    pub literals: Store<u8>,
}

/// What a frame adds to each lane, in the order of [`Lane::ALL`].
pub struct Unpacked(pub Vec<LanePart>);

/// The decoded and checked layout of a frame, which says how its content is made from its texts.
pub struct Layout {
    streams: Streams<Store<u8>>,
    version: Version,
    /// Where the frame starts in the content of its segment.
    offset: usize,
    pub index: LayoutIndex,
}

impl Layout {
    /// Decodes the layout of a frame that follows `offset` bytes of its segment's content.
    pub fn decode(frame: &Frame, offset: usize, memory: &Memory) -> Result<Self> {
        let streams = layout_streams(frame, |_| true, memory)?;
        let version = frame.version;
        let view = FrameLayout { streams: streams.as_slices(), version, offset };
        let index = view.build_index(frame.sizes.content_len, text_lens(frame))?;
        check_anchor_counts(frame, &index.anchors)?;
        Ok(Self { streams, version, offset, index })
    }

    /// Borrows the streams in the form that operations are read from.
    pub fn view(&self) -> FrameLayout<'_> {
        FrameLayout {
            streams: self.streams.as_slices(),
            version: self.version,
            offset: self.offset,
        }
    }
}

/// Refuses a frame whose decoding would break the caller's limits, before any of it is done.
pub fn check_limits(frame: &Frame, runtime: &Runtime) -> Result<()> {
    let layout_len: usize =
        (0..STREAM_COUNT).map(|stream| frame.layout_blob(stream as u8).len).sum();
    runtime.check_output((layout_len / MAX_LAYOUT_EXPANSION) as u64)?;
    // Tokens and phrases are the one large thing that cannot spill.
    let for_tokens = frame.sizes.token_count * (size_of::<Token>() + size_of::<Phrase>());
    let needed =
        (for_tokens + frame.sizes.substitution_count() * size_of::<Substitution>()) * 4 / 3;
    if needed > runtime.memory.limit() {
        return Err(Error::MemoryLimit { what: "the phrases of a frame", needed: needed as u64 });
    }
    Ok(())
}

/// Decodes the anchors of a frame, from as few streams of its layout as will give them. The frame
/// follows `offset` bytes of its segment's content.
pub fn decode_anchors(
    frame: &Frame,
    offset: usize,
    memory: &Memory,
) -> Result<PerLane<Vec<usize>>> {
    if format1::needs_whole_layout(frame.version) {
        return Ok(Layout::decode(frame, offset, memory)?.index.anchors);
    }
    let streams = layout_streams(frame, |stream| ANCHOR_STREAMS.contains(&stream), memory)?;
    let layout = FrameLayout { streams: streams.as_slices(), version: frame.version, offset };
    let anchors = layout.anchors(text_lens(frame))?;
    check_anchor_counts(frame, &anchors)?;
    Ok(anchors)
}

/// Decodes the tokens of one lane, given the frame's own `anchors` in that lane.
pub fn decode_tokens(
    frame: &Frame,
    lane: Lane,
    anchors: &[usize],
    memory: &Memory,
) -> Result<TokenList> {
    decode_tokens_until(frame, lane, anchors, usize::MAX, memory)
}

/// Does what [`decode_tokens`] does, but may stop once the tokens cover `text_len` bytes of text.
/// The tokens of sequences do, which are the slowest.
pub fn decode_tokens_until(
    frame: &Frame,
    lane: Lane,
    anchors: &[usize],
    text_len: usize,
    memory: &Memory,
) -> Result<TokenList> {
    let sizes = frame.sizes.lanes[lane];
    let count = sizes.token_count;
    let decode = |blob: Blob, token_len: usize| {
        let most_items = count + sizes.substitution_count + 1;
        ensure(blob.len <= most_items * token_len, "a stream is too long for its tokens")?;
        blob.decode(memory)
    };
    let facts = model::FrameFacts { anchors, text_len: sizes.text_len, memory };
    if let Some(blob) = frame.lane_blob(lane, LaneStream::SiteTokens) {
        let coded = decode(blob, MAX_CODED_TOKEN_LEN)?;
        return sites::decode(&coded, count, sizes.substitution_count, facts, text_len);
    }
    for (stream, strong) in [(LaneStream::Tokens, false), (LaneStream::StrongTokens, true)] {
        if let Some(blob) = frame.lane_blob(lane, stream) {
            let coded = decode(blob, MAX_CODED_TOKEN_LEN)?;
            return model::decode(&coded, count, facts, strong).map(TokenList::from);
        }
    }
    let streams: Vec<_> = LaneStream::VARBYTES
        .par_iter()
        .map(|&stream| {
            decode(frame.lane_blob(lane, stream).unwrap_or(Blob::EMPTY), 2 * varbyte::MAX_LEN)
        })
        .collect::<Result<_>>()?;
    varbytes::decode(std::array::from_fn(|stream| &*streams[stream]), count).map(TokenList::from)
}

/// The number of literals that a frame says it has in `lane`.
pub fn literal_len(frame: &Frame, lane: Lane) -> usize {
    frame.lane_blob(lane, LaneStream::Literals).map_or(0, |blob| blob.len)
}

/// Decodes the literals of one lane.
pub fn decode_literals(frame: &Frame, lane: Lane, memory: &Memory) -> Result<Store<u8>> {
    // Machine code has its tokens decoded a second time, which takes little time beside its
    // literals. It lies in the lane of bytes, which has no anchors.
    decode_literals_among(
        frame,
        lane,
        || Ok(decode_tokens(frame, lane, &[], memory)?.tokens),
        memory,
    )
}

/// Decodes the literals of one lane, and calls `tokens` if it needs the lane's tokens.
///
/// Only literals of machine code need them, because their branch targets depend on where they lie
/// in the text. If `tokens` gives only the first tokens, the literals are right up to the last of
/// those.
pub fn decode_literals_among(
    frame: &Frame,
    lane: Lane,
    tokens: impl FnOnce() -> Result<Vec<Token>>,
    memory: &Memory,
) -> Result<Store<u8>> {
    let fits = literal_len(frame, lane) <= frame.sizes.lanes[lane].text_len;
    ensure(fits, WRONG_LITERAL_COUNT)?;
    let blob = frame.lane_blob(lane, LaneStream::Literals).unwrap_or(Blob::EMPTY);
    if (lane, blob.codec) != (Lane::Bytes, Codec::Branches) {
        return blob.decode_as_literals(memory);
    }
    let (machine, inner) = Machine::unwrap(blob)?;
    let mut literals = inner.decode_as_literals(memory)?;
    let tokens = tokens()?;
    let stride = |token: &Token| Stride { gap: token.gap, phrase: token.len };
    machine.restore(&mut literals, &tokens.iter().map(stride).collect::<Vec<_>>());
    Ok(literals)
}

/// Turns the tokens of one lane into phrases, and checks all that a replay relies on: the phrases
/// are sound, every substitution lies in one of them, and `literal_len` literals fill the gaps
/// exactly.
///
/// `text` is the range that the frame takes in its lineage. `anchors` must reach to its end.
pub fn lane_phrases(
    list: &TokenList,
    text: Range<usize>,
    anchors: &[usize],
    literal_len: usize,
) -> Result<Vec<Phrase>> {
    let phrases = tokens::to_phrases(&list.tokens, text.clone(), anchors)?;
    let mut later = &list.substitutions[..];
    let suits = |phrase: &Phrase| {
        let own = substitution::take_before(&mut later, phrase.end() - text.start);
        substitution::suit(own, phrase, text.start)
    };
    ensure(phrases.iter().all(suits) && later.is_empty(), MISPLACED_SUBSTITUTION)?;
    let copied: usize = phrases.iter().map(|phrase| phrase.len).sum();
    ensure(copied + literal_len == text.len(), WRONG_LITERAL_COUNT)?;
    Ok(phrases)
}

/// Decodes the tokens and literals of all lanes in parallel. The tokens need the frame's anchors,
/// which `layout` must give. Whatever else it gives is passed back to the caller.
pub fn unpack<T: Send>(
    frame: &Frame,
    memory: &Memory,
    layout: impl FnOnce() -> Result<(PerLane<Vec<usize>>, T)> + Send,
) -> Result<(Unpacked, T)> {
    let all_literals = || -> Result<Vec<_>> {
        Lane::ALL.par_iter().map(|&lane| decode_literals(frame, lane, memory)).collect()
    };
    let all_tokens = || {
        let (anchors, rest) = layout()?;
        let decode = |&lane: &Lane| decode_tokens(frame, lane, &anchors[lane], memory);
        let tokens = Lane::ALL.par_iter().map(decode).collect::<Result<Vec<_>>>()?;
        Result::<_>::Ok((anchors, tokens, rest))
    };
    let (literals, tokens) = rayon::join(all_literals, all_tokens);
    let (anchors, tokens, rest) = tokens?;
    let lanes = frame.sizes.lanes.0.into_iter().zip(anchors.0).zip(tokens).zip(literals?);
    let parts = lanes.map(|(((sizes, anchors), list), literals)| LanePart {
        text_len: sizes.text_len,
        anchors,
        list,
        literals,
    });
    Ok((Unpacked(parts.collect()), rest))
}

fn text_lens(frame: &Frame) -> PerLane<usize> {
    PerLane::from_fn(|lane| frame.sizes.lanes[lane].text_len)
}

fn check_anchor_counts(frame: &Frame, anchors: &PerLane<Vec<usize>>) -> Result<()> {
    let agrees = |&lane: &Lane| {
        let stated = format1::stated_anchor_count(frame.version, &frame.sizes, lane);
        stated.is_none_or(|count| count == anchors[lane].len())
    };
    ensure(Lane::ALL.iter().all(agrees), "a frame misstates its anchors")
}

/// Decodes the streams of a frame's layout. Those that are not `wanted` stay empty.
pub fn layout_streams(
    frame: &Frame,
    wanted: impl Fn(usize) -> bool + Sync,
    memory: &Memory,
) -> Result<Streams<Store<u8>>> {
    frame.check_layout_streams(STREAM_COUNT)?;
    let decode = |stream| {
        if wanted(stream) { frame.layout_blob(stream as u8) } else { Blob::EMPTY }.decode(memory)
    };
    let decoded: Vec<_> = (0..STREAM_COUNT).into_par_iter().map(decode).collect::<Result<_>>()?;
    Ok(Streams(decoded.try_into().ok().expect("each stream gives one")))
}
