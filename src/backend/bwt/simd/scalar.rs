//! The vector operations, one item at a time. These are their definitions.

use std::array::from_fn;

use super::Quad;

/// How often `byte` occurs in `line` before `limit`, which is below 64, and in all of it.
pub fn count_equal(line: &[u8; 64], byte: u8, limit: usize) -> (usize, usize) {
    let count = |bytes: &[u8]| bytes.iter().filter(|&&other| other == byte).count();
    (count(&line[..limit]), count(line))
}

/// A bit for each of `bytes` that is at least `bound`.
pub fn at_least(bytes: [u8; 16], bound: u8) -> u32 {
    bytes.iter().rfold(0, |bits, &byte| bits << 1 | u32::from(byte >= bound))
}

/// A bit for each of `bytes` that is `byte`.
pub fn equal(bytes: [u8; 16], byte: u8) -> u32 {
    bytes.iter().rfold(0, |bits, &other| bits << 1 | u32::from(other == byte))
}

/// The wrapping sums.
pub fn add(left: Quad, right: Quad) -> Quad {
    from_fn(|element| left[element].wrapping_add(right[element]))
}

/// Each input, which fits 16 bits, times the high half of its weight.
pub fn weigh(inputs: Quad, weights: Quad) -> Quad {
    from_fn(|element| inputs[element] * (weights[element] >> 16))
}

/// Each input, which fits 16 bits, times a quarter of `factor`.
pub fn scale(inputs: Quad, factor: i16) -> Quad {
    inputs.map(|input| (input * i32::from(factor)) >> 2)
}

/// The odds of the 15-bit probability in each high half, as 256ths of a binary logarithm that is
/// linear between the powers of two.
pub fn odds(counters: Quad) -> Quad {
    let log = |value: i32| ((value.ilog2() as i32) << 15) + (value << (15 - value.ilog2()));
    counters.map(|counter| (log((counter >> 16) + 1) - log((1 << 15) - (counter >> 16))) >> 7)
}

/// Moves both 15-bit halves of each counter toward those of its goal, by as many 65536ths of the
/// way as its low half says.
pub fn approach(counters: Quad, goals: Quad) -> Quad {
    from_fn(|element| {
        let counter = counters[element];
        let goal = goals[element];
        let rate = counter & 0xffff;
        let step = |from: i32, to: i32| from + (((to - from) * rate) >> 16);
        step(counter >> 16, goal >> 16) << 16 | step(rate, goal & 0xffff)
    })
}
