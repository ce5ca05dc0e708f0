//! Two layers of mixers.
//!
//! In the first layer, four mixers weigh the same inputs. Each takes its weights from a row that a
//! different context has chosen. The one mixer of the second layer weighs their four opinions.

use crate::entropy::{Coder, squash};

pub const INPUTS: usize = 32;
pub const CHOICES: usize = 4;
/// The sets of weights that each choice has.
pub const ROWS: usize = 256;
/// Log-odds lie within plus and minus this.
const MAX_ODDS: i32 = 3071;
const FIRST_WEIGHT: i32 = 5000;
/// The rates of learning are in 16ths. The second layer has `SECOND_RATE`. The first has
/// `LAST_RATE` plus an extra that starts as `EXTRA_RATE`, and has halved after `HALF_LIFE` times
/// 2^14 bits.
const SECOND_RATE: i32 = 2;
const LAST_RATE: i32 = 10;
const EXTRA_RATE: u32 = 56;
const HALF_LIFE: u32 = 64;
/// A mixer of the first layer does not learn from an error up to this, in 65536ths. Most errors are
/// that small, so this saves time.
const NEGLIGIBLE_ERROR: i32 = 512;

#[derive(Clone, Copy)]
#[repr(align(32))]
struct WeightRow([i32; INPUTS]);

pub struct Network {
    first: Vec<WeightRow>,
    second: [i32; CHOICES],
    /// The bits so far. No stream has 2^32.
    age: u32,
}

/// The weights are in 65536ths. The sum is kept in 32 bits, so that it takes few vector steps.
#[inline(always)]
fn weigh<const N: usize>(weights: &[i32; N], inputs: &[i32; N]) -> i32 {
    let terms =
        weights.iter().zip(inputs).map(|(weight, &input)| (weight >> 3).wrapping_mul(input));
    (terms.fold(0, i32::wrapping_add) >> 13).clamp(-MAX_ODDS, MAX_ODDS)
}

#[inline(always)]
fn train<const N: usize>(weights: &mut [i32; N], inputs: &[i32; N], step: i32) {
    for (weight, input) in weights.iter_mut().zip(inputs) {
        *weight = weight.wrapping_add((input * step + (1 << 15)) >> 16);
    }
}

impl Network {
    pub fn new() -> Self {
        let first = vec![WeightRow([FIRST_WEIGHT; INPUTS]); CHOICES * ROWS];
        Self { first, second: [65_536 / CHOICES as i32; CHOICES], age: 0 }
    }

    /// Codes `bit` by the mix of `inputs` under the weights in `rows`, and learns from it.
    #[inline(always)]
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        inputs: &[i32; INPUTS],
        rows: [usize; CHOICES],
        bit: bool,
    ) -> bool {
        let rows: [usize; CHOICES] = std::array::from_fn(|choice| choice * ROWS + rows[choice]);
        let mut opinions = [0; CHOICES];
        for (opinion, row) in opinions.iter_mut().zip(rows) {
            *opinion = weigh(&self.first[row].0, inputs);
        }
        let one = squash(weigh(&self.second, &opinions));
        let bit = coder.bit(one, bit);
        let error = |one: u32| (i32::from(bit) << 16) - one as i32;
        self.age += 1;
        let rate = LAST_RATE + (EXTRA_RATE * HALF_LIFE / (HALF_LIFE + (self.age >> 14))) as i32;
        train(&mut self.second, &opinions, (error(one) * SECOND_RATE) >> 4);
        for (opinion, row) in opinions.into_iter().zip(rows) {
            let error = error(squash(opinion));
            if error.abs() > NEGLIGIBLE_ERROR {
                train(&mut self.first[row].0, inputs, (error * rate) >> 4);
            }
        }
        bit
    }
}
