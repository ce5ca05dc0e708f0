//! Each base from the few before it, in one step of the range coder.
//!
//! A context keeps three *bounds*, which cut the range into the shares of the four bases. After
//! each base, all three move a little towards where they would be if that base were certain.

use crate::entropy::Coder;

/// The longest context. Its table still fits the L2 cache.
const MAX_ORDER: u32 = 7;
/// A context follows about this many of its last bases.
const MEMORY: usize = 1024;

/// `RATES[n]` is 65536 / (n + 8): a running mean that starts as if each base had been seen twice.
static RATES: [u16; MEMORY] = {
    let mut rates = [0; MEMORY];
    let mut seen = 0;
    while seen < MEMORY {
        rates[seen] = (65_536 / (seen + 8)) as u16;
        seen += 1;
    }
    rates
};

/// Where the bounds move after each base. They stay apart, so that no base becomes impossible.
const TARGETS: [[i32; 4]; 4] = {
    let [low, high] = [1 << 20, 1 << 30];
    [
        [high - 3 * low, high - 2 * low, high - low, 0],
        [low, high - 2 * low, high - low, 0],
        [low, 2 * low, high - low, 0],
        [low, 2 * low, 3 * low, 0],
    ]
};

/// Bounds have 30 bits, of which the coder takes the highest 16.
const SPARE_BITS: u32 = 14;
/// The three bounds, and how often the context has been seen. As one array, they fill one vector.
const NEW_CONTEXT: [i32; 4] = [1 << 28, 2 << 28, 3 << 28, 0];
const SEEN: usize = 3;
/// The order is such that each context comes up at least this often, on average.
const BASES_PER_CONTEXT: usize = 512;

pub fn code(coder: &mut impl Coder, bases: &mut [u8]) {
    let affordable_contexts = (bases.len() / BASES_PER_CONTEXT).max(4);
    let order = (affordable_contexts.ilog2() / 2).min(MAX_ORDER);
    let mut contexts = vec![NEW_CONTEXT; 1 << (2 * order)];
    let mask = contexts.len() - 1;
    let mut before = 0;
    for base in bases {
        let context = &mut contexts[before & mask];
        let bounds = std::array::from_fn(|bound| (context[bound] >> SPARE_BITS) as u16);
        let symbol = coder.quad(bounds, usize::from(*base));
        let seen = context[SEEN] as usize % MEMORY;
        for (bound, target) in context.iter_mut().zip(TARGETS[symbol & 3]) {
            *bound += ((target - *bound) >> 16) * i32::from(RATES[seen]);
        }
        context[SEEN] = (seen + 1).min(MEMORY - 1) as i32;
        *base = symbol as u8;
        before = before << 2 | symbol;
    }
}
