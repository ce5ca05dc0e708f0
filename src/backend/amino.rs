//! The `amino` backend: proteins, each letter from a related protein or else the letter before.
//!
//! Amino acids hardly depend on their neighbours, so block sorting spends more on them than their
//! frequencies ask. What does help is a relative, even one with half its letters changed, which is
//! too distant for the parser. A short seed proposes one, and it is followed for as long as no
//! other agrees better with the latest letters. The model learns which letter replaces which.

use super::byte_model::ByteModel;
use crate::entropy::{Coder, Counter, hash};
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

/// The letters in the order of their symbols, with like ones together.
const LETTERS: &[u8; 31] = b"ILVMFYWCAGSTPNDEKRQHXBZUOJ*-.?\n";
/// The symbol of any other byte, which follows in full.
const OTHER: u8 = LETTERS.len() as u8;
const SYMBOL_BITS: u32 = 5;
const SYMBOL_COUNT: usize = 1 << SYMBOL_BITS;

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
/// One seed in 2 to this power is used, since each costs two cache misses.
const SEED_SPARSENESS: u32 = 1;
/// A relative's score is its agreeing letters, of which the last eight count twice. Each grade of
/// trust starts at one of these. Below the first, chance explains the score.
const GRADE_STARTS: [u32; 3] = [16, 22, 29];
/// The counters settle as far as they can: proteins are much alike in their letters.
const MEMORY: u8 = u8::MAX;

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

/// Follows the best relative of the letters so far.
struct Relatives {
    /// Where the letter after each seed last was, or 0.
    seeds: Store<u32>,
    /// The place of the relative's next letter.
    place: usize,
    /// Its [`agreement`].
    agreed: u32,
}

impl Relatives {
    fn new(len: usize, memory: &Memory) -> Result<Self> {
        let slots = (len.next_power_of_two() >> SEED_SPARSENESS).clamp(1 << 10, 1 << 22);
        Ok(Self { seeds: memory.zeros(slots)?, place: 0, agreed: 0 })
    }

    /// Lets the last place of `seed`, with which `bytes` end, take over if it agrees better.
    #[inline]
    fn propose(&mut self, bytes: &[u8], seed: u32) {
        let hash = hash(0, seed);
        if hash >> (u32::BITS - SEED_SPARSENESS) != 0 || bytes.len() < WINDOW {
            return;
        }
        let slot = (hash << SEED_SPARSENESS) >> (u32::BITS - self.seeds.len().ilog2());
        let proposed =
            std::mem::replace(&mut self.seeds[slot as usize], bytes.len() as u32) as usize;
        if proposed != 0 {
            let rival = agreement(bytes, proposed, bytes.len());
            if rival.count_ones() > self.agreed.count_ones() {
                self.place = proposed;
                self.agreed = rival;
            }
        }
    }
}

/// Codes the low `depth` bits of `value` by a tree of counters.
#[inline(always)]
fn code_bits(coder: &mut impl Coder, tree: &mut [Counter], depth: u32, value: u8) -> u8 {
    let mut node = 1;
    for place in (0..depth).rev() {
        node = node << 1 | usize::from(tree[node].code(coder, value >> place & 1 == 1, MEMORY));
    }
    (node - (1 << depth)) as u8
}

impl ByteModel for Amino {
    fn code(coder: &mut impl Coder, bytes: &mut [u8], memory: &Memory) -> Result<()> {
        // For each grade, a tree for each guess. At grade 0 the letter before stands for the guess.
        let mut trees = vec![[[Counter::NEW; SYMBOL_COUNT]; SYMBOL_COUNT]; GRADE_STARTS.len() + 1];
        let mut others = [Counter::NEW; 256];
        let mut relatives = Relatives::new(bytes.len(), memory)?;
        // The latest symbols, the last one lowest.
        let mut seed = 0u32;
        for at in 0..bytes.len() {
            let guess = if at == 0 { 0 } else { SYMBOLS[usize::from(bytes[relatives.place])] };
            let score = relatives.agreed.count_ones() + (relatives.agreed as u8).count_ones();
            let grade = GRADE_STARTS.iter().filter(|&&start| score >= start).count();
            let context = if grade == 0 { seed as usize } else { guess.into() };
            let tree = &mut trees[grade][context % SYMBOL_COUNT];
            let symbol = code_bits(coder, tree, SYMBOL_BITS, SYMBOLS[usize::from(bytes[at])]);
            bytes[at] = match LETTERS.get(usize::from(symbol)) {
                Some(&letter) => letter,
                None => code_bits(coder, &mut others, u8::BITS, bytes[at]),
            };
            seed = (seed << SYMBOL_BITS | u32::from(symbol)) % (1 << (SEED_LEN * SYMBOL_BITS));
            relatives.agreed = relatives.agreed << 1 | u32::from(symbol == guess);
            relatives.place += usize::from(at > 0);
            relatives.propose(&bytes[..=at], seed);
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
