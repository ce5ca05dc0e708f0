//! Content to archive, and damage to do to the archive.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64_with_seed;

/// The first record alone makes a frame that is long enough for checks of its parts.
const RECORD_LEN: usize = 12_000;

/// FASTA records that share most of their bases. Each later one has some hundred changes.
pub fn records(numbers: Range<usize>) -> Vec<u8> {
    let record = |number: usize| {
        let base = |at: usize| {
            let hash = |seed: usize| xxh3_64_with_seed(&at.to_le_bytes(), seed as u64) as usize;
            let own = hash(number + 1);
            let is_changed = number > 0 && own / 4 % 20 == 0;
            b"ACGT"[if is_changed { own } else { hash(0) } % 4]
        };
        [format!(">r{number}\n").into_bytes(), (0..RECORD_LEN).map(base).collect(), vec![b'\n']]
            .concat()
    };
    numbers.flat_map(record).collect()
}

/// `archive` after `edits` of five bytes each: a kind, a place and a length.
pub fn apply(archive: &[u8], edits: &[u8]) -> Vec<u8> {
    let mut bytes = archive.to_vec();
    for &[kind, place_low, place_high, len_low, len_high] in edits.as_chunks().0 {
        let start = usize::from(u16::from_le_bytes([place_low, place_high])) % bytes.len();
        let len = usize::from(len_low) << (len_high % 5);
        let end = bytes.len().min(start + len);
        match kind % 4 {
            0 => bytes[start] ^= 1 << (len_low % 8),
            1 => bytes[start..end].fill(0),
            2 => bytes[start..end].fill(kind ^ len_high),
            _ => bytes.truncate(start + 1),
        }
    }
    bytes
}
