//! Finds the bit whose flip gives some bytes a wanted XXH3 hash.
//!
//! Hashing anew for each bit would take hours for a megabyte. But XXH3 adds each block of 1 KiB
//! into eight accumulators, and scrambles each of them on its own before the next block. A flipped
//! bit changes two accumulators, so a candidate costs one step for each later block, and the
//! candidates of a block take their steps side by side in vector registers.
#![allow(unsafe_code)]

use rayon::prelude::*;
use xxhash_rust::const_xxh3::const_custom_default_secret;
use xxhash_rust::xxh3::Xxh3;

// The shape and the constants of XXH3-64 for long inputs, from its specification.
const WORDS: usize = 8;
const STRIPE_LEN: usize = 8 * WORDS;
const STRIPES: usize = 16;
const BLOCK_LEN: usize = STRIPES * STRIPE_LEN;
const SECRET: [u8; 192] = const_custom_default_secret(0);
const SCRAMBLE_KEYS: usize = SECRET.len() - STRIPE_LEN;
const LAST_STRIPE_KEYS: usize = SCRAMBLE_KEYS - 7;
const MERGE_KEYS: usize = 11;
const PRIME32_1: u64 = 0x9e37_79b1;
const PRIME64_1: u64 = 0x9e37_79b1_85eb_ca87;
const AVALANCHE_PRIME: u64 = 0x1656_6791_9e37_79f9;
const INITIAL: Accumulators = [
    0xc2b2_ae3d,
    PRIME64_1,
    0xc2b2_ae3d_27d4_eb4f,
    0x1656_67b1_9e37_79f9,
    0x85eb_ca77_c2b2_ae63,
    0x85eb_ca77,
    0x27d4_eb2f_1656_67c5,
    PRIME32_1,
];

/// The flips of one word in all stripes of a block.
const FLIPS: usize = STRIPES * 64;
/// The ways in which those change the word's value: each bit, up or down.
const STEPS: usize = 2 * 64;

type Accumulators = [u64; WORDS];

/// The bit, counted from the lowest of the first byte.
pub fn wrong_bit(bytes: &[u8], wanted: u64) -> Option<usize> {
    // The last stripe is treated apart, and may reach back into the last whole block.
    let plain_blocks = bytes.len().saturating_sub(STRIPE_LEN) / BLOCK_LEN;
    by_hashing(bytes, plain_blocks * BLOCK_LEN, wanted).or_else(|| {
        let trace = (plain_blocks > 0).then(|| HashTrace::of(bytes))?;
        // Later blocks cost less, so they go first.
        let blocks = (0..plain_blocks).rev().par_bridge();
        blocks.find_map_any(|block| trace.search_block(block, wanted))
    })
}

/// Tries each bit from the byte `start` on.
fn by_hashing(bytes: &[u8], start: usize, wanted: u64) -> Option<usize> {
    let mut before = Xxh3::new();
    before.update(&bytes[..start]);
    let mut rest = bytes[start..].to_vec();
    let bit = (0..8 * rest.len()).find(|bit| {
        let mut hasher = before.clone();
        rest[bit / 8] ^= 1 << (bit % 8);
        hasher.update(&rest);
        rest[bit / 8] ^= 1 << (bit % 8);
        hasher.digest() == wanted
    })?;
    Some(8 * start + bit)
}

fn word_at(bytes: &[u8], offset: usize) -> u64 {
    u64::from_le_bytes(*bytes[offset..].first_chunk().expect("a word lies within its stripe"))
}

/// What a word adds to its own accumulator. To the neighbouring one it adds its value.
fn product(keyed: u64) -> u64 {
    (keyed & 0xffff_ffff) * (keyed >> 32)
}

fn add_stripe(sums: &mut Accumulators, stripe: &[u8], keys: usize) {
    for word in 0..WORDS {
        let value = word_at(stripe, 8 * word);
        sums[word] = sums[word].wrapping_add(product(value ^ word_at(&SECRET, keys + 8 * word)));
        sums[word ^ 1] = sums[word ^ 1].wrapping_add(value);
    }
}

fn sum_of_stripes(stripes: &[u8]) -> Accumulators {
    let mut sums = [0; WORDS];
    for (number, stripe) in stripes.chunks_exact(STRIPE_LEN).enumerate() {
        add_stripe(&mut sums, stripe, 8 * number);
    }
    sums
}

/// Takes `values` of the accumulator `word` through blocks that add these `sums`.
#[inline(always)]
fn pass_blocks_plainly(values: &mut [u64], sums: &[Accumulators], word: usize) {
    let key = word_at(&SECRET, SCRAMBLE_KEYS + 8 * word);
    for sum in sums {
        for value in &mut *values {
            let added = value.wrapping_add(sum[word]);
            *value = (added ^ (added >> 47) ^ key).wrapping_mul(PRIME32_1);
        }
    }
}

fn pass_blocks(values: &mut [u64], sums: &[Accumulators], word: usize) {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512dq")]
        fn with_avx512(values: &mut [u64], sums: &[Accumulators], word: usize) {
            pass_blocks_plainly(values, sums, word);
        }
        #[target_feature(enable = "avx2")]
        fn with_avx2(values: &mut [u64], sums: &[Accumulators], word: usize) {
            pass_blocks_plainly(values, sums, word);
        }
        if is_x86_feature_detected!("avx512dq") {
            // SAFETY: the processor has the feature.
            return unsafe { with_avx512(values, sums, word) };
        } else if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has the feature.
            return unsafe { with_avx2(values, sums, word) };
        }
    }
    pass_blocks_plainly(values, sums, word);
}

/// The hashing of the bytes as they are, step by step.
struct HashTrace<'a> {
    bytes: &'a [u8],
    /// What each whole block adds.
    sums: Vec<Accumulators>,
    /// The accumulators before each whole block, and after the last.
    states: Vec<Accumulators>,
    /// What the bytes behind the whole blocks add.
    closing: Accumulators,
}

impl<'a> HashTrace<'a> {
    fn of(bytes: &'a [u8]) -> Self {
        let blocks = bytes[..bytes.len() - 1].chunks_exact(BLOCK_LEN);
        let mut closing = sum_of_stripes(blocks.remainder());
        add_stripe(&mut closing, &bytes[bytes.len() - STRIPE_LEN..], LAST_STRIPE_KEYS);
        let sums: Vec<_> = blocks.map(sum_of_stripes).collect();
        let mut state = INITIAL;
        let mut states = vec![state];
        for sum in sums.chunks(1) {
            (0..WORDS).for_each(|word| pass_blocks_plainly(&mut state[word..=word], sum, word));
            states.push(state);
        }
        Self { bytes, sums, states, closing }
    }

    fn search_block(&self, block: usize, wanted: u64) -> Option<usize> {
        let ends: Vec<_> = (0..WORDS).map(|word| self.changed_ends(block, word)).collect();
        let unchanged = self.states[self.sums.len()];
        (0..8 * BLOCK_LEN).find_map(|bit| {
            let word = bit / 64 % WORDS;
            let stripe = bit / 64 / WORDS;
            let is_set = self.bytes[block * BLOCK_LEN + bit / 8] >> (bit % 8) & 1;
            let mut state = unchanged;
            state[word] = ends[word][64 * stripe + bit % 64];
            state[word ^ 1] = ends[word ^ 1][FLIPS + 64 * usize::from(is_set) + bit % 64];
            (self.finish(state) == wanted).then_some(8 * block * BLOCK_LEN + bit)
        })
    }

    /// The accumulator `word` after the last whole block: for each flip of its own words in
    /// `block`, and then for each step of its neighbour's.
    fn changed_ends(&self, block: usize, word: usize) -> Vec<u64> {
        let mut changes = Vec::with_capacity(FLIPS + STEPS);
        for stripe in 0..STRIPES {
            let value = word_at(self.bytes, block * BLOCK_LEN + stripe * STRIPE_LEN + 8 * word);
            let keyed = value ^ word_at(&SECRET, 8 * (stripe + word));
            let change = |bit| product(keyed ^ (1u64 << bit)).wrapping_sub(product(keyed));
            changes.extend((0..64).map(change));
        }
        changes.extend((0..64).map(|bit| 1u64 << bit));
        changes.extend((0..64).map(|bit| (1u64 << bit).wrapping_neg()));
        let before = self.states[block][word];
        let mut values: Vec<_> =
            changes.iter().map(|&change| before.wrapping_add(change)).collect();
        pass_blocks(&mut values, &self.sums[block..], word);
        values
    }

    /// The hash, given the accumulators after the last whole block.
    fn finish(&self, state: Accumulators) -> u64 {
        let keyed = |word: usize| {
            state[word].wrapping_add(self.closing[word]) ^ word_at(&SECRET, MERGE_KEYS + 8 * word)
        };
        let mut hash = (self.bytes.len() as u64).wrapping_mul(PRIME64_1);
        for word in (0..WORDS).step_by(2) {
            let wide = u128::from(keyed(word)) * u128::from(keyed(word + 1));
            hash = hash.wrapping_add(wide as u64 ^ (wide >> 64) as u64);
        }
        hash = (hash ^ (hash >> 37)).wrapping_mul(AVALANCHE_PRIME);
        hash ^ (hash >> 32)
    }
}

#[cfg(test)]
mod tests {
    use xxhash_rust::xxh3::xxh3_64;

    use super::*;
    use crate::container::test_archives::noise;

    #[test]
    fn a_bit_is_found_at_any_place_and_length() {
        for len in [9, 240, 241, 1024, 1025, 1087, 1088, 2048, 2049, 5000] {
            let bytes = noise(len, 1);
            for bit in (0..8 * len).step_by(len / 3 + 2).chain([8 * len - 1]) {
                let mut flipped = bytes.clone();
                flipped[bit / 8] ^= 1 << (bit % 8);
                assert_eq!(wrong_bit(&flipped, xxh3_64(&bytes)), Some(bit), "{len}");
            }
            assert_eq!(wrong_bit(&bytes, 1), None);
        }
    }
}
