//! An adaptive probability that learns fast at first and then settles.

use super::Coder;

/// `RATES[n]` is 65536 / (n + 1.5): the step that keeps a running mean of `n` bits.
const RATES: [u16; 256] = {
    let mut rates = [0; 256];
    let mut seen = 0;
    while seen < rates.len() {
        rates[seen] = (131_072 / (2 * seen + 3)) as u16;
        seen += 1;
    }
    rates
};

/// The probability that the next bit in one context is set.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Counter {
    one: u16,
    seen: u8,
    _padding: u8,
}

impl Counter {
    pub const NEW: Self = Self { one: 1 << 15, seen: 1, _padding: 0 };

    /// The probability in 65536ths. Steps round down, so it is never 0.
    #[inline(always)]
    pub fn one(self) -> u32 {
        self.one.into()
    }

    /// How far the counter has settled: 1 when new, and at most the `memory` of its updates.
    #[inline(always)]
    pub fn seen(self) -> u8 {
        self.seen
    }

    /// Learns `bit`. The counter follows about the last `memory` bits.
    #[inline(always)]
    pub fn update(&mut self, bit: bool, memory: u8) {
        let one = self.one();
        let rate = u32::from(RATES[usize::from(self.seen)]);
        let up = one + (((65_535 - one) * rate) >> 16);
        let down = one - ((one * rate) >> 16);
        self.one = std::hint::select_unpredictable(bit, up, down) as u16;
        self.seen += u8::from(self.seen < memory);
    }

    /// Codes `bit` by this counter alone, and learns it.
    #[inline(always)]
    pub fn code(&mut self, coder: &mut impl Coder, bit: bool, memory: u8) -> bool {
        let bit = coder.bit(self.one(), bit);
        self.update(bit, memory);
        bit
    }
}
