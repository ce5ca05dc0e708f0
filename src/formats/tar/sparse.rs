//! The maps of sparse members, which are stored without their holes.
//!
//! A map is a row of numbers: the offset and the length of each part that is stored. GNU tar keeps
//! it in the member's headers, among the attributes of pax, or before the member's data. Each
//! function gives `None` for a map that is damaged.

use std::ops::Range;

use tar::{GnuExtSparseHeader, GnuHeader, GnuSparseHeader};

use super::header::{BLOCK, ReadRange, decimal};
use crate::support::error::Result;

/// A longer map is taken for damage. It would take 8 MiB.
const MAX_NUMBERS: usize = 1 << 20;

/// The map in `header` and in the blocks that extend it, which are taken off the start of `rest`.
pub fn map_in_headers(
    header: &GnuHeader,
    rest: &mut Range<u64>,
    read: ReadRange,
) -> Result<Option<Vec<u64>>> {
    let mut map = Vec::new();
    let mut add = |parts: &[GnuSparseHeader]| {
        let used = parts.iter().filter(|part| !part.is_empty());
        map.extend(used.flat_map(|part| [part.offset(), part.length()]).flatten());
        map.len()
    };
    let mut count = add(&header.sparse);
    let mut is_extended = header.is_extended();
    while is_extended {
        if rest.end - rest.start < BLOCK || count > MAX_NUMBERS {
            return Ok(None);
        }
        let mut extension = GnuExtSparseHeader::new();
        extension.as_mut_bytes().copy_from_slice(&read(rest.start..rest.start + BLOCK)?);
        rest.start += BLOCK;
        count = add(extension.sparse());
        is_extended = extension.is_extended();
    }
    Ok(Some(map))
}

/// The map that `data` starts with, whose blocks are taken off it. It has one number on each line,
/// and the first is the number of parts.
pub fn map_in_data(data: &mut Range<u64>, read: ReadRange) -> Result<Option<Vec<u64>>> {
    const MAX_DIGITS: usize = 20;
    let mut numbers: Vec<u64> = Vec::new();
    let mut digits = Vec::new();
    while data.end - data.start >= BLOCK && numbers.len() <= MAX_NUMBERS {
        let block = read(data.start..data.start + BLOCK)?;
        data.start += BLOCK;
        for byte in block {
            if byte != b'\n' && digits.len() < MAX_DIGITS {
                digits.push(byte);
                continue;
            }
            let Some(number) = decimal(&digits).filter(|_| byte == b'\n') else { return Ok(None) };
            digits.clear();
            numbers.push(number);
            if numbers.len() as u64 > numbers[0].saturating_mul(2) {
                return Ok(Some(numbers.split_off(1)));
            }
        }
    }
    Ok(None)
}

/// The parts that `map` names, if they lie in order within `len` bytes and add up to `stored_len`.
pub fn parts_of(map: &[u64], stored_len: u64, len: u64) -> Option<Vec<Range<u64>>> {
    let (pairs, []) = map.as_chunks() else { return None };
    let part = |&[offset, len]: &[u64; 2]| Some(offset..offset.checked_add(len)?);
    let parts: Vec<_> = pairs.iter().map(part).collect::<Option<_>>()?;
    let is_sound = parts.is_sorted_by(|earlier, later| earlier.end <= later.start)
        && parts.last().is_none_or(|last| last.end <= len)
        && parts.iter().map(|part| part.end - part.start).sum::<u64>() == stored_len;
    is_sound.then_some(parts)
}
