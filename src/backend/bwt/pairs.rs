//! The `pairs` backend: sorts the bytes by only the two that follow each.
//!
//! Bytes with the same pair keep their order. In a table of numbers that rise or drift, the nearest
//! entry says more than the one that goes on alike for longest, so this beats a full sort there.
//!
//! The sort block is taken as a ring. The payload is its first two bytes, and then the coded
//! column.

use super::{histogram, slices};
use crate::backend::{Coding, Resources};
use crate::support::error::{Result, damaged, ensure};
use crate::support::memory::{Memory, Store};
use crate::support::varbyte::Cursor;

const PAIRS: usize = 1 << 16;

pub struct PairSort;

impl Coding for PairSort {
    fn encode(&self, data: &[u8], resources: Resources) -> Result<Option<Vec<u8>>> {
        if data.len() < 2 {
            return Ok(None);
        }
        Ok(Some(payload(data, &column(data, resources.memory)?)))
    }

    fn decode(&self, payload: &[u8], out: &mut [u8], memory: &Memory) -> Result<()> {
        ensure(out.len() >= 2, "a stream is too short for its backend")?;
        let mut cursor = Cursor(payload);
        let mut pair = u16::from_be_bytes([cursor.byte()?, cursor.byte()?]);
        let mut column = memory.zeros(out.len())?;
        slices::decode(cursor, &mut column)?;

        // The rows are sorted by the byte that follows, so the column's own bytes tell that one.
        let mut counts = vec![0; PAIRS];
        let mut rows = column.iter();
        for (next, count) in histogram(&column).into_iter().enumerate() {
            let before = rows.by_ref().take(count as usize);
            before.for_each(|&byte| counts[usize::from(byte) << 8 | next] += 1);
        }
        let mut next_rows = first_rows(counts);
        for byte in out.iter_mut().rev() {
            let row = &mut next_rows[usize::from(pair)];
            *byte = *column.get(*row as usize).ok_or_else(|| damaged("a pair has no more rows"))?;
            *row += 1;
            pair = u16::from(*byte) << 8 | pair >> 8;
        }
        Ok(())
    }
}

pub fn payload(data: &[u8], column: &[u8]) -> Vec<u8> {
    let mut payload = data[..2].to_vec();
    slices::encode(column, &mut payload);
    payload
}

/// The bytes of `data`, of which there are at least two, by their pairs and from last to first.
pub fn column(data: &[u8], memory: &Memory) -> Result<Store<u8>> {
    let with_pairs = || {
        data.iter().rev().scan(u16::from_be_bytes([data[0], data[1]]), |pair, &byte| {
            let own = std::mem::replace(pair, u16::from(byte) << 8 | *pair >> 8);
            Some((byte, usize::from(own)))
        })
    };
    let mut counts = vec![0; PAIRS];
    with_pairs().for_each(|(_, pair)| counts[pair] += 1);
    let mut next_rows = first_rows(counts);
    let mut column = memory.zeros(data.len())?;
    for (byte, pair) in with_pairs() {
        column[next_rows[pair] as usize] = byte;
        next_rows[pair] += 1;
    }
    Ok(column)
}

fn first_rows(mut counts: Vec<u32>) -> Vec<u32> {
    let mut row = 0;
    for count in &mut counts {
        row += std::mem::replace(count, row);
    }
    counts
}
