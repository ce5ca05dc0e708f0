//! The `amino` backend: proteins, each letter from the two before it and from a related protein.
//!
//! Amino acids hardly depend on their neighbours, so block sorting spends more on them than their
//! frequencies ask. What does help is a relative, even one with half its letters changed, which is
//! too distant for the parser. A short seed proposes one, and it is followed for as long as no
//! other agrees better with the latest letters. The model learns which letter replaces which.

use super::byte_model::ByteModel;
use crate::entropy::{Coder, ContextModel, hash};
use crate::support::error::Result;
use crate::support::memory::Memory;

/// The letters in the order of their symbols, with like ones together.
const LETTERS: &[u8; 31] = b"ILVMFYWCAGSTPNDEKRQHXBZUOJ*-.?\n";
/// The symbol of any other byte, which follows in full.
const OTHER: u8 = LETTERS.len() as u8;
const SYMBOL_BITS: u32 = 5;

static SYMBOLS: [u8; 256] = {
    let mut symbols = [OTHER; 256];
    let mut symbol = 0;
    while symbol < LETTERS.len() {
        symbols[LETTERS[symbol] as usize] = symbol as u8;
        symbol += 1;
    }
    symbols
};

/// The letters of a seed. With fewer, chance crowds out the relatives.
const SEED_LEN: u32 = 5;
/// A relative is judged by so many of the latest letters.
const WINDOW: usize = 32;
/// The contexts are few, so their counters stay in the cache.
const COUNTER_BITS: u32 = 17;
/// The grades of agreement, each of which has its own mixers.
const GRADES: usize = WINDOW / 2 + 1;

pub struct Amino;

/// A bit for each of the [`WINDOW`] bytes before `first` and `second`, set where they agree. The
/// latest is the lowest.
#[inline]
fn agreement(bytes: &[u8], first: usize, second: usize) -> u32 {
    let window = |end: usize| bytes[..end].last_chunk::<WINDOW>().expect("no seed is that early");
    let words = window(first).as_chunks().0.iter().zip(window(second).as_chunks().0);
    words.fold(0, |bits, (first, second)| {
        const LOW_BITS: u64 = u64::MAX / 255 * 0x7f;
        /// Gathers the low bit of each byte in the top byte.
        const GATHER: u64 = 0x0102_0408_1020_4080;
        let difference = u64::from_be_bytes(*first) ^ u64::from_be_bytes(*second);
        let equal = !(((difference & LOW_BITS) + LOW_BITS) | difference | LOW_BITS) >> 7;
        bits << 8 | (equal.wrapping_mul(GATHER) >> 56) as u32
    })
}

impl ByteModel for Amino {
    fn code(coder: &mut impl Coder, bytes: &mut [u8], memory: &Memory) -> Result<()> {
        let mut counters = memory.zeros(1 << COUNTER_BITS)?;
        let mut model = ContextModel::<3>::new(&mut counters, GRADES + 1);
        let seed_bits = (bytes.len().max(1).ilog2() + 1).clamp(12, 22);
        // Where the letter after each seed last was, or 0.
        let mut seeds = memory.zeros::<u32>(1 << seed_bits)?;
        // The symbols so far, the latest lowest.
        let mut before = 0u32;
        // The place of the relative's next letter, and its agreement.
        let mut relative = 0;
        let mut agreed = 0u32;
        for at in 0..bytes.len() {
            let guess = if at == 0 { 0 } else { SYMBOLS[usize::from(bytes[relative])] };
            let grade = agreed.count_ones() / 2;
            // The last two guesses, and the eight before them.
            let lately = agreed & 3 | ((agreed >> 2 & 0xff).count_ones() / 2) << 2;
            let slots = model.slots([
                before & ((1 << SYMBOL_BITS) - 1),
                u32::from(guess) | grade << SYMBOL_BITS,
                u32::from(guess) | lately << SYMBOL_BITS,
            ]);
            let symbol = SYMBOLS[usize::from(bytes[at])];
            let symbol = model.symbol(coder, slots, grade as usize, SYMBOL_BITS, symbol);
            bytes[at] = match LETTERS.get(usize::from(symbol)) {
                Some(&letter) => letter,
                None => model.symbol(coder, model.slots([u32::MAX; 3]), GRADES, 8, bytes[at]),
            };
            before = before << SYMBOL_BITS | u32::from(symbol);
            agreed = agreed << 1 | u32::from(symbol == guess);
            relative += usize::from(at > 0);

            let next = at + 1;
            if next >= WINDOW {
                let seed =
                    hash(0, before & ((1 << (SEED_LEN * SYMBOL_BITS)) - 1)) >> (32 - seed_bits);
                let proposed = std::mem::replace(&mut seeds[seed as usize], next as u32) as usize;
                if proposed != 0 && proposed != relative {
                    let rival = agreement(bytes, proposed, next);
                    if rival.count_ones() > agreed.count_ones() {
                        relative = proposed;
                        agreed = rival;
                    }
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agreement_has_a_bit_for_each_equal_byte() {
        let mut bytes = [b'A'; 2 * WINDOW];
        bytes[0] = b'C';
        bytes[2 * WINDOW - 2] = b'A' + 0x80;
        assert_eq!(agreement(&bytes, WINDOW, 2 * WINDOW), !(1 << 31 | 1 << 1));
    }
}
