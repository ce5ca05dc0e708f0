//! The synchronizing set straight from its definition, as the tests' reference.

use super::{Strands, WORD, scalar};

pub fn is_periodic(stretch: &[u8], max_period: usize) -> bool {
    (1..=max_period).any(|period| stretch[period..] == stretch[..stretch.len() - period])
}

pub fn samples(text: &[u8], tau: usize, strands: Strands) -> Vec<u64> {
    let identify = |window: &[u8]| {
        let mixes = window.chunks_exact(WORD).map(|word| scalar::mix(strands, word));
        mixes.fold(0, |sum: u32, mix| sum.wrapping_mul(strands.radix()).wrapping_add(mix)) >> 1
    };
    let ids: Vec<Option<u32>> = text
        .windows(tau)
        .map(|window| (!is_periodic(window, tau / 3)).then(|| identify(window)))
        .collect();
    let is_sample = |ids: &[Option<u32>]| {
        let least = ids.iter().flatten().copied().min();
        least.is_some() && (least == ids[0] || least == ids[tau])
    };
    (0..).zip(ids.windows(tau + 1)).filter(|(_, ids)| is_sample(ids)).map(|(at, _)| at).collect()
}
