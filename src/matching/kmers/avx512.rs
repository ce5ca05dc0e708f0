//! The hashes of eight neighbouring windows of bases in one register.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::ops::Range;

use bytemuck::cast;

use super::{Alphabet, BASE_BITS, BATCH, COUNTED, Kmer, SPREAD};

const VECTOR_LEN: usize = 8;
const WINDOW: usize = Alphabet::Bases.window();
/// The first window ends just behind so many bytes, which are whole groups of [`VECTOR_LEN`].
const LEAD_IN: usize = (WINDOW - 1).next_multiple_of(VECTOR_LEN);
/// The two bits of each byte that tell the bases apart.
const BASE_OF_EACH_BYTE: u64 = 0x0606_0606_0606_0606;
/// The upper bit of each of eight bases, which flips with the strand.
const OTHER_STRAND: u64 = 0xaaaa;

/// Does [`super::pick`] for bases, and returns how many there are. `None` without the instructions.
#[inline]
pub fn pick_bases(
    text: &[u8],
    starts: Range<usize>,
    thinning: u32,
    out: &mut [Kmer],
) -> Option<usize> {
    let is_there = is_x86_feature_detected!("avx512dq") && is_x86_feature_detected!("bmi2");
    // SAFETY: the CPU has both features.
    is_there.then(|| unsafe { pick(text, starts, thinning, out) })
}

#[target_feature(enable = "avx512dq,bmi2")]
fn pick(text: &[u8], starts: Range<usize>, thinning: u32, out: &mut [Kmer]) -> usize {
    let bytes = &text[starts.start..text.len().min(starts.end + WINDOW - 1)];
    let windows = (bytes.len() + 1).saturating_sub(WINDOW);
    if windows == 0 {
        return 0;
    }
    let mut padded = [0; LEAD_IN + BATCH];
    padded[LEAD_IN + 1 - WINDOW..][..bytes.len()].copy_from_slice(bytes);

    let splat = |value: u64| _mm512_set1_epi64(value as i64);
    let sparseness = Alphabet::Bases.sparseness();
    let greatest = splat(u64::MAX >> (sparseness + thinning));
    // Element i takes the eight bases that end with the i-th of a group, out of two groups.
    let forward_shifts: __m512i = cast([14u64, 12, 10, 8, 6, 4, 2, 0]);
    let reverse_shifts: __m512i = cast([2u64, 4, 6, 8, 10, 12, 14, 16]);
    let mut forward_pair = 0;
    let mut reverse_pair = 0;
    let mut forward = _mm512_setzero_si512();
    let mut reverse = _mm512_setzero_si512();
    let mut hashes = [[0u64; VECTOR_LEN]; BATCH / VECTOR_LEN];
    let mut picked = [0u8; BATCH / VECTOR_LEN];
    let mut reversed = [0u8; BATCH / VECTOR_LEN];
    let groups =
        padded.as_chunks::<VECTOR_LEN>().0.iter().take((LEAD_IN + windows).div_ceil(VECTOR_LEN));
    for (number, &group) in groups.enumerate() {
        forward_pair = forward_pair << 16 | _pext_u64(u64::from_be_bytes(group), BASE_OF_EACH_BYTE);
        let partners = _pext_u64(u64::from_le_bytes(group), BASE_OF_EACH_BYTE) ^ OTHER_STRAND;
        reverse_pair = reverse_pair >> 16 | partners << 16;
        let eight =
            |pair, shifts| _mm512_and_si512(_mm512_srlv_epi64(splat(pair), shifts), splat(0xffff));
        forward =
            _mm512_or_si512(_mm512_slli_epi64::<16>(forward), eight(forward_pair, forward_shifts));
        let latest =
            _mm512_slli_epi64::<{ BASE_BITS as u32 - 16 }>(eight(reverse_pair, reverse_shifts));
        reverse = _mm512_or_si512(_mm512_srli_epi64::<16>(reverse), latest);
        let Some(place) = number.checked_sub(LEAD_IN / VECTOR_LEN) else { continue };

        let ours = _mm512_and_si512(forward, splat(COUNTED));
        let theirs = _mm512_and_si512(reverse, splat(COUNTED));
        let lesser = _mm512_add_epi64(_mm512_min_epu64(ours, theirs), splat(1));
        let hash = _mm512_mullo_epi64(lesser, splat(SPREAD));
        hashes[place] = cast(hash);
        picked[place] = _mm512_cmple_epu64_mask(hash, greatest);
        reversed[place] = _mm512_cmplt_epu64_mask(theirs, ours);
    }

    let mut picked = u128::from_le_bytes(picked) & (u128::MAX >> (BATCH - windows));
    let count = picked.count_ones() as usize;
    for kmer in &mut out[..count] {
        let at = picked.trailing_zeros() as usize % BATCH;
        picked &= picked - 1;
        *kmer = Kmer {
            hash: hashes.as_flattened()[at] << sparseness,
            start: (starts.start + at) as u32,
            is_reversed: reversed[at / VECTOR_LEN] >> (at % VECTOR_LEN) & 1 == 1,
        };
    }
    count
}
