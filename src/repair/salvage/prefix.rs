//! Decodes as much of a torn frame as its sound bytes determine.
//!
//! A decoder does not notice where the true bytes of a cut stream end, and goes on to make noise. So
//! the stream is decoded a second time, with a bit flipped [`MARGIN`] bytes before the cut. The two
//! readings part when the decoder comes to that bit, which is before it takes in any lost byte.
//! What they have in common is therefore true, and no model has to know of this.

use crate::container::{CutStream, Frame, LaneStream, TornFrame, is_in_text_order};
use crate::decode::frame::{LanePart, Unpacked, decode_literals_among, decode_tokens};
use crate::support::blob::{Blob, Codec};
use crate::support::error::{Error, Result};
use crate::support::memory::{Memory, Store};
use crate::support::varbyte::Cursor;
use crate::text::lane::{Lane, PerLane};
use crate::tokens::TokenList;

/// A range decoder reads up to 8 bytes ahead. The other 16 are for models that can spell one value in
/// two ways: a reading that has gone astray would have to match 128 bits by chance to stay hidden.
const MARGIN: usize = 24;

/// Decodes the tokens and literals at the start of each lane that are certain, given the frame's
/// `anchors`.
pub fn unpack_torn(
    torn: &TornFrame,
    anchors: PerLane<Vec<usize>>,
    memory: &Memory,
) -> Result<Unpacked> {
    let part = |(lane, anchors): (Lane, Vec<usize>)| {
        let sizes = torn.frame.sizes.lanes[lane];
        let list = known_tokens(torn, lane, &anchors, memory)?;
        let mut literals = known_literals(torn, lane, &list, memory)?;
        if list.tokens.len() < sizes.token_count {
            // Only the lost tokens could tell where the remaining literals belong.
            let placed =
                list.tokens.iter().map(|token| token.gap as usize).fold(0, usize::saturating_add);
            literals.truncate(placed.min(literals.len()));
        }
        Ok(LanePart { text_len: sizes.text_len, anchors, list, literals })
    };
    Lane::ALL.into_iter().zip(anchors.0).map(part).collect::<Result<_>>().map(Unpacked)
}

/// The tokens at the start of `lane` that the sound bytes determine. There may be none.
fn known_tokens(
    torn: &TornFrame,
    lane: Lane,
    anchors: &[usize],
    memory: &Memory,
) -> Result<TokenList> {
    let decode = |frame: &Frame| decode_tokens(frame, lane, anchors, memory);
    let cut =
        torn.cut.as_ref().filter(|cut| cut.lane == lane && cut.stream != LaneStream::Literals);
    let tokens = match cut {
        None => decode(&torn.frame),
        Some(cut) => two_readings(&torn.frame, cut, memory, decode)
            .map(|readings| readings.map_or_else(TokenList::default, common_tokens)),
    };
    match tokens {
        // The streams of the tokens lie behind the damage.
        Err(Error::Damaged { .. }) => Ok(TokenList::default()),
        other => other,
    }
}

/// The tokens at the start on which two readings agree, also in their substitutions.
fn common_tokens([mut first, second]: [TokenList; 2]) -> TokenList {
    let alike = common_len(&first.substitutions, &second.substitutions);
    let doubtful =
        [&first, &second].map(|list| list.substitutions.get(alike).map(|next| next.position()));
    let first_doubt = doubtful.into_iter().flatten().min().unwrap_or(usize::MAX);
    first.tokens.truncate(common_len(&first.tokens, &second.tokens));
    let ends = first.tokens.iter().scan(0u64, |end, token| {
        *end = end.saturating_add(token.gap).saturating_add(token.len);
        Some(*end)
    });
    let certain = ends.take_while(|&end| end <= first_doubt as u64).count();
    first.tokens.truncate(certain);
    first
}

/// The literals at the start of `lane` that the sound bytes determine. Those that come after the
/// gap of the last token in `list` are true only if no token is missing.
fn known_literals(
    torn: &TornFrame,
    lane: Lane,
    list: &TokenList,
    memory: &Memory,
) -> Result<Store<u8>> {
    let decode =
        |frame: &Frame| decode_literals_among(frame, lane, || Ok(list.tokens.clone()), memory);
    let cut =
        torn.cut.as_ref().filter(|cut| cut.lane == lane && cut.stream == LaneStream::Literals);
    let Some(cut) = cut else { return decode(&torn.frame) };
    let Some([mut first, second]) = two_readings(&torn.frame, cut, memory, decode)? else {
        return Ok(memory.store());
    };
    first.truncate(common_len(&first, &second));
    Ok(first)
}

/// Pads the `cut` stream to its full length and calls `decode` twice, the second time with a bit
/// flipped. Returns `None` if nothing can be recovered from the start of that stream.
fn two_readings<T>(
    frame: &Frame,
    cut: &CutStream,
    memory: &Memory,
    decode: impl Fn(&Frame) -> Result<T>,
) -> Result<Option<[T; 2]>> {
    let Some(place) = place_to_flip(cut) else { return Ok(None) };
    let read = |payload: &[u8]| {
        decode(&frame.with_stream(cut.stream.number(cut.lane), Blob { payload, ..cut.blob })?)
    };
    let mut payload = memory.store();
    payload.extend(cut.blob.payload)?;
    payload.grow(cut.coded_len - cut.blob.payload.len())?;
    let first = read(&payload)?;
    payload[place] ^= 0x80;
    Ok(Some([first, read(&payload)?]))
}

/// The index of the byte that lies [`MARGIN`] bytes before the cut. Returns `None` unless that byte
/// is in a part of the stream that is decoded in the order of the text.
fn place_to_flip(cut: &CutStream) -> Option<usize> {
    let Blob { codec, payload, .. } = cut.blob;
    let place = payload.len().checked_sub(MARGIN)?;
    if matches!(codec, Codec::Dna | Codec::DnaStrong) {
        // The bases follow two side streams, and the byte that names their form.
        let mut before = Cursor(&payload[..place]);
        Blob::read(&mut before).and_then(|_| Blob::read(&mut before)).ok()?;
        before.byte().ok()?;
    }
    /// The tree of bytes with which context mixing starts takes fewer bytes than this.
    const MAX_TREE_LEN: usize = 512;
    let is_past_tree = codec != Codec::Cm || place >= MAX_TREE_LEN;
    (is_past_tree && is_in_text_order(cut.stream, codec)).then_some(place)
}

fn common_len<T: PartialEq>(first: &[T], second: &[T]) -> usize {
    first.iter().zip(second).take_while(|(first, second)| first == second).count()
}
