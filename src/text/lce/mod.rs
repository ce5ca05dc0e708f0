//! Longest common extensions (the paper's LCE), by comparing bytes.

#[cfg(target_arch = "x86_64")]
mod avx2;

use crate::support::prefetch::{LINE, prefetch};

/// How far ahead a long comparison loads. The processor's own guess starts too late for matches
/// of a few kilobytes.
const LEAD: usize = 8 * LINE;

#[inline(always)]
fn difference(a: &[u8; 8], b: &[u8; 8]) -> u64 {
    u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b)
}

/// The length of the common prefix of `a` and `b`.
#[inline]
pub fn forward(a: &[u8], b: &[u8]) -> usize {
    // Most candidates fail at once, so the first word goes without a loop.
    match a.first_chunk().zip(b.first_chunk()).map(|(a, b)| difference(a, b)) {
        Some(bits) if bits != 0 => bits.trailing_zeros() as usize / 8,
        _ => forward_far(a, b),
    }
}

/// Whether two cache lines differ, without a branch or a call.
#[inline(always)]
fn differ(a: &[u8; LINE], b: &[u8; LINE]) -> bool {
    a.iter().zip(b).fold(0, |bits, (a, b)| bits | (a ^ b)) != 0
}

fn forward_far(a: &[u8], b: &[u8]) -> usize {
    #[cfg(target_arch = "x86_64")]
    if let Some(len) = avx2::forward(a, b) {
        return len;
    }
    let mut len = 0;
    for (line_a, line_b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        if differ(line_a, line_b) {
            break;
        }
        // The lead builds up at two cache lines a step, so that a short match wastes little.
        for side in [a, b] {
            let next = len + (len + 2 * LINE).min(LEAD);
            prefetch(side, next);
            prefetch(side, next + LINE);
        }
        len += LINE;
    }
    for (a, b) in a[len..].as_chunks().0.iter().zip(b[len..].as_chunks().0) {
        match difference(a, b) {
            0 => len += 8,
            bits => return len + bits.trailing_zeros() as usize / 8,
        }
    }
    len + a[len..].iter().zip(&b[len..]).take_while(|(a, b)| a == b).count()
}

/// The length of the common suffix of `a` and `b`.
#[inline]
pub fn backward(a: &[u8], b: &[u8]) -> usize {
    #[cfg(target_arch = "x86_64")]
    if let Some(len) = avx2::backward(a, b) {
        return len;
    }
    let lines = a.as_rchunks().1.iter().rev().zip(b.as_rchunks().1.iter().rev());
    let mut len = LINE * lines.take_while(|(a, b)| !differ(a, b)).count();
    let (rest_a, rest_b) = (&a[..a.len() - len], &b[..b.len() - len]);
    for (a, b) in rest_a.as_rchunks().1.iter().rev().zip(rest_b.as_rchunks().1.iter().rev()) {
        match difference(a, b) {
            0 => len += 8,
            bits => return len + bits.leading_zeros() as usize / 8,
        }
    }
    let rest = a[..a.len() - len].iter().rev().zip(b[..b.len() - len].iter().rev());
    len + rest.take_while(|(a, b)| a == b).count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn equals_the_bytewise_count(a in 0..200usize, b in 0..200usize, flaw in 0..200usize) {
            let (a, mut b) = (vec![7; a], vec![7; b]);
            if let Some(byte) = b.get_mut(flaw) {
                *byte = 8;
            }
            let equal = |(a, b): &(&u8, &u8)| a == b;
            prop_assert_eq!(forward(&a, &b), a.iter().zip(&b).take_while(equal).count());
            let from_the_end = a.iter().rev().zip(b.iter().rev());
            prop_assert_eq!(backward(&a, &b), from_the_end.take_while(equal).count());
        }
    }
}
