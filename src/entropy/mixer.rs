//! Logistic mixing: several predictions of one bit, weighted by how well each has done.
//!
//! Each probability is *stretched* to its log-odds, where a confident opinion is a large number.
//! The weighted sum of those is *squashed* back to a probability. Once the bit is known, each
//! weight moves by its input times the error: one step of gradient descent on the cost of coding.

use super::Coder;

/// Log-odds are in 256ths and lie within plus and minus this.
const MAX_STRETCH: i32 = 3071;

/// The logistic function at the log-odds -12, -11.5, ..., 0, in 65536ths.
const KNOTS: [i32; 25] = [
    1, 1, 1, 2, 3, 5, 8, 13, 22, 36, 60, 98, 162, 267, 439, 720, 1179, 1921, 3108, 4971, 7812,
    11955, 17625, 24743, 32768,
];

/// Knots are half a unit of log-odds apart.
const KNOT_SPACING: usize = 128;

/// Straight lines between the knots, and their mirror image for positive log-odds.
static SQUASH: [u16; 2 * MAX_STRETCH as usize + 1] = {
    let mut table = [1 << 15; 2 * MAX_STRETCH as usize + 1];
    let mut step = 1;
    while step <= MAX_STRETCH as usize {
        let knot = step / KNOT_SPACING;
        let within = (step % KNOT_SPACING) as i32;
        let one = KNOTS[knot] + (KNOTS[knot + 1] - KNOTS[knot]) * within / KNOT_SPACING as i32;
        table[step - 1] = one as u16;
        table[table.len() - step] = (65_536 - one) as u16;
        step += 1;
    }
    table
};

/// The inverse of `SQUASH`, at the middle of each group of 16 probabilities.
static STRETCH: [i16; 4096] = {
    let mut table = [0; 4096];
    let mut slot = 0;
    let mut step = 0;
    while slot < table.len() {
        while (SQUASH[step] as usize) < slot * 16 + 8 {
            step += 1;
        }
        table[slot] = (step as i32 - MAX_STRETCH) as i16;
        slot += 1;
    }
    table
};

/// The probability, in 65536ths, of the log-odds `stretched`.
#[inline(always)]
pub fn squash(stretched: i32) -> u32 {
    SQUASH[(stretched.clamp(-MAX_STRETCH, MAX_STRETCH) + MAX_STRETCH) as usize].into()
}

/// The log-odds of the probability `one / 65536`.
#[inline(always)]
pub fn stretch(one: u32) -> i32 {
    STRETCH[(one >> 4) as usize & 4095].into()
}

/// One set of weights for `N` log-odds, in 65536ths.
#[derive(Clone, Copy, Debug)]
pub struct Mixer<const N: usize>([i32; N]);

impl<const N: usize> Mixer<N> {
    /// A mixer that starts as the mean of its inputs.
    pub const NEW: Self = Self([65_536 / N as i32; N]);

    /// Codes `bit` by the mix of `inputs`, and learns from it. A larger `inertia` learns slower.
    #[inline(always)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        inputs: [i32; N],
        bit: bool,
        inertia: u32,
    ) -> bool {
        let terms = self.0.iter().zip(inputs);
        let sum: i64 = terms.map(|(&weight, input)| i64::from(weight) * i64::from(input)).sum();
        let one = squash((sum >> 16) as i32);
        let bit = coder.bit(one, bit);
        let error = (i32::from(bit) << 16) - one as i32;
        let rounding = 1 << (inertia - 1);
        for (weight, input) in self.0.iter_mut().zip(inputs) {
            *weight = weight.wrapping_add((input * error + rounding) >> inertia);
        }
        bit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn squash_follows_the_logistic_function_and_stretch_inverts_it() {
        for stretched in -1500..=1500 {
            let exact = 65_536.0 / (1.0 + (-f64::from(stretched) / 256.0).exp());
            assert!((f64::from(squash(stretched)) - exact).abs() < 250.0);
            assert!((stretch(squash(stretched)) - stretched).abs() <= 16);
        }
        assert_eq!((squash(i32::MIN), squash(i32::MAX)), (1, 65_535));
    }
}
