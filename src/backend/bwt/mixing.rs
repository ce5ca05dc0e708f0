//! Predicts one kind of bit from many contexts.
//!
//! Some contexts select counters, whose log-odds are the inputs. Others select sets of weights,
//! which are added up and learn together: nearly as good as a mixer for each, and far cheaper.

use super::simd::{Quad, add, approach, odds, scale, weigh};
use crate::entropy::{Coder, squash};

/// A counter has a probability of 15 bits in its high half, and its learning rate in the low half.
/// The rate falls by the same rule as the probability moves, so four counters learn in one step.
const NEW_COUNTER: i32 = EVEN_CHANCE << 16 | FIRST_RATE;
const EVEN_CHANCE: i32 = 1 << 14;
const CERTAINTY: i32 = 0x7fff;
/// In 65536ths: the first bit moves a counter three eighths of the way.
const FIRST_RATE: i32 = 24_576;

/// The last input is constant, so that a set of weights can also predict by itself. This counter
/// never learns, and yields it.
const BIAS: i32 = 28_000 << 16;

/// The weights of the counters start with this sum, in 4096ths: about ln 2, which turns their
/// binary logarithms into the natural ones of `squash`.
const FIRST_WEIGHTS: i32 = 2700;

/// One of `size` situations.
#[derive(Clone, Copy)]
pub struct BitContext {
    index: usize,
    size: usize,
}

/// The context of `value`, which is below `size`.
#[inline(always)]
pub fn by(value: usize, size: usize) -> BitContext {
    debug_assert!(value < size);
    BitContext { index: value, size }
}

impl BitContext {
    /// This context, told apart further by `value`, which is below `size`.
    #[inline(always)]
    pub fn and(self, value: usize, size: usize) -> Self {
        debug_assert!(value < size);
        Self { index: self.index * size + value, size: self.size * size }
    }
}

/// All contexts of one bit. Their sizes must be the same for every bit of a predictor.
pub struct BitContexts<const COUNTERS: usize, const SETS: usize> {
    /// The contexts that select counters. Each comes with its memory: about how many bits, at least
    /// 3, its counters average over once they have settled.
    pub counters: [(BitContext, u8); COUNTERS],
    /// The contexts that select sets of weights.
    pub sets: [BitContext; SETS],
    /// How fast the weights learn. It is below 1024, so that a step fits 16 bits.
    pub rate: i32,
}

/// Has `4 * VECTORS` inputs: the counters, and the bias.
pub struct Predictor<const VECTORS: usize> {
    counters: Vec<i32>,
    /// What was learned on top of the first weights, in units of 2^-28.
    weights: Vec<[Quad; VECTORS]>,
}

impl<const VECTORS: usize> Predictor<VECTORS> {
    /// A predictor for contexts like `sample`.
    pub fn new<const C: usize, const S: usize>(sample: &BitContexts<C, S>) -> Self {
        const { assert!(C + 1 == 4 * VECTORS && VECTORS <= 4) };
        Self {
            counters: vec![NEW_COUNTER; places(sample.counters.map(|(context, _)| context)).1],
            weights: vec![[[0; 4]; VECTORS]; places(sample.sets).1],
        }
    }

    #[inline(always)]
    pub fn code<const C: usize, const S: usize>(
        &mut self,
        coder: &mut impl Coder,
        contexts: BitContexts<C, S>,
        bit: bool,
    ) -> bool {
        // Cut to their constant lengths, the tables need few checks of bounds.
        let (slots, slot_count) = places(contexts.counters.map(|(context, _)| context));
        let (sets, set_count) = places(contexts.sets);
        let counters = &mut self.counters[..slot_count];
        let weights = &mut self.weights[..set_count];

        // Predict.
        let mut states = [[BIAS; 4]; VECTORS];
        for (state, slot) in states.as_flattened_mut().iter_mut().zip(slots) {
            *state = counters[slot];
        }
        let inputs = states.map(odds);
        let mut mixed = [[(FIRST_WEIGHTS / C as i32) << 16; 4]; VECTORS];
        mixed[VECTORS - 1][3] = 0;
        for set in sets {
            add_all(&mut mixed, &weights[set]);
        }
        let terms = (0..VECTORS).fold([0; 4], |sum, at| add(sum, weigh(inputs[at], mixed[at])));
        // An input is below 2^12 and a weight at most 2^15, so that 16 terms fit.
        let one = squash(terms.iter().sum::<i32>() >> 12);
        let bit = coder.bit(one, bit);

        // Move the weights of every set against the error, which is in 65536ths. Times a rate below
        // 2^10 and divided by 2^11, rounded, it fits 16 bits.
        let error = (i32::from(bit) << 16) - one as i32;
        let step = (error * contexts.rate + (1 << 10)) >> 11;
        let change = inputs.map(|inputs| scale(inputs, step as i16));
        for set in sets {
            add_all(&mut weights[set], &change);
        }

        // Move each counter towards the bit, and its rate towards the one at which it settles.
        let mut last_rates = [[0; 4]; VECTORS];
        for (rate, (_, memory)) in last_rates.as_flattened_mut().iter_mut().zip(contexts.counters) {
            *rate = 65_536 / i32::from(memory);
        }
        let outcome = [i32::from(bit) * (CERTAINTY << 16); 4];
        for (states, last_rates) in states.iter_mut().zip(last_rates) {
            *states = approach(*states, add(outcome, last_rates));
        }
        for (&state, slot) in states.as_flattened().iter().zip(slots) {
            counters[slot] = state;
        }
        bit
    }
}

/// Where each context lies when their tables are laid end to end, and where the last ends.
#[inline(always)]
fn places<const N: usize>(contexts: [BitContext; N]) -> ([usize; N], usize) {
    let mut places = [0; N];
    let mut start = 0;
    for (place, context) in places.iter_mut().zip(contexts) {
        *place = start + context.index;
        start += context.size;
    }
    (places, start)
}

#[inline(always)]
fn add_all<const VECTORS: usize>(sums: &mut [Quad; VECTORS], terms: &[Quad; VECTORS]) {
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum = add(*sum, term);
    }
}
