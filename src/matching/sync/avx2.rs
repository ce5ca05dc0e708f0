//! The AVX2 kernel: eight neighbouring positions in one register.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::ops::Range;

use bytemuck::cast;

use super::scalar::Scalar;
use super::{BASE_CODES, CODE_SUM, HIGH_MIX, Kernel, LOW_MIX, RADIX_SHIFT, Strands, WORD};
use crate::support::prefetch::prefetch;

/// Proof that the CPU has AVX2: only [`Avx2::detect`] makes one.
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }
}

impl Kernel for Avx2 {
    fn roll(self, strands: Strands, text: &[u8], sums: &mut [u32]) {
        // SAFETY: `self` proves that the CPU has AVX2.
        unsafe {
            match strands {
                Strands::One => roll::<false>(text, sums),
                Strands::Both => roll::<true>(text, sums),
            }
        }
    }

    fn first_repeat(self, text: &[u8], places: Range<usize>) -> Option<usize> {
        // SAFETY: `self` proves that the CPU has AVX2.
        unsafe { first_repeat(text, places) }
    }

    fn identify(self, starts: &[u32], ends: &[u32], power: u32, ids: &mut [u32]) {
        // SAFETY: `self` proves that the CPU has AVX2.
        unsafe { identify(starts, ends, power, ids) }
    }

    fn minimum(self, values: &[u32]) -> u32 {
        // SAFETY: `self` proves that the CPU has AVX2.
        unsafe { minimum(values) }
    }

    fn first_at_most(self, values: &[u32], bound: u32) -> Option<usize> {
        // SAFETY: `self` proves that the CPU has AVX2.
        unsafe { first::<false>(values, bound) }
    }

    fn first_equal(self, values: &[u32], wanted: u32) -> Option<usize> {
        // SAFETY: `self` proves that the CPU has AVX2.
        unsafe { first::<true>(values, wanted) }
    }
}

#[target_feature(enable = "avx2")]
fn roll<const BOTH: bool>(text: &[u8], sums: &mut [u32]) {
    // Element i takes the bytes i..i + 4 of a 16-byte load for its low half, and the next four
    // for its high half: backwards, if the word is to be folded.
    let low_bytes: __m256i = cast(std::array::from_fn::<u8, 32, _>(|at| (at / 4 + at % 4) as u8));
    let high_byte = |at: usize| (at / 4 + if BOTH { 7 - at % 4 } else { 4 + at % 4 }) as u8;
    let high_bytes: __m256i = cast(std::array::from_fn::<u8, 32, _>(high_byte));
    let (carried, later_sums) =
        sums.split_first_chunk_mut::<WORD>().expect("sums start with a word");
    let mut sum: __m256i = cast(*carried);
    let mut done = 0;
    for sum_out in later_sums.as_chunks_mut::<WORD>().0 {
        let Some(&bytes) = text[done..].first_chunk::<16>() else { break };
        prefetch(text, done + 4096);
        let mut bytes = _mm256_broadcastsi128_si256(cast(bytes));
        if BOTH {
            let low_halves = _mm256_and_si256(bytes, _mm256_set1_epi8(15));
            bytes = _mm256_shuffle_epi8(cast([BASE_CODES; 2]), low_halves);
        }
        let mut low = _mm256_shuffle_epi8(bytes, low_bytes);
        let mut high = _mm256_shuffle_epi8(bytes, high_bytes);
        if BOTH {
            let both = _mm256_add_epi32(low, high);
            high = _mm256_sub_epi32(low, high);
            low = _mm256_min_epu32(both, _mm256_sub_epi32(cast([2 * CODE_SUM; 32]), both));
        }
        let low = _mm256_mullo_epi32(low, cast([LOW_MIX; 8]));
        let high = _mm256_mullo_epi32(high, cast([HIGH_MIX; 8]));
        let mixed = _mm256_add_epi32(low, high);
        let mixed = _mm256_xor_si256(mixed, _mm256_srli_epi32::<15>(mixed));
        let shifted =
            if BOTH { _mm256_setzero_si256() } else { _mm256_slli_epi32::<RADIX_SHIFT>(sum) };
        sum = _mm256_add_epi32(_mm256_add_epi32(sum, mixed), shifted);
        *sum_out = cast(sum);
        done += WORD;
    }
    Scalar.roll(if BOTH { Strands::Both } else { Strands::One }, &text[done..], &mut sums[done..]);
}

#[target_feature(enable = "avx2")]
fn first_repeat(text: &[u8], places: Range<usize>) -> Option<usize> {
    const GROUP: usize = 32;
    let word: [__m256i; WORD] = std::array::from_fn(|byte| _mm256_set1_epi8(text[byte] as i8));
    for start in places.clone().step_by(GROUP) {
        let Some(ahead) = text[start..].first_chunk::<{ GROUP + WORD }>() else {
            return Scalar.first_repeat(text, start..places.end);
        };
        let mut agreed = _mm256_set1_epi8(-1);
        for (byte, wanted) in word.into_iter().enumerate() {
            let found: [u8; GROUP] = *ahead[byte..].first_chunk().expect("it has a word to spare");
            agreed = _mm256_and_si256(agreed, _mm256_cmpeq_epi8(cast(found), wanted));
        }
        let mask = _mm256_movemask_epi8(agreed);
        if mask != 0 {
            return Some(start + mask.trailing_zeros() as usize).filter(|&at| at < places.end);
        }
    }
    None
}

#[target_feature(enable = "avx2")]
fn identify(starts: &[u32], ends: &[u32], power: u32, ids: &mut [u32]) {
    Scalar.identify(starts, ends, power, ids);
}

#[target_feature(enable = "avx2")]
fn minimum(values: &[u32]) -> u32 {
    Scalar.minimum(values)
}

/// The first value that equals `bound` or, unless `EXACT`, lies below it.
#[target_feature(enable = "avx2")]
fn first<const EXACT: bool>(values: &[u32], bound: u32) -> Option<usize> {
    const GROUP: usize = 32;
    let Some(last_group) = values.last_chunk::<GROUP>() else {
        return values.iter().position(|&value| value == bound || !EXACT && value < bound);
    };
    let bound: __m256i = cast([bound; 8]);
    let first_in = |group: &[u32; GROUP]| {
        let [a, b, c, d]: [__m256i; 4] = cast(*group);
        let fits = |elements| {
            _mm256_cmpeq_epi32(
                if EXACT { elements } else { _mm256_max_epu32(elements, bound) },
                bound,
            )
        };
        let (a, b, c, d) = (fits(a), fits(b), fits(c), fits(d));
        let any = _mm256_or_si256(_mm256_or_si256(a, b), _mm256_or_si256(c, d));
        if _mm256_movemask_epi8(any) == 0 {
            return None;
        }
        let mask = |fits| _mm256_movemask_ps(_mm256_castsi256_ps(fits));
        Some((mask(a) | mask(b) << 8 | mask(c) << 16 | mask(d) << 24).trailing_zeros() as usize)
    };
    for (number, group) in values.as_chunks::<GROUP>().0.iter().enumerate() {
        if let Some(at) = first_in(group) {
            return Some(number * GROUP + at);
        }
    }
    first_in(last_group).map(|at| values.len() - GROUP + at)
}
