//! The inverse transform. It follows several chains at once, so that their cache misses overlap.
//!
//! Any column and any starts within it give some text: damage shows in the checksum.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::cuts::Cuts;
use super::transform::Transform;
use super::{MAX_CHAINS_PER_TASK, TILE, chains_per_task, histogram};
use crate::support::error::Result;
use crate::support::memory::Memory;

/// Rows that one task links: enough that tasks seldom write to the same cache line.
const TASK_ROWS: usize = if cfg!(test) { 100 } else { 1 << 19 };

/// Restores the text of `transform` into `out`.
pub fn restore(transform: &Transform, cuts: Cuts, out: &mut [u8], memory: &Memory) -> Result<()> {
    let mut successors = memory.zeros::<u32>(cuts.rows())?;
    let initials = Initials::new(link(transform, cuts, successors.as_atomic()));
    let successors = &successors[..];
    let group = chains_per_task(cuts.chains());
    out.par_chunks_mut(group * cuts.stride)
        .zip(transform.starts.par_chunks(group))
        .for_each(|(out, starts)| follow(successors, &initials, starts, cuts.stride, out));
    Ok(())
}

/// Gives each row the row of its suffix without the first byte. Returns for each byte where the
/// rows that start with it end.
fn link(transform: &Transform, cuts: Cuts, successors: &[AtomicU32]) -> [u32; 256] {
    let mut holes: Vec<_> = cuts.holes(&transform.starts).collect();
    holes.sort_unstable();
    // Each task takes a span of rows without a hole.
    let mut spans = Vec::new();
    let mut from = 0;
    for end in holes.into_iter().chain([cuts.rows()]) {
        spans.extend((from..end).step_by(TASK_ROWS).map(|row| row..end.min(row + TASK_ROWS)));
        from = end + 1;
    }

    // A counting sort: the counts of each span become the first row that it fills for each byte.
    let column = &transform.column[..];
    let mut cursors: Vec<_> =
        spans.par_iter().map(|span| histogram(&column[span.clone()])).collect();
    let mut next = cuts.pieces() as u32;
    let ends = std::array::from_fn(|byte| {
        for cursor in &mut cursors {
            next += std::mem::replace(&mut cursor[byte], next);
        }
        next
    });
    spans.into_par_iter().zip(cursors).for_each(|(span, mut cursor)| {
        for (row, &byte) in span.clone().zip(&column[span]) {
            let target = &mut cursor[usize::from(byte)];
            successors[*target as usize].store(row as u32, Relaxed);
            *target += 1;
        }
    });
    ends
}

/// The first byte of each row. Looking it up in the column would be a second cache miss.
struct Initials {
    ends: [u32; 256],
    /// The first byte of every row that is a multiple of `1 << shift`.
    samples: Vec<u8>,
    shift: u32,
}

impl Initials {
    /// With 2^13 samples or more, at most one row in 32 differs from its sample.
    const SAMPLE_BITS: u32 = 13;

    fn new(ends: [u32; 256]) -> Self {
        let shift = ends[255].ilog2().saturating_sub(Self::SAMPLE_BITS);
        let mut samples = Vec::new();
        for (byte, end) in ends.into_iter().enumerate() {
            samples.resize(end.div_ceil(1 << shift) as usize, byte as u8);
        }
        Self { ends, samples, shift }
    }

    #[inline(always)]
    fn of(&self, row: u32) -> u8 {
        let mut byte = self.samples[(row >> self.shift) as usize];
        while self.ends[usize::from(byte)] <= row {
            byte += 1;
        }
        byte
    }
}

/// Restores the chains that begin at the rows `starts` into `out`, a tile of each at a time.
fn follow(successors: &[u32], initials: &Initials, starts: &[u32], stride: usize, out: &mut [u8]) {
    let mut tile = [[0; MAX_CHAINS_PER_TASK]; TILE + 1];
    tile[TILE][..starts.len()].copy_from_slice(starts);
    for offset in (0..stride.min(out.len())).step_by(TILE) {
        // This loop does nothing but load, so that the processor can run far ahead. The last
        // chain may pass its end, which is harmless: every successor is a row.
        tile[0] = tile[TILE];
        for step in 0..TILE {
            for chain in 0..starts.len().min(MAX_CHAINS_PER_TASK) {
                tile[step + 1][chain] = successors[tile[step][chain] as usize];
            }
        }
        for (chain, text) in out.chunks_mut(stride).enumerate() {
            for (byte, rows) in text.iter_mut().skip(offset).zip(&tile[..TILE]) {
                *byte = initials.of(rows[chain]);
            }
        }
    }
}
