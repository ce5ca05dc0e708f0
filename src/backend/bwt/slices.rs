//! The fast coding of a column: independent *slices* of rows, so that threads can share the work.
//!
//! Slices are measured in *units* of 65,536 rows. Each slice but the last starts with its number of
//! units and its number of coded bytes. The last takes the rest of the payload, and starts with a 0
//! if it is longer than one unit. A slice that does not shrink is stored as it is, which a decoder
//! sees from its having as many bytes as rows.

use rayon::prelude::*;

use super::run_model::RunModel;
use super::runs::{count_runs, runs, runs_per_byte};
use crate::backend::tree::ByteTree;
use crate::entropy::{RangeDecoder, RangeEncoder};
use crate::support::error::{Result, ensure};
use crate::support::varbyte::{self, Cursor};

/// Slices start at multiples of this many rows, which bounds the set-up work for a row.
const UNIT: usize = 1 << 16;

/// The model of each slice has to learn anew, which costs a kilobyte or two. That is about 0.2% of
/// what this many runs cost.
const RUNS_PER_SLICE: usize = 1 << 20;

/// With fewer runs, a second thread would save only a hundredth of a second.
const MIN_RUNS_TO_SPLIT: usize = 1 << 17;

/// A shorter slice uses the flat tree.
const MIN_ROWS_FOR_TREE: usize = 1 << 8;

/// In random bytes, one row in 256 repeats the one above. This leaves a margin for chance.
const ROWS_PER_REPEAT_IN_NOISE: usize = 240;

/// Fewer rows are coded about as fast as they are tested for noise.
const MIN_NOISE_ROWS: usize = 4 * UNIT;

/// Appends the coded `column` to `payload`.
pub fn encode(column: &[u8], payload: &mut Vec<u8>) {
    let coded: Vec<_> = cut(column)
        .into_par_iter()
        .with_max_len(1)
        .map(|rows| {
            let coded = (!is_noise(rows)).then(|| encode_runs(rows));
            (rows, coded.filter(|coded| coded.len() < rows.len()))
        })
        .collect();
    for (index, (rows, bytes)) in coded.iter().enumerate() {
        let bytes = bytes.as_deref().unwrap_or(rows);
        if index + 1 < coded.len() {
            varbyte::push(payload, (rows.len() / UNIT) as u64);
            varbyte::push(payload, bytes.len() as u64);
        } else if rows.len() > UNIT {
            varbyte::push(payload, 0);
        }
        payload.extend_from_slice(bytes);
    }
}

/// Fills `column` from all that is left of `payload`.
pub fn decode(mut payload: Cursor, mut column: &mut [u8]) -> Result<()> {
    let mut slices = Vec::new();
    while column.len() > UNIT {
        let units = payload.size((column.len() - 1) / UNIT)?;
        if units == 0 {
            break;
        }
        let (rows, rest) = column.split_at_mut(units * UNIT);
        slices.push((payload.bytes()?, rows));
        column = rest;
    }
    slices.push((payload.0, column));
    slices.into_par_iter().with_max_len(1).try_for_each(|(bytes, rows)| {
        if bytes.len() != rows.len() {
            return decode_runs(bytes, rows);
        }
        rows.copy_from_slice(bytes);
        Ok(())
    })
}

/// Whether `rows` repeat as seldom as random bytes, and a sample of them does not shrink. Such
/// rows take a model longest, for no gain.
pub fn is_noise(rows: &[u8]) -> bool {
    rows.len() >= MIN_NOISE_ROWS
        && rows.len() - count_runs(rows) < rows.len() / ROWS_PER_REPEAT_IN_NOISE
        && encode_runs(&rows[rows.len() / 2..][..UNIT]).len() >= UNIT
}

/// Cuts `column` into a power of two of slices. The time goes by runs, so each slice gets about as
/// many of them.
fn cut(mut column: &[u8]) -> Vec<&[u8]> {
    let runs: Vec<_> = column.par_chunks(UNIT).map(count_runs).collect();
    let total: usize = runs.iter().sum();
    let least = if total < MIN_RUNS_TO_SPLIT { 1 } else { 2 };
    let count = total.div_ceil(RUNS_PER_SLICE).next_power_of_two().max(least);
    let share = total.div_ceil(count);
    let mut slices = Vec::new();
    let mut runs_so_far = 0;
    let mut rows = 0;
    for unit_runs in &runs[..runs.len() - 1] {
        runs_so_far += unit_runs;
        rows += UNIT;
        if runs_so_far >= share * (slices.len() + 1) {
            slices.extend(column.split_off(..std::mem::take(&mut rows)));
        }
    }
    slices.push(column);
    slices
}

pub fn encode_runs(rows: &[u8]) -> Vec<u8> {
    let mut coder = RangeEncoder::new();
    let own_tree = rows.len() >= MIN_ROWS_FOR_TREE;
    let tree =
        if own_tree { ByteTree::code(&mut coder, &runs_per_byte(rows)) } else { ByteTree::flat() };
    let mut model = RunModel::new(tree);
    for (byte, len) in runs(rows) {
        model.code(&mut coder, byte, len);
    }
    coder.finish()
}

fn decode_runs(bytes: &[u8], mut rows: &mut [u8]) -> Result<()> {
    let mut coder = RangeDecoder::new(bytes);
    let own_tree = rows.len() >= MIN_ROWS_FOR_TREE;
    let tree = if own_tree { ByteTree::code(&mut coder, &[0; 256]) } else { ByteTree::flat() };
    let mut model = RunModel::new(tree);
    while !rows.is_empty() {
        let (byte, len) = model.code(&mut coder, 0, 1);
        ensure(len <= rows.len(), "a run passes the end of its slice")?;
        // Most runs are short, and a fixed width spares them a call and its branches.
        match rows.first_chunk_mut::<16>() {
            Some(chunk) if len <= chunk.len() => chunk.fill(byte),
            _ => rows[..len].fill(byte),
        }
        rows = &mut rows[len..];
    }
    Ok(())
}
