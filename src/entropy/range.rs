//! A range coder with a 64-bit range, refilled 32 bits at a time so that refills are rare.
//!
//! The coded bytes are the digits of one long number. Each symbol narrows the interval in which
//! that number may lie, in proportion to its probability. Only a 64-bit window on the interval is
//! kept. Between symbols its width, the *range*, is at least 2^32, so no 16-bit probability rounds
//! to 0.

use std::hint::select_unpredictable as select;

/// One direction of the range coder.
///
/// Each method takes the value to encode and returns the value coded. A decoder ignores the
/// value that it is given.
pub trait Coder {
    /// Codes a bit that is set with probability `one / 65536`, where `0 < one < 65536`.
    fn bit(&mut self, one: u32, bit: bool) -> bool;

    /// Codes a symbol below 4. Symbol `s` owns `bounds[s - 1]..bounds[s]` of `0..65536`, so the
    /// bounds must rise strictly within that range.
    fn quad(&mut self, bounds: [u16; 3], symbol: usize) -> usize;

    /// Codes a value below `1 << count`, where `count` is at most 16, in exactly `count` bits.
    fn uniform(&mut self, count: u32, value: u64) -> u64;

    /// Codes the low `count` bits of `value`, highest first, at one bit each.
    #[inline]
    fn plain_bits(&mut self, mut count: u32, value: u64) -> u64 {
        let mut coded = 0;
        while count > 0 {
            let step = count.min(16);
            count -= step;
            coded = coded << step | self.uniform(step, (value >> count) & ((1 << step) - 1));
        }
        coded
    }
}

const REFILL_BELOW: u64 = 1 << 32;

/// Where each of four symbols starts within `range`, and where the last one ends.
#[inline(always)]
fn quad_edges(range: u64, bounds: [u16; 3]) -> [u64; 5] {
    let [first, second, third] = bounds.map(|bound| (range >> 16) * u64::from(bound));
    [0, first, second, third, range]
}

pub struct RangeEncoder {
    /// The start of the interval, after the digits in `out`. An overflow carries into those.
    low: u64,
    range: u64,
    out: Vec<u8>,
}

impl RangeEncoder {
    pub fn new() -> Self {
        Self { low: 0, range: u64::MAX, out: Vec::new() }
    }

    /// Keeps the `range` values of the interval that follow its first `skip`.
    #[inline(always)]
    fn narrow(&mut self, skip: u64, range: u64) {
        let (low, carry) = self.low.overflowing_add(skip);
        if carry {
            propagate_carry(&mut self.out);
        }
        self.low = low;
        self.range = range;
        if range < REFILL_BELOW {
            self.out.extend_from_slice(&((low >> 32) as u32).to_be_bytes());
            self.low <<= 32;
            self.range <<= 32;
        }
    }

    /// The coded bytes, without the final zeros that the decoder supplies itself.
    pub fn finish(mut self) -> Vec<u8> {
        // The range is at least 2^32, so it holds a value whose low half is zero.
        self.narrow(REFILL_BELOW - 1, 1);
        while self.out.pop_if(|byte| *byte == 0).is_some() {}
        self.out
    }
}

#[cold]
fn propagate_carry(out: &mut [u8]) {
    for byte in out.iter_mut().rev() {
        *byte = byte.wrapping_add(1);
        if *byte != 0 {
            break;
        }
    }
}

impl Coder for RangeEncoder {
    #[inline(always)]
    fn bit(&mut self, one: u32, bit: bool) -> bool {
        let bound = (self.range >> 16) * u64::from(one);
        self.narrow(select(bit, 0, bound), select(bit, bound, self.range - bound));
        bit
    }

    #[inline(always)]
    fn quad(&mut self, bounds: [u16; 3], symbol: usize) -> usize {
        let edges = quad_edges(self.range, bounds);
        self.narrow(edges[symbol & 3], edges[(symbol & 3) + 1] - edges[symbol & 3]);
        symbol
    }

    #[inline(always)]
    fn uniform(&mut self, count: u32, value: u64) -> u64 {
        self.narrow((self.range >> count) * value, self.range >> count);
        value
    }
}

/// Decodes any bytes without failing: damage shows in what the model makes of them.
pub struct RangeDecoder<'a> {
    /// How far the coded number lies above the start of the interval.
    code: u64,
    range: u64,
    input: &'a [u8],
}

impl<'a> RangeDecoder<'a> {
    pub fn new(input: &'a [u8]) -> Self {
        let mut decoder = Self { code: 0, range: u64::MAX, input };
        decoder.code = decoder.next_word() << 32 | decoder.next_word();
        decoder
    }

    /// The next 32 bits. Zeros follow the end of the input.
    #[inline(always)]
    fn next_word(&mut self) -> u64 {
        if let Some((word, rest)) = self.input.split_first_chunk() {
            self.input = rest;
            return u32::from_be_bytes(*word).into();
        }
        let tail = std::mem::take(&mut self.input);
        (0..4).fold(0, |word, place| word << 8 | u64::from(*tail.get(place).unwrap_or(&0)))
    }

    #[inline(always)]
    fn narrow(&mut self, skip: u64, range: u64) {
        self.code -= skip;
        self.range = range;
        if range < REFILL_BELOW {
            self.code = self.code << 32 | self.next_word();
            self.range <<= 32;
        }
    }
}

impl Coder for RangeDecoder<'_> {
    #[inline(always)]
    fn bit(&mut self, one: u32, _: bool) -> bool {
        let bound = (self.range >> 16) * u64::from(one);
        let bit = self.code < bound;
        self.narrow(select(bit, 0, bound), select(bit, bound, self.range - bound));
        bit
    }

    #[inline(always)]
    fn quad(&mut self, bounds: [u16; 3], _: usize) -> usize {
        let edges = quad_edges(self.range, bounds);
        let symbol: usize = edges[1..4].iter().map(|&edge| usize::from(self.code >= edge)).sum();
        self.narrow(edges[symbol], edges[symbol + 1] - edges[symbol]);
        symbol
    }

    #[inline(always)]
    fn uniform(&mut self, count: u32, _: u64) -> u64 {
        let step = self.range >> count;
        let value = (self.code / step).min((1 << count) - 1);
        self.narrow(step * value, step);
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn code_all(coder: &mut impl Coder, steps: &[(u32, bool, usize)]) -> Vec<(u32, bool, usize)> {
        let code = |&(one, bit, symbol)| {
            assert_eq!(coder.plain_bits(17, u64::from(one)), u64::from(one));
            (one, coder.bit(one, bit), coder.quad([1, 30_000, 65_535], symbol))
        };
        steps.iter().map(code).collect()
    }

    proptest! {
        #[test]
        fn decodes_what_was_encoded(
            steps in prop::collection::vec((1..65_536u32, any::<bool>(), 0..4usize), 0..400),
        ) {
            let mut encoder = RangeEncoder::new();
            code_all(&mut encoder, &steps);
            let blank: Vec<_> = steps.iter().map(|step| (step.0, false, 0)).collect();
            prop_assert_eq!(code_all(&mut RangeDecoder::new(&encoder.finish()), &blank), steps);
        }
    }
}
