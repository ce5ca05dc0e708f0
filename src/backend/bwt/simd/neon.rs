//! The operations of `scalar`, in NEON.
#![allow(unsafe_code)]

use std::arch::aarch64::*;

use bytemuck::cast;

use super::{PLACES, Quad};

/// Runs intrinsics that need no more than NEON and access no memory.
macro_rules! neon {
    ($($body:tt)*) => {
        // SAFETY: this file is compiled only for targets with NEON, and the intrinsics dereference
        // nothing.
        unsafe { $($body)* }
    };
}

#[inline(always)]
pub fn count_equal(line: &[u8; 64], byte: u8, limit: usize) -> (usize, usize) {
    let line: [uint8x16_t; 4] = cast(*line);
    let places: [uint8x16_t; 4] = cast(PLACES);
    neon! {
        let byte = vdupq_n_u8(byte);
        let limit = vdupq_n_u8(limit as u8);
        // A match is -1 in its element, so subtracting counts it.
        let mut early = vdupq_n_u8(0);
        let mut all = vdupq_n_u8(0);
        for (bytes, places) in line.into_iter().zip(places) {
            let equal = vceqq_u8(bytes, byte);
            early = vsubq_u8(early, vandq_u8(equal, vcltq_u8(places, limit)));
            all = vsubq_u8(all, equal);
        }
        (vaddvq_u8(early).into(), vaddvq_u8(all).into())
    }
}

/// A bit for each element of a comparison. NEON has no instruction for it, so each element keeps a
/// bit of its own, and the halves are summed.
#[inline(always)]
fn to_bits(elements: uint8x16_t) -> u32 {
    const BITS: [[u8; 8]; 2] = [[1, 2, 4, 8, 16, 32, 64, 128]; 2];
    neon! {
        let bits = vandq_u8(elements, cast(BITS));
        u32::from(vaddv_u8(vget_low_u8(bits))) | u32::from(vaddv_u8(vget_high_u8(bits))) << 8
    }
}

#[inline(always)]
pub fn at_least(bytes: [u8; 16], bound: u8) -> u32 {
    to_bits(neon! { vcgeq_u8(cast(bytes), vdupq_n_u8(bound)) })
}

#[inline(always)]
pub fn equal(bytes: [u8; 16], byte: u8) -> u32 {
    to_bits(neon! { vceqq_u8(cast(bytes), vdupq_n_u8(byte)) })
}

#[inline(always)]
pub fn add(left: Quad, right: Quad) -> Quad {
    neon! { cast(vaddq_s32(cast(left), cast(right))) }
}

#[inline(always)]
pub fn weigh(inputs: Quad, weights: Quad) -> Quad {
    neon! { cast(vmulq_s32(cast(inputs), vshrq_n_s32::<16>(cast(weights)))) }
}

#[inline(always)]
pub fn scale(inputs: Quad, factor: i16) -> Quad {
    neon! { cast(vshrq_n_s32::<2>(vmulq_n_s32(cast(inputs), factor.into()))) }
}

#[inline(always)]
pub fn odds(counters: Quad) -> Quad {
    neon! {
        let one = vshrq_n_s32::<16>(cast(counters));
        // The conversion is exact, and leaves the logarithm in the bits of the result.
        let log = |value| vreinterpretq_s32_f32(vcvtq_f32_s32(value));
        let set = log(vaddq_s32(one, vdupq_n_s32(1)));
        let clear = log(vsubq_s32(vdupq_n_s32(1 << 15), one));
        cast(vshrq_n_s32::<15>(vsubq_s32(set, clear)))
    }
}

#[inline(always)]
pub fn approach(counters: Quad, goals: Quad) -> Quad {
    neon! {
        let halves: int16x8_t = cast(counters);
        let rates = vtrn1q_s16(halves, halves);
        // This multiplication doubles its product, which the shift undoes.
        let doubled_steps = vqdmulhq_s16(vsubq_s16(cast(goals), halves), rates);
        cast(vsraq_n_s16::<1>(halves, doubled_steps))
    }
}
