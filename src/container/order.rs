//! The order in which a frame's streams are written.
//!
//! Damage leaves only what lies before it. So the streams that are of no use unless whole come first,
//! and then those of which any beginning gives a beginning of the text.

use super::checks::{CHECKS_STREAM, part_checks};
use super::frame::Frame;
use super::position::POSITION_STREAM;
use super::streams::{FIRST_LANE_STREAM, LaneStream};
use crate::support::blob::{Blob, Codec};
use crate::support::varbyte;

/// Literals crowd at the start of a collection, so half of the tokens give more than half of the
/// literals. Tokens therefore come last if they are about enough to fill the last tenth.
const TOKEN_WEIGHT: usize = 8;

/// The groups of streams, from first to last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum StreamRank {
    Layout,
    OnlyWhole,
    InTextOrder {
        weight: usize,
    },
    /// The content does not need it.
    Optional,
}

/// Whether a decoder makes the start of this lane's stream from the start of its coded form.
pub fn is_in_text_order(stream: LaneStream, codec: Codec) -> bool {
    match stream {
        LaneStream::Literals => {
            matches!(
                codec,
                Codec::Stored | Codec::Dna | Codec::DnaStrong | Codec::Amino | Codec::Cm
            )
        }
        _ => codec == Codec::Stored && !LaneStream::VARBYTES.contains(&stream),
    }
}

fn rank(number: u8, blob: Blob) -> StreamRank {
    match LaneStream::from_number(number) {
        None if number < FIRST_LANE_STREAM => StreamRank::Layout,
        None => StreamRank::Optional,
        Some((_, stream)) if is_in_text_order(stream, blob.codec) => {
            let factor = if stream == LaneStream::Literals { 1 } else { TOKEN_WEIGHT };
            StreamRank::InTextOrder { weight: factor * blob.payload.len() }
        }
        Some(_) => StreamRank::OnlyWhole,
    }
}

/// The payload of `frame` with its `position`, for a block behind one with the check `previous`.
pub(super) fn arranged(frame: &Frame, position: &[u8], previous: u64) -> Vec<u8> {
    let mut streams = Vec::from_iter(frame.blobs());
    streams.sort_by_key(|&(number, blob)| rank(number, blob));
    let mut covered = stored_stream(POSITION_STREAM, position);
    let mut vital_len = 0;
    for (number, blob) in streams {
        push_stream(&mut covered, number, blob);
        if rank(number, blob) <= StreamRank::OnlyWhole {
            vital_len = covered.len();
        }
    }
    let checks = stored_stream(CHECKS_STREAM, &part_checks(&covered, vital_len, previous));
    [frame.sizes.encode(), checks, covered].concat()
}

/// A stream that holds `payload` as it is, or nothing if that is empty.
fn stored_stream(number: u8, payload: &[u8]) -> Vec<u8> {
    let mut stream = Vec::new();
    if !payload.is_empty() {
        push_stream(
            &mut stream,
            number,
            Blob { codec: Codec::Stored, len: payload.len(), payload },
        );
    }
    stream
}

fn push_stream(out: &mut Vec<u8>, number: u8, blob: Blob) {
    out.extend([number, blob.codec as u8]);
    varbyte::push(out, blob.len as u64);
    varbyte::push_bytes(out, blob.payload);
}
