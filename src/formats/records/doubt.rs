//! Tells when what a record gives may not be what its reader expects.
//!
//! As for samtools, every visible byte in a line of sequence counts, so that positions agree. A
//! stray line of text then passes for sequence. Only the bytes themselves show that, so they are
//! looked at when they are handed out.

use super::record::Record;
use crate::support::error::printable;

/// Bases are judged so many at a time.
const STRETCH_LEN: usize = 1 << 10;
/// What alignments have beside letters: gaps, stops and unknown states.
const SIGNS: &[u8] = b"-.*?~";
/// The letters that stand for no nucleotide, nor for a choice of them.
const AMINO_ACIDS_ONLY: &[u8] = b"EFIJLOPQZ";
/// Hardly any protein has so many of its letters, in per cent, among those of the bases.
const MIN_PERCENT_OF_BASES: usize = 85;
/// A shorter stretch may be a protein whatever its letters are.
const MIN_JUDGED_LEN: usize = 48;

/// The warning that is due when `bases` of `record` are handed out, if any.
pub fn doubt_about(record: &Record, bases: &[u8]) -> Option<String> {
    let name = || printable(&record.name);
    if record.len == 0 {
        let cause = match record.syntax.get().is_numbered {
            true => ": its file describes it, but does not hold its bases",
            false => "",
        };
        return Some(format!("the record {} has no sequence{cause}", name()));
    }
    let stray = printable(&[bases.chunks(STRETCH_LEN).find_map(stray_byte)?]);
    Some(format!("the sequence of {} holds \"{stray}\", which cannot be a base", name()))
}

fn is_plain_base(byte: u8) -> bool {
    let lower = byte | 0x20;
    (lower == b'a') | (lower == b'c') | (lower == b'g') | (lower == b't') | (lower == b'n')
}

fn stray_byte(stretch: &[u8]) -> Option<u8> {
    // Nearly all stretches end here, and a test without an early exit is vectorized.
    if stretch.iter().fold(true, |all, &byte| all & is_plain_base(byte)) {
        return None;
    }
    let letters = stretch.iter().filter(|byte| byte.is_ascii_alphabetic());
    let letter_count = letters.clone().count();
    let base_count = letters.filter(|&&byte| is_plain_base(byte) || byte | 0x20 == b'u').count();
    let are_bases =
        letter_count >= MIN_JUDGED_LEN && 100 * base_count >= MIN_PERCENT_OF_BASES * letter_count;
    stretch.iter().copied().find(|byte| match byte.is_ascii_alphabetic() {
        true => are_bases && AMINO_ACIDS_ONLY.contains(&byte.to_ascii_uppercase()),
        false => !SIGNS.contains(byte),
    })
}
