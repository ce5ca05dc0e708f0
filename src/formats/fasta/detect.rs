//! Guesses at what bytes are. A wrong guess costs size, never content.

use super::records::HEADER_MARK;
use crate::formats::line::first_word;

/// How much of a line is looked at.
const GLANCE: usize = 32;

// Classes of a byte, as bits.
const BASE: u8 = 1;
const NUCLEOTIDE: u8 = 2;
const RESIDUE: u8 = 4;
const SPACE: u8 = 8;

static CLASSES: [u8; 256] = {
    const fn add(table: &mut [u8; 256], mut bytes: &[u8], class: u8) {
        while let [byte, rest @ ..] = bytes {
            table[*byte as usize] |= class;
            table[byte.to_ascii_lowercase() as usize] |= class;
            bytes = rest;
        }
    }
    let mut table = [0; 256];
    add(&mut table, b"ACGTUN-.", BASE | NUCLEOTIDE | RESIDUE);
    add(&mut table, b"RYKMSWBDHVX*?_", NUCLEOTIDE | RESIDUE);
    add(&mut table, b"EFIJLOPQZ", RESIDUE);
    add(&mut table, b" \t\r\n", SPACE);
    table
};

fn class(byte: u8) -> u8 {
    CLASSES[usize::from(byte)]
}

pub fn is_space(byte: u8) -> bool {
    class(byte) == SPACE
}

/// Whether `byte` can be part of a sequence.
pub fn is_letter(byte: u8) -> bool {
    class(byte) & RESIDUE != 0
}

/// What a word, which is a row of bytes above the blank, seems to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Word {
    Nucleotides,
    /// Letters that may be a protein, or just a word.
    Residues,
    Other,
}

pub fn classify(word: &[u8]) -> Word {
    let glance = &word[..word.len().min(GLANCE)];
    let (shared, bases) = glance.iter().fold((u8::MAX, 0), |(shared, bases), &byte| {
        (shared & class(byte), bases + usize::from(class(byte) & BASE))
    });
    if glance.is_empty() || shared & RESIDUE == 0 {
        Word::Other
    } else if shared & NUCLEOTIDE != 0 && 4 * bases >= 3 * glance.len() {
        Word::Nucleotides
    } else {
        Word::Residues
    }
}

/// Shorter rows of letters that are no bases are taken for words, and not for a protein.
pub const MIN_RESIDUES: usize = 16;

/// Whether `line` is sequence, and not prose.
pub fn is_evident_sequence(line: &[u8]) -> bool {
    let letters: Vec<u8> = line.iter().copied().filter(|&byte| byte > b' ').take(GLANCE).collect();
    match classify(&letters) {
        Word::Nucleotides => letters.iter().any(u8::is_ascii_alphabetic),
        Word::Residues => first_word(line).len() >= MIN_RESIDUES,
        Word::Other => false,
    }
}

/// Whether some places in `window` look like bases. This spares plain text the split.
fn may_hold_bases(window: &[u8]) -> bool {
    const PLACES: usize = 256;
    /// Fewer may be the start of a word under a row of dashes.
    const MIN_LETTERS: usize = 5;
    let has_bases = |place: &[u8]| {
        let glance = &place[..place.len().min(GLANCE)];
        glance.iter().all(|&byte| class(byte) & (NUCLEOTIDE | SPACE) != 0)
            && glance.iter().filter(|byte| byte.is_ascii_alphabetic()).count() >= MIN_LETTERS
    };
    window.len() < PLACES * GLANCE || window.chunks(window.len() / PLACES).any(has_bases)
}

/// Whether a word of letters has so few bases, and such other letters, that it is a protein.
pub fn is_protein(word: &[u8]) -> bool {
    let glance = &word[..word.len().min(2 * GLANCE)];
    let bases = glance.iter().filter(|&&byte| class(byte) & BASE != 0).count();
    4 * bases < 3 * glance.len() && glance.iter().any(|&byte| class(byte) & NUCLEOTIDE == 0)
}

/// Whether some places in `window` look like sequence. This spares plain text the split.
pub fn may_hold_sequence(window: &[u8]) -> bool {
    may_hold_bases(window) || may_hold_proteins(window)
}

/// Whether some places in `window` look like proteins under FASTA headers.
fn may_hold_proteins(window: &[u8]) -> bool {
    const PLACES: usize = 256;
    /// The header of a place is looked for this far behind it.
    const REACH: usize = 4 << 10;
    let has_protein = |start: usize| {
        let glance = &window[start..window.len().min(start + GLANCE)];
        glance.iter().all(|&byte| class(byte) & RESIDUE != 0)
            && memchr::memchr(HEADER_MARK, &window[start.saturating_sub(REACH)..start]).is_some()
            && is_protein(glance)
    };
    (0..window.len()).step_by(GLANCE.max(window.len() / PLACES)).any(has_protein)
}
