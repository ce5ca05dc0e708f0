//! A table of counters that is addressed by hashed contexts, and the mix of several of them.
//!
//! A context is hashed once for a symbol, and the symbol's decisions use the counters that follow
//! that slot, so they mostly share a cache line. Collisions are not detected: they cost a little
//! size, and are the same in both directions.

use super::{Coder, Counter, Mixer, stretch};

/// The counters settle as far as they can: these streams change slowly.
const MEMORY: u8 = 255;

/// Folds `value` into the hash `seed`.
#[inline(always)]
pub fn hash(seed: u32, value: u32) -> u32 {
    (seed.rotate_left(13) ^ value).wrapping_add(1).wrapping_mul(0x9e37_79b1)
}

/// Where the counters of `N` contexts start. Each decision of a symbol lies a little further on.
#[derive(Clone, Copy)]
pub struct Slots<const N: usize>([usize; N]);

/// Predicts bits from `N` contexts. One context is used as it is, and more are mixed.
pub struct ContextModel<'a, const N: usize> {
    counters: &'a mut [Counter],
    table_bits: u32,
    /// Each set has `N + 1` mixers. The number of counters that have learned anything chooses among
    /// them, since the opinion of a new counter is worth nothing.
    mixers: Vec<Mixer<N>>,
}

impl<'a, const N: usize> ContextModel<'a, N> {
    /// The mixers learn slowly, as the counters do.
    const INERTIA: u32 = 15;

    /// A model in `counters`, whose number is a power of two and whose values do not matter.
    pub fn new(counters: &'a mut [Counter], sets: usize) -> Self {
        counters.fill(Counter::NEW);
        Self {
            table_bits: counters.len().ilog2(),
            counters,
            mixers: vec![Mixer::NEW; sets * (N + 1)],
        }
    }

    #[inline(always)]
    pub fn slots(&self, contexts: [u32; N]) -> Slots<N> {
        let slot = |input: usize| hash(contexts[input], input as u32) >> (32 - self.table_bits);
        Slots(std::array::from_fn(|input| slot(input) as usize))
    }

    /// Codes the decision `node` of a symbol, with the mixers of `set`.
    #[inline(always)]
    pub fn bit(
        &mut self,
        coder: &mut impl Coder,
        slots: Slots<N>,
        node: usize,
        set: usize,
        bit: bool,
    ) -> bool {
        let mask = self.counters.len() - 1;
        let places = slots.0.map(|slot| (slot + node) & mask);
        if N == 1 {
            return self.counters[places[0]].code(coder, bit, MEMORY);
        }
        let counters = places.map(|place| self.counters[place]);
        let known = counters.iter().filter(|counter| counter.seen() > 1).count();
        let inputs = counters.map(|counter| stretch(counter.one()));
        let bit = self.mixers[set * (N + 1) + known].code(coder, inputs, bit, Self::INERTIA);
        for place in places {
            self.counters[place].update(bit, MEMORY);
        }
        bit
    }

    /// Codes the low `depth` bits of `value`, highest first.
    #[inline(always)]
    pub fn symbol(
        &mut self,
        coder: &mut impl Coder,
        slots: Slots<N>,
        set: usize,
        depth: u32,
        value: u8,
    ) -> u8 {
        let mut node = 1;
        for place in (0..depth).rev() {
            node =
                node << 1 | usize::from(self.bit(coder, slots, node, set, value >> place & 1 == 1));
        }
        (node - (1 << depth)) as u8
    }
}
