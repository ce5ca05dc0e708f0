//! Content to archive, and damage to do to the archive.

use std::ops::Range;

/// FASTA records that share most of their bases.
pub fn records(numbers: Range<usize>) -> Vec<u8> {
    let record = |number: usize| {
        let base = |at: usize| {
            let own = if at / 150 == number { number + 1 } else { 0 };
            let hash = xxhash_rust::xxh3::xxh3_64_with_seed(&at.to_le_bytes(), own as u64);
            b"ACGT"[hash as usize % 4]
        };
        [format!(">r{number}\n").into_bytes(), (0..1500).map(base).collect(), vec![b'\n']].concat()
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
