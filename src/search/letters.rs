//! Letters, and sets of them.
//!
//! A text is searched in its *normal* form: in upper case, and with T for U. Each position of a
//! query is the set of the letters that fit there. The set of an IUPAC code holds only the bases
//! that it stands for, so an N in a text fits nothing.

use crate::text::strand::complement;

/// The letters that a set can hold, in the order of their bits. The star ends a protein.
const ALPHABET: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZ*";

/// For each byte, its bit in a set, or 0 if it is no letter.
static BITS: [u32; 256] = {
    let mut bits = [0; 256];
    let mut number = 0;
    while number < ALPHABET.len() {
        bits[ALPHABET[number] as usize] = 1 << number;
        number += 1;
    }
    bits
};

/// The letters that fit one position of a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LetterSet(u32);

impl LetterSet {
    pub fn of(letters: impl IntoIterator<Item = u8>) -> Self {
        Self(letters.into_iter().fold(0, |bits, letter| bits | BITS[usize::from(letter)]))
    }

    #[inline(always)]
    pub fn has(self, letter: u8) -> bool {
        self.0 & BITS[usize::from(letter)] != 0
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// The letter, if the set has exactly one.
    #[inline]
    pub fn only_letter(self) -> Option<u8> {
        self.0.is_power_of_two().then(|| ALPHABET[self.0.trailing_zeros() as usize])
    }

    pub fn letters(self) -> impl Iterator<Item = u8> {
        ALPHABET.iter().copied().filter(move |&letter| self.has(letter))
    }

    /// The set that fits the same place on the other strand.
    pub fn complement(self) -> Self {
        Self::of(self.letters().map(complement))
    }
}

/// The positions that say something, which are all but those where any base fits.
pub fn specific_positions(sets: &[LetterSet]) -> impl Iterator<Item = usize> {
    (0..sets.len()).filter(|&at| sets[at].len() < 4)
}

pub fn is_letter(byte: u8) -> bool {
    BITS[usize::from(byte)] != 0
}

/// The bases that an IUPAC code in normal form stands for.
pub fn bases_of(code: u8) -> Option<&'static [u8]> {
    Some(match code {
        b'A' => b"A",
        b'C' => b"C",
        b'G' => b"G",
        b'T' => b"T",
        b'R' => b"AG",
        b'Y' => b"CT",
        b'K' => b"GT",
        b'M' => b"AC",
        b'S' => b"CG",
        b'W' => b"AT",
        b'B' => b"CGT",
        b'D' => b"AGT",
        b'H' => b"ACT",
        b'V' => b"ACG",
        b'N' => b"ACGT",
        _ => return None,
    })
}

/// Puts `letters` into their normal form.
pub fn normalize(letters: &mut [u8]) {
    for letter in letters {
        let upper = letter.to_ascii_uppercase();
        *letter = if upper == b'U' { b'T' } else { upper };
    }
}

/// Whether [`normalize`] would change `byte`.
#[inline(always)]
pub fn is_abnormal(byte: u8) -> bool {
    byte.is_ascii_lowercase() | (byte == b'U')
}

/// The number of `letters` that do not fit their `sets`, unless it is over `most`.
#[inline]
pub fn mismatches(sets: &[LetterSet], letters: &[u8], most: usize) -> Option<usize> {
    /// So many letters are compared without a branch.
    const GROUP: usize = 8;
    let mut count = 0;
    for (sets, letters) in sets.chunks(GROUP).zip(letters.chunks(GROUP)) {
        count += sets.iter().zip(letters).filter(|&(set, &letter)| !set.has(letter)).count();
        if count > most {
            return None;
        }
    }
    Some(count)
}
