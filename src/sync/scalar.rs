//! The portable kernel. Its loops work on fixed groups without early exits, so they vectorize.

use super::{BASE, HIGH_MIX, Kernel, LOW_MIX, WORD};

#[derive(Clone, Copy)]
pub struct Scalar;

/// Spreads the word at the start of `bytes` over 32 bits.
#[inline(always)]
pub fn mix(bytes: &[u8]) -> u32 {
    let low = u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]);
    let high = u32::from_le_bytes([bytes[4], bytes[5], bytes[6], bytes[7]]);
    let sum = low.wrapping_mul(LOW_MIX).wrapping_add(high.wrapping_mul(HIGH_MIX));
    sum ^ (sum >> 15)
}

#[inline(always)]
fn first(values: &[u32], fits: impl Fn(u32) -> bool) -> Option<usize> {
    const GROUP: usize = 16;
    let misses = |group: &&[u32; GROUP]| !group.iter().fold(false, |hit, &value| hit | fits(value));
    let skipped = GROUP * values.as_chunks().0.iter().take_while(misses).count();
    values[skipped..].iter().position(|&value| fits(value)).map(|at| skipped + at)
}

impl Kernel for Scalar {
    fn roll(self, text: &[u8], mixes: &mut [u32], sums: &mut [u32]) {
        for (mixed, word) in mixes.iter_mut().zip(text.windows(WORD)) {
            *mixed = mix(word);
        }
        let sums = &mut sums[..mixes.len() + WORD];
        for (at, &mixed) in mixes.iter().enumerate() {
            sums[at + WORD] = sums[at].wrapping_mul(BASE).wrapping_add(mixed);
        }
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
