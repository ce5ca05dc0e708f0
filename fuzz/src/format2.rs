//! Puts sound checks around any bytes as a frame of format 2.

use crc_fast::{CrcAlgorithm, checksum};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::forge::{FRAME, declared_len, varbytes};

const START: u8 = 1;
const END: u8 = 4;
/// The bit of a frame's lanes that gives each a fourth size.
const SUBSTITUTIONS_BIT: u8 = 0x40;

/// `payload` with the check of its sizes put right, as far as it has sizes.
fn with_sizes_check(payload: &[u8]) -> Vec<u8> {
    let past_number =
        |at: usize| Some(at + payload.get(at..)?.iter().position(|&byte| byte < 0x80)? + 1);
    let sizes_len = || {
        let lanes_at = past_number(0)? + size_of::<u64>();
        let lanes = *payload.get(lanes_at)?;
        let sizes_per_lane = if lanes & SUBSTITUTIONS_BIT == 0 { 3 } else { 4 };
        (0..sizes_per_lane * (lanes & 15).count_ones())
            .try_fold(lanes_at + 1, |at, _| past_number(at))
    };
    let Some(len) = sizes_len().filter(|len| len + 4 <= payload.len()) else {
        return payload.to_vec();
    };
    let check = (xxh3_64(&payload[..len]) as u32).to_le_bytes();
    [&payload[..len], &check, &payload[len + check.len()..]].concat()
}

/// A segment with one `frame`, and the length of its content. Only the content's checks are wrong.
pub fn segment(frame: &[u8]) -> (Vec<u8>, u64) {
    let start = [START, 4, 2, 2, 6, 8];
    let mut check = xxh3_64(&[&[0; 8][..], &start].concat());
    let fields = [0; 13];
    let slot = [&fields[..], &(xxh3_64_with_seed(&fields, check) as u32).to_le_bytes()].concat();
    let opening = [&b"\x89SSZ"[..], &start, &check.to_le_bytes(), &[0x3c], &slot, &slot].concat();

    let mut seal = |kind: u8, payload: &[u8]| {
        let block = [&[kind], &varbytes(&[payload.len() as u64])[..], payload].concat();
        check = checksum(CrcAlgorithm::Crc64Nvme, &[&check.to_le_bytes(), &block[..]].concat());
        [&block[..], &check.to_le_bytes()].concat()
    };
    let body = seal(FRAME, &with_sizes_check(frame));
    let len = declared_len(frame);
    let end = seal(END, &[varbytes(&[len]), vec![0; 8], varbytes(&[body.len() as u64])].concat());
    ([opening, body, end].concat(), len)
}
