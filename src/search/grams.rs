//! Rules out most windows that hold only a part of a pattern, in far less time than an alignment.
//!
//! A *gram* is eight consecutive letters. One difference spoils at most eight grams of the pattern,
//! and all others occur in the window. So a window that lacks more than 8k of them has no hit with
//! k differences. This is the q-gram lemma of Jokinen and Ukkonen.

use super::letters::LetterSet;

/// The letters of a gram fill one `u64`.
const GRAM_LEN: usize = 8;
/// The set of a window's grams has about so many bits for each, so that few are taken for others.
const BITS_PER_GRAM: usize = 32;
const MAX_BITS: usize = 1 << 22;

/// False only if `sets` fit nowhere in `window` with at most `most` differences.
pub fn may_fit(sets: &[LetterSet], window: &[u8], most: usize) -> bool {
    let bit_count = (BITS_PER_GRAM * window.len()).next_power_of_two().clamp(64, MAX_BITS);
    let place = |gram: u64| {
        let bit = gram.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - bit_count.ilog2());
        (bit as usize / 64, 1 << (bit % 64))
    };
    let followed = |gram: u64, letter: u8| gram << 8 | u64::from(letter);
    let mut present = vec![0u64; bit_count / 64];
    let mut gram = 0;
    for &letter in window {
        gram = followed(gram, letter);
        let (word, mask) = place(gram);
        present[word] |= mask;
    }

    let mut missing = 0;
    // A gram with an IUPAC code has several spellings, and is taken to be present.
    let mut plain_len = 0;
    for set in sets {
        let letter = set.only_letter();
        plain_len = if letter.is_some() { plain_len + 1 } else { 0 };
        gram = followed(gram, letter.unwrap_or(0));
        let (word, mask) = place(gram);
        missing += usize::from((plain_len >= GRAM_LEN) & (present[word] & mask == 0));
    }
    missing <= GRAM_LEN * most
}
