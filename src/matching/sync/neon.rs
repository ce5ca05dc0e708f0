//! The NEON kernel: eight neighbouring positions in two registers.
#![allow(unsafe_code)]

use std::arch::aarch64::*;
use std::ops::Range;

use bytemuck::cast;

use super::scalar::Scalar;
use super::{BASE_CODES, CODE_SUM, HIGH_MIX, Kernel, LOW_MIX, RADIX_SHIFT, Strands, WORD};
use crate::support::prefetch::prefetch;

/// Bytes in a register, and so the places that one comparison covers.
const GROUP: usize = 16;
/// The text is loaded a page ahead, where the processor's own guess stops.
const LOOKAHEAD: usize = 4096;

#[derive(Clone, Copy)]
pub struct Neon;

impl Neon {
    /// The target promises NEON, so there is nothing to ask the processor.
    pub fn detect() -> Option<Self> {
        Some(Self)
    }
}

impl Kernel for Neon {
    fn roll(self, strands: Strands, text: &[u8], sums: &mut [u32]) {
        // SAFETY: this file is compiled only for targets with NEON.
        unsafe {
            match strands {
                Strands::One => roll::<false>(text, sums),
                Strands::Both => roll::<true>(text, sums),
            }
        }
    }

    fn first_repeat(self, text: &[u8], places: Range<usize>) -> Option<usize> {
        // SAFETY: this file is compiled only for targets with NEON.
        unsafe { first_repeat(text, places) }
    }

    /// The compiler turns this and the next into NEON by itself.
    fn identify(self, starts: &[u32], ends: &[u32], power: u32, ids: &mut [u32]) {
        Scalar.identify(starts, ends, power, ids);
    }

    fn minimum(self, values: &[u32]) -> u32 {
        Scalar.minimum(values)
    }

    fn first_at_most(self, values: &[u32], bound: u32) -> Option<usize> {
        // SAFETY: this file is compiled only for targets with NEON.
        unsafe { first::<false>(values, bound) }
    }

    fn first_equal(self, values: &[u32], wanted: u32) -> Option<usize> {
        // SAFETY: this file is compiled only for targets with NEON.
        unsafe { first::<true>(values, wanted) }
    }
}

/// What `scalar::mix` gives for the four words that start at `bytes[FIRST..FIRST + 4]`. If `BOTH`,
/// the bytes are the codes of bases already.
#[target_feature(enable = "neon")]
#[inline]
fn mix<const BOTH: bool, const FIRST: u8>(bytes: uint8x16_t) -> uint32x4_t {
    const LOW_HALVES: [[u8; 4]; 4] = [[0, 1, 2, 3], [1, 2, 3, 4], [2, 3, 4, 5], [3, 4, 5, 6]];
    let halves_from = |first| vqtbl1q_u8(bytes, vaddq_u8(cast(LOW_HALVES), vdupq_n_u8(first)));
    let mut low: uint32x4_t = cast(halves_from(FIRST));
    let mut high: uint32x4_t = cast(halves_from(FIRST + 4));
    if BOTH {
        let backwards = cast(vrev32q_u8(cast(high)));
        let sum = vaddq_u32(low, backwards);
        high = vsubq_u32(low, backwards);
        low = vminq_u32(sum, vsubq_u32(cast([2 * CODE_SUM; GROUP]), sum));
    }
    let mixed = vmlaq_n_u32(vmulq_n_u32(low, LOW_MIX), high, HIGH_MIX);
    veorq_u32(mixed, vshrq_n_u32::<15>(mixed))
}

#[target_feature(enable = "neon")]
fn roll<const BOTH: bool>(text: &[u8], sums: &mut [u32]) {
    let times_base = |sum| if BOTH { sum } else { vaddq_u32(sum, vshlq_n_u32::<RADIX_SHIFT>(sum)) };
    let (carried, later_sums) =
        sums.split_first_chunk_mut::<WORD>().expect("sums start with a word");
    let [mut early, mut late]: [uint32x4_t; 2] = cast(*carried);
    let mut done = 0;
    for sums_out in later_sums.as_chunks_mut::<WORD>().0 {
        let Some(&bytes) = text[done..].first_chunk::<GROUP>() else { break };
        prefetch(text, done + LOOKAHEAD);
        let mut bytes: uint8x16_t = cast(bytes);
        if BOTH {
            bytes = vqtbl1q_u8(cast(BASE_CODES), vandq_u8(bytes, vdupq_n_u8(15)));
        }
        early = vaddq_u32(times_base(early), mix::<BOTH, 0>(bytes));
        late = vaddq_u32(times_base(late), mix::<BOTH, 4>(bytes));
        *sums_out = cast([early, late]);
        done += WORD;
    }
    Scalar.roll(if BOTH { Strands::Both } else { Strands::One }, &text[done..], &mut sums[done..]);
}

/// The first element of a comparison that is true. Narrowing leaves four bits of each element.
#[target_feature(enable = "neon")]
#[inline]
fn first_true(elements: uint8x16_t) -> Option<usize> {
    let nibbles: u64 = cast(vshrn_n_u16::<4>(vreinterpretq_u16_u8(elements)));
    (nibbles != 0).then(|| nibbles.trailing_zeros() as usize / 4)
}

#[target_feature(enable = "neon")]
fn first_repeat(text: &[u8], places: Range<usize>) -> Option<usize> {
    let word: [uint8x16_t; WORD] = std::array::from_fn(|byte| vdupq_n_u8(text[byte]));
    for start in places.clone().step_by(GROUP) {
        let Some(ahead) = text[start..].first_chunk::<{ GROUP + WORD }>() else {
            return Scalar.first_repeat(text, start..places.end);
        };
        let mut agreed = vdupq_n_u8(u8::MAX);
        for (byte, wanted) in word.into_iter().enumerate() {
            let found: [u8; GROUP] = *ahead[byte..].first_chunk().expect("it has a word to spare");
            agreed = vandq_u8(agreed, vceqq_u8(cast(found), wanted));
        }
        if let Some(element) = first_true(agreed) {
            return Some(start + element).filter(|&at| at < places.end);
        }
    }
    None
}

/// The first value that equals `bound` or, unless `EXACT`, lies below it.
#[target_feature(enable = "neon")]
fn first<const EXACT: bool>(values: &[u32], bound: u32) -> Option<usize> {
    let Some(last_group) = values.last_chunk::<GROUP>() else {
        return values.iter().position(|&value| value == bound || !EXACT && value < bound);
    };
    let bound = vdupq_n_u32(bound);
    let fits = |elements| -> uint8x16_t {
        cast(if EXACT { vceqq_u32(elements, bound) } else { vcleq_u32(elements, bound) })
    };
    let first_in = |group: &[u32; GROUP]| {
        let [a, b, c, d]: [uint32x4_t; 4] = cast(*group);
        // Taking every other byte twice leaves one for each value.
        first_true(vuzp1q_u8(vuzp1q_u8(fits(a), fits(b)), vuzp1q_u8(fits(c), fits(d))))
    };
    for (number, group) in values.as_chunks::<GROUP>().0.iter().enumerate() {
        if let Some(at) = first_in(group) {
            return Some(number * GROUP + at);
        }
    }
    first_in(last_group).map(|at| values.len() - GROUP + at)
}
