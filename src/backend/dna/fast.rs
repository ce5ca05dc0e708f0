//! Each base from the few before it, in one step of the range coder.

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

pub fn code(coder: &mut impl Coder, bases: &mut [u8]) {
    // Each context should come up some hundreds of times.
    let order = ((bases.len() >> 9).max(4).ilog2() / 2).min(MAX_ORDER);
    // Three bounds between the bases, in 30 bits, and how often the context has been seen.
    let mut contexts = vec![[1i32 << 28, 2 << 28, 3 << 28, 0]; 1 << (2 * order)];
    let (mask, mut before) = (contexts.len() - 1, 0);
    for base in bases {
        let context = &mut contexts[before & mask];
        let symbol = coder
            .quad(std::array::from_fn(|bound| (context[bound] >> 14) as u16), usize::from(*base));
        let seen = context[3] as usize % MEMORY;
        for (bound, target) in context.iter_mut().zip(TARGETS[symbol & 3]) {
            *bound += ((target - *bound) >> 16) * i32::from(RATES[seen]);
        }
        context[3] = (seen + 1).min(MEMORY - 1) as i32;
        *base = symbol as u8;
        before = before << 2 | symbol;
    }
}
