//! An adaptive probability that is finer than a counter, and of which many learn in one vector
//! step.

/// A probability in the upper 20 bits, and below it the rate at which it learns, in 4096ths.
#[derive(Clone, Copy)]
pub struct Estimate(u32);

impl Estimate {
    const RATE_BITS: u32 = 12;
    const CERTAINTY: i32 = (1 << 20) - 1;
    const FIRST_RATE: u32 = 1600;
    const LAST_RATE: i32 = 8;
    pub const NEW: Self = Self(1 << 31 | Self::FIRST_RATE);

    /// The probability of a 1, in 65536ths.
    #[inline(always)]
    pub fn one(self) -> u32 {
        self.0 >> 16
    }

    #[inline(always)]
    pub fn after(self, bit: bool) -> Self {
        let one = (self.0 >> Self::RATE_BITS) as i32;
        let rate = (self.0 % (1 << Self::RATE_BITS)) as i32;
        let one = one + (((i32::from(bit) * Self::CERTAINTY - one) * rate) >> Self::RATE_BITS);
        // From 1 / n to about 1 / (n + 2), which keeps something like a running mean.
        let rate = Self::LAST_RATE.max(rate - 1 - ((rate * rate) >> (Self::RATE_BITS + 1)));
        Self((one as u32) << Self::RATE_BITS | rate as u32)
    }
}
