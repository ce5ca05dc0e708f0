//! `locate`, and the library's search behind it.

#[cfg(feature = "cli")]
mod command;
mod library;
mod naive;
#[cfg(feature = "cli")]
mod peers;

use crate::common::data::random;

/// `letters` after `count` substitutions, or changes of all three kinds if `has_indels`.
fn mutated(letters: &[u8], count: usize, has_indels: bool, seed: u64) -> Vec<u8> {
    let mut letters = letters.to_vec();
    for change in 0..count {
        let dice = random(change, seed);
        let (at, base) = (dice / 16 % letters.len(), b"ACGT"[dice % 4]);
        match dice / 4 % 4 {
            0 if has_indels => drop(letters.remove(at)),
            1 if has_indels => letters.insert(at, base),
            _ => letters[at] = base,
        }
    }
    letters
}
