//! The operations of `scalar`, in SSE2.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{PLACES, Quad};

/// Runs intrinsics that need no more than SSE2 and access no memory.
macro_rules! sse2 {
    ($($body:tt)*) => {
        // SAFETY: every x86-64 processor has SSE2, and the intrinsics dereference nothing.
        unsafe { $($body)* }
    };
}

#[inline(always)]
pub fn count_equal(line: &[u8; 64], byte: u8, limit: usize) -> (usize, usize) {
    let line: [__m128i; 4] = cast(*line);
    let places: [__m128i; 4] = cast(PLACES);
    sse2! {
        let byte = _mm_set1_epi8(byte as i8);
        let limit = _mm_set1_epi8(limit as i8);
        let zero = _mm_setzero_si128();
        // A match is -1 in its element, so subtracting counts it.
        let mut early = zero;
        let mut all = zero;
        for (bytes, places) in line.into_iter().zip(places) {
            let equal = _mm_cmpeq_epi8(bytes, byte);
            early = _mm_sub_epi8(early, _mm_and_si128(equal, _mm_cmplt_epi8(places, limit)));
            all = _mm_sub_epi8(all, equal);
        }
        let halves = _mm_add_epi8(_mm_unpacklo_epi64(early, all), _mm_unpackhi_epi64(early, all));
        let [early, all]: [u64; 2] = cast(_mm_sad_epu8(halves, zero));
        (early as usize, all as usize)
    }
}

#[inline(always)]
pub fn at_least(bytes: [u8; 16], bound: u8) -> u32 {
    sse2! {
        let raised = _mm_max_epu8(cast(bytes), _mm_set1_epi8(bound as i8));
        _mm_movemask_epi8(_mm_cmpeq_epi8(raised, cast(bytes))) as u32
    }
}

#[inline(always)]
pub fn equal(bytes: [u8; 16], byte: u8) -> u32 {
    sse2! { _mm_movemask_epi8(_mm_cmpeq_epi8(cast(bytes), _mm_set1_epi8(byte as i8))) as u32 }
}

#[inline(always)]
pub fn add(left: Quad, right: Quad) -> Quad {
    sse2! { cast(_mm_add_epi32(cast(left), cast(right))) }
}

#[inline(always)]
pub fn weigh(inputs: Quad, weights: Quad) -> Quad {
    sse2! { cast(_mm_madd_epi16(cast(inputs), _mm_srli_epi32::<16>(cast(weights)))) }
}

#[inline(always)]
pub fn scale(inputs: Quad, factor: i16) -> Quad {
    sse2! {
        let factor = _mm_set1_epi32(i32::from(factor as u16));
        cast(_mm_srai_epi32::<2>(_mm_madd_epi16(cast(inputs), factor)))
    }
}

#[inline(always)]
pub fn odds(counters: Quad) -> Quad {
    sse2! {
        let one = _mm_srli_epi32::<16>(cast(counters));
        // The conversion is exact, and leaves the logarithm in the bits of the result.
        let log = |value| _mm_castps_si128(_mm_cvtepi32_ps(value));
        let set = log(_mm_add_epi32(one, _mm_set1_epi32(1)));
        let clear = log(_mm_sub_epi32(_mm_set1_epi32(1 << 15), one));
        cast(_mm_srai_epi32::<15>(_mm_sub_epi32(set, clear)))
    }
}

#[inline(always)]
pub fn approach(counters: Quad, goals: Quad) -> Quad {
    sse2! {
        let counters = cast(counters);
        let rates = _mm_shufflelo_epi16::<0b1010_0000>(counters);
        let rates = _mm_shufflehi_epi16::<0b1010_0000>(rates);
        let steps = _mm_mulhi_epi16(_mm_sub_epi16(cast(goals), counters), rates);
        cast(_mm_add_epi16(counters, steps))
    }
}
