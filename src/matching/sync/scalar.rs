//! The portable kernel. Its loops work on fixed groups without early exits, so they vectorize.

use std::ops::Range;

use super::{BASE_CODES, CODE_SUM, HIGH_MIX, Kernel, LOW_MIX, Strands, WORD};

#[derive(Clone, Copy)]
pub struct Scalar;

/// Spreads the word at the start of `bytes` over 32 bits.
#[inline(always)]
pub fn mix(strands: Strands, bytes: &[u8]) -> u32 {
    let word = *bytes.first_chunk::<WORD>().expect("there is a word");
    let [low, high] = match strands {
        Strands::One => bytemuck::cast::<_, [[u8; 4]; 2]>(word).map(u32::from_le_bytes),
        Strands::Both => fold(word),
    };
    let sum = low.wrapping_mul(LOW_MIX).wrapping_add(high.wrapping_mul(HIGH_MIX));
    sum ^ (sum >> 15)
}

/// Two numbers that tell a word of bases from all others but its reverse complement.
///
/// The word is folded in the middle. On the other strand its halves change places and each code
/// changes sides, which leaves their difference as it is, and mirrors their sum.
#[inline(always)]
fn fold(word: [u8; WORD]) -> [u32; 2] {
    let [front, back]: [[u8; 4]; 2] =
        bytemuck::cast(word.map(|byte| BASE_CODES[usize::from(byte & 15)]));
    let (front, back) = (u32::from_le_bytes(front), u32::from_be_bytes(back));
    let mirrored_sum = u32::from_le_bytes([2 * CODE_SUM; 4]) - (front + back);
    [mirrored_sum.min(front + back), front.wrapping_sub(back)]
}

#[inline(always)]
fn first(values: &[u32], fits: impl Fn(u32) -> bool) -> Option<usize> {
    const GROUP: usize = 16;
    let misses = |group: &&[u32; GROUP]| !group.iter().fold(false, |hit, &value| hit | fits(value));
    let skipped = GROUP * values.as_chunks().0.iter().take_while(misses).count();
    values[skipped..].iter().position(|&value| fits(value)).map(|at| skipped + at)
}

impl Kernel for Scalar {
    fn roll(self, strands: Strands, text: &[u8], sums: &mut [u32]) {
        for (at, word) in (WORD..sums.len()).zip(text.windows(WORD)) {
            sums[at] =
                sums[at - WORD].wrapping_mul(strands.radix()).wrapping_add(mix(strands, word));
        }
    }

    fn first_repeat(self, text: &[u8], places: Range<usize>) -> Option<usize> {
        const GROUP: usize = 16;
        let may_repeat = |start: &usize| {
            text[*start..].first_chunk::<{ GROUP + WORD }>().is_none_or(|ahead| {
                let agrees = |at: usize| {
                    (0..WORD).fold(true, |all, byte| all & (ahead[at + byte] == text[byte]))
                };
                (0..GROUP).fold(false, |any, at| any | agrees(at))
            })
        };
        let start = places.clone().step_by(GROUP).find(may_repeat)?;
        (start..places.end).find(|&at| text[at..].starts_with(&text[..WORD]))
    }

    #[inline(always)]
    fn identify(self, starts: &[u32], ends: &[u32], power: u32, ids: &mut [u32]) {
        for ((id, start), end) in ids.iter_mut().zip(starts).zip(ends) {
            *id = end.wrapping_sub(start.wrapping_mul(power)) >> 1;
        }
    }

    #[inline(always)]
    fn minimum(self, values: &[u32]) -> u32 {
        values.iter().fold(u32::MAX, |least, &value| least.min(value))
    }

    fn first_at_most(self, values: &[u32], bound: u32) -> Option<usize> {
        first(values, |value| value <= bound)
    }

    fn first_equal(self, values: &[u32], wanted: u32) -> Option<usize> {
        first(values, |value| value == wanted)
    }
}
