//! The other strand, 32 bytes at a time. Without AVX2 these functions do nothing, and say so.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;

use super::COMPLEMENTS;

const GROUP: usize = 32;

/// Does whole groups of [`super::copy_reversed`], and returns how many bytes of `out` are filled.
#[inline]
pub fn copy_reversed(bytes: &[u8], out: &mut [u8]) -> usize {
    if bytes.len() < GROUP || !is_x86_feature_detected!("avx2") {
        return 0;
    }
    // SAFETY: the CPU has AVX2.
    unsafe { copy_groups(bytes, out) }
}

/// A length that [`super::mirrored`] reaches at least.
#[inline]
pub fn mirrored(falling: &[u8], rising: &[u8]) -> usize {
    if !is_x86_feature_detected!("avx2") {
        return 0;
    }
    // SAFETY: the CPU has AVX2.
    unsafe { compare_groups(falling, rising) }
}

#[target_feature(enable = "avx2")]
fn copy_groups(bytes: &[u8], out: &mut [u8]) -> usize {
    let groups = bytes.as_rchunks::<GROUP>().1;
    for (group, out) in groups.iter().rev().zip(out.as_chunks_mut::<GROUP>().0) {
        *out = cast(other_strand(cast(*group)));
    }
    // The last group overlaps the one before, which spares the plain loop.
    if let (Some(first), Some(last)) = (bytes.first_chunk::<GROUP>(), out.last_chunk_mut::<GROUP>())
    {
        *last = cast(other_strand(cast(*first)));
    }
    bytes.len()
}

#[target_feature(enable = "avx2")]
fn compare_groups(falling: &[u8], rising: &[u8]) -> usize {
    let mut len = 0;
    let groups = falling.as_rchunks::<GROUP>().1.iter().rev();
    for (group, wanted) in groups.zip(rising.as_chunks::<GROUP>().0) {
        let equal = _mm256_cmpeq_epi8(other_strand(cast(*group)), cast(*wanted));
        let agreed = _mm256_movemask_epi8(equal).trailing_ones() as usize;
        len += agreed;
        if agreed < GROUP {
            break;
        }
    }
    len
}

#[target_feature(enable = "avx2")]
#[inline]
fn other_strand(bytes: __m256i) -> __m256i {
    const FALLING: [u8; GROUP] = {
        let mut order = [0; GROUP];
        let mut at = 0;
        while at < GROUP {
            order[at] = 15 - at as u8 % 16;
            at += 1;
        }
        order
    };
    let halves_reversed = _mm256_shuffle_epi8(bytes, cast(FALLING));
    let reversed = _mm256_permute4x64_epi64::<0b0100_1110>(halves_reversed);
    // Only capital letters have partners, and those lie in two rows of 16.
    let flips = _mm256_or_si256(flips::<0x40>(reversed), flips::<0x50>(reversed));
    _mm256_xor_si256(reversed, flips)
}

/// The bits that turn each of the 16 bytes from `ROW` on into its partner, and 0 for other bytes.
#[target_feature(enable = "avx2")]
#[inline]
fn flips<const ROW: usize>(bytes: __m256i) -> __m256i {
    let table = const {
        let mut table = [0u8; GROUP];
        let mut at = 0;
        while at < GROUP {
            table[at] = COMPLEMENTS[ROW + at % 16] ^ (ROW + at % 16) as u8;
            at += 1;
        }
        table
    };
    let within = _mm256_sub_epi8(bytes, _mm256_set1_epi8(ROW as i8));
    // An index from 16 on gets its top bit set, for which a shuffle gives 0.
    _mm256_shuffle_epi8(cast(table), _mm256_adds_epu8(within, _mm256_set1_epi8(0x70)))
}
