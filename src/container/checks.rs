//! Checks of the parts of a frame, which tell how far a damaged one is sound.
//!
//! They stand before the bytes that they cover, so a burst or a cut further on leaves them. Half of
//! the parts lie in the last eighth, where the writer puts the stream whose beginning is of most use.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::frame::FrameSizes;
use crate::support::blob::Blob;
use crate::support::varbyte::Cursor;
use crate::support::version::Version;

pub const CHECKS_STREAM: u8 = 254;
const PART_CHECK_LEN: usize = size_of::<u32>();
/// Below this length even one check would add over 0.4%.
const MIN_COVERED_LEN: usize = 2 << 10;
/// So checks add 0.05%, until there are enough to place damage to within 1% near the end.
const BYTES_PER_CHECK: usize = 8 << 10;
const MAX_CHECKS: usize = 32;

fn check_count(len: usize) -> usize {
    // At the usual rate, a frame under 64 KiB would have too few to be of much use.
    let for_small_frames = (len >> 10).isqrt();
    (len / BYTES_PER_CHECK).max(for_small_frames).min(MAX_CHECKS)
}

/// The first `count` parts of `len` bytes. What follows them has only the block's check.
fn parts(len: usize, count: usize) -> impl Iterator<Item = Range<usize>> {
    let front = len - len / 8;
    let coarse = count / 2 + 1;
    let fine = count.div_ceil(2);
    let edge = move |number: usize| match number.checked_sub(coarse) {
        None => front * number / coarse,
        Some(beyond) => front + len / 8 * beyond / fine,
    };
    (0..count).map(move |number| edge(number)..edge(number + 1))
}

/// The `previous` block's check is the seed, so that no frame passes in another place.
fn part_check(part: &[u8], previous: u64) -> [u8; PART_CHECK_LEN] {
    (xxh3_64_with_seed(part, previous) as u32).to_le_bytes()
}

/// The checks of `covered`. There are none if they would not reach beyond the `vital_len` bytes
/// without which nothing decodes.
pub(super) fn part_checks(covered: &[u8], vital_len: usize, previous: u64) -> Vec<u8> {
    let count = check_count(covered.len());
    let are_of_use = parts(covered.len(), count).any(|part| part.end > vital_len);
    if covered.len() < MIN_COVERED_LEN || !are_of_use {
        return Vec::new();
    }
    parts(covered.len(), count).flat_map(|part| part_check(&covered[part], previous)).collect()
}

/// How many bytes of a frame's payload its checks confirm, if it has any checks. The block gave
/// the payload `stated_len` bytes, and `rest` is the archive from the first of them on.
pub fn sound_len(rest: &[u8], stated_len: usize, previous: u64) -> Option<usize> {
    let payload = &rest[..stated_len.min(rest.len())];
    let mut cursor = Cursor(payload);
    FrameSizes::read(&mut cursor, Version::Two).ok()?;
    cursor.byte().ok().filter(|&number| number == CHECKS_STREAM)?;
    let checks = Blob::read(&mut cursor).ok()?.payload.as_chunks().0;
    let covered = cursor.0;
    let opening_len = payload.len() - covered.len();
    let holds = |(part, check): &(Range<usize>, &[u8; PART_CHECK_LEN])| {
        covered.get(part.clone()).is_some_and(|part| part_check(part, previous) == **check)
    };
    let all = parts(stated_len - opening_len, checks.len()).zip(checks);
    all.take_while(holds).last().map(|(part, _)| opening_len + part.end)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_follow_each_other_and_one_ends_before_the_last_eighth() {
        for count in 1..=MAX_CHECKS {
            let parts = Vec::from_iter(parts(8000, count));
            assert_eq!((parts.len(), parts[0].start), (count, 0));
            assert!(parts.windows(2).all(|pair| pair[0].end == pair[1].start));
            assert!(parts.iter().all(|part| part.start < part.end && part.end < 8000));
            assert!(parts.iter().any(|part| part.end == 7000));
        }
    }
}
