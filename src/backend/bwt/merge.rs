//! Interleaves the transforms of two pieces into that of both.
//!
//! The second column is cut into *parts*, one for each task. A part's *share* is the number of rows
//! of the first column that fall before or among its own, and after those of the part before.

use rayon::prelude::*;

use super::gaps::Gaps;
use super::transform::Transform;
use crate::support::error::Result;
use crate::support::memory::Memory;

/// Rows of the second piece in one task.
const TASK_ROWS: usize = if cfg!(test) { 100 } else { 1 << 16 };

/// Gaps up to this are copied at a fixed width, which needs no branch on their length.
const SHORT_GAP: usize = 16;

pub fn merge(
    first: &Transform,
    second: &Transform,
    gaps: &Gaps,
    memory: &Memory,
) -> Result<Transform> {
    let parts: Vec<_> = second.column.chunks(TASK_ROWS).collect();
    let part_gaps = |part: usize, len: usize| gaps.of(part * TASK_ROWS..part * TASK_ROWS + len);
    let share = |part, len| part_gaps(part, len).iter().sum::<u32>() as usize;
    let shares: Vec<_> =
        parts.par_iter().enumerate().map(|(part, bytes)| share(part, bytes.len())).collect();

    let mut column = memory.zeros(first.column.len() + second.column.len())?;
    let mut unwritten = &mut column[..];
    let mut unread = &first.column[..];
    let mut tasks = Vec::new();
    for (bytes, &share) in parts.into_iter().zip(&shares) {
        let (out, rest) = unwritten.split_at_mut(share + bytes.len());
        tasks.push((unread, bytes, out));
        unwritten = rest;
        unread = &unread[share..];
    }
    unwritten.copy_from_slice(unread);
    tasks.into_par_iter().enumerate().for_each(|(part, (first, second, out))| {
        weave(first, second, &part_gaps(part, second.len()), out);
    });

    // Each row has moved down by the rows of the other piece that are smaller.
    let first_starts = first.starts.iter().zip(&gaps.ranks).map(|(&row, &rank)| row + rank as u32);
    let second_starts = second.starts.iter().map(|&row| {
        let part = row as usize / TASK_ROWS;
        let within = row as usize % TASK_ROWS;
        row + (shares[..part].iter().sum::<usize>() + share(part, within + 1)) as u32
    });
    Ok(Transform { column, starts: first_starts.chain(second_starts).collect() })
}

/// Writes each byte of `second` behind as many of `first` as its gap says.
fn weave(mut first: &[u8], second: &[u8], gaps: &[u32], mut out: &mut [u8]) {
    for (&byte, &gap) in second.iter().zip(gaps) {
        let gap = gap as usize;
        match (first.first_chunk::<SHORT_GAP>(), out.first_chunk_mut()) {
            (Some(from), Some(to)) if gap <= SHORT_GAP => *to = *from,
            _ => out[..gap].copy_from_slice(&first[..gap]),
        }
        out[gap] = byte;
        first = &first[gap..];
        out = &mut out[gap + 1..];
    }
}
