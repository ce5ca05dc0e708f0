//! The strong coding of a column: lanes that advance in rounds.
//!
//! A *lane* here is a long stretch of rows with a coder and a model of its own. Unlike segments,
//! lanes help each other through the hints. Within a round they run side by side and only read the
//! hints. Between rounds they publish what they have coded, so the result does not depend on the
//! threads.

use rayon::prelude::*;

use super::cuts::BlockCuts;
use super::hints::{Hints, Publisher, Targets};
use super::histogram;
use super::row_model::RowModel;
use super::runs::runs_per_byte;
use super::transform::Transform;
use crate::backend::tree::ByteTree;
use crate::entropy::{Coder, RangeDecoder, RangeEncoder, digits};
use crate::support::error::{Result, ensure};
use crate::support::memory::Memory;
use crate::support::varbyte::{self, Cursor};

/// The rows that a lane codes in a round. Few of them lead to each other, and so lose their hints.
const ROUND_ROWS: usize = 1 << 13;

/// Every lane has to learn anew, so lanes are long: in a large block, from half to one and a half
/// times this many rows.
const LANE_ROWS: usize = 1 << 23;

/// From this many rows on, a second thread is worth a second lane all the same.
const MIN_ROWS_TO_SPLIT: usize = 1 << 20;

/// The bits that say how many digits the count of a byte has.
const COUNT_WIDTH_BITS: u32 = 5;

/// The rows in each lane but the last.
fn lane_len(rows: usize) -> usize {
    let least = if rows < MIN_ROWS_TO_SPLIT { 1 } else { 2 };
    let lanes = (rows / LANE_ROWS).next_power_of_two().max(least);
    rows.div_ceil(lanes)
}

/// Appends the coded column to `payload`. The column is left as it is.
pub fn encode(
    transform: &mut Transform,
    cuts: BlockCuts,
    payload: &mut Vec<u8>,
    memory: &Memory,
) -> Result<()> {
    let lane_len = lane_len(cuts.rows());
    let holes: Vec<_> = cuts.holes(&transform.starts).collect();
    let heads = transform.column.par_chunks(lane_len).enumerate().map(|(index, rows)| {
        let mut counts = histogram(rows);
        for hole in holes.iter().filter(|&hole| hole / lane_len == index) {
            counts[usize::from(rows[hole % lane_len])] -= 1;
        }
        LaneHead::code(RangeEncoder::new(), &runs_per_byte(rows), &counts)
    });
    for coder in code_lanes(heads.collect(), &holes, &mut transform.column, memory)? {
        varbyte::push_bytes(payload, &coder.finish());
    }
    Ok(())
}

/// Fills the column from all that is left of `payload`.
pub fn decode(
    mut payload: Cursor,
    transform: &mut Transform,
    cuts: BlockCuts,
    memory: &Memory,
) -> Result<()> {
    let heads = (0..cuts.rows().div_ceil(lane_len(cuts.rows())))
        .map(|_| Ok(LaneHead::code(RangeDecoder::new(payload.bytes()?), &[0; 256], &[0; 256])))
        .collect::<Result<Vec<_>>>()?;
    payload.finish()?;
    let total: u64 = heads.iter().flat_map(|head| head.counts).map(u64::from).sum();
    ensure(total == cuts.len as u64, "the counts of a sorted block miss its length")?;
    let holes: Vec<_> = cuts.holes(&transform.starts).collect();
    code_lanes(heads, &holes, &mut transform.column, memory).map(drop)
}

/// A lane before its first row.
struct LaneHead<C> {
    coder: C,
    tree: ByteTree,
    /// How often each byte occurs in the lane, holes aside.
    counts: [u32; 256],
}

impl<C: Coder> LaneHead<C> {
    fn code(mut coder: C, weights: &[u32; 256], counts: &[u32; 256]) -> Self {
        let tree = ByteTree::code(&mut coder, weights);
        let mut coded = [0; 256];
        for byte in tree.bytes.iter().map(|&byte| usize::from(byte)) {
            let width = coder.plain_bits(COUNT_WIDTH_BITS, digits(counts[byte].into()).into());
            coded[byte] = coder.plain_bits(width as u32, counts[byte].into()) as u32;
        }
        Self { coder, tree, counts: coded }
    }
}

/// Aligned so that the states of two threads share no cache line.
#[repr(align(128))]
struct ColumnLane<'a, C> {
    coder: C,
    model: RowModel,
    publisher: Publisher,
    first_row: usize,
    bytes: &'a mut [u8],
}

/// Encodes `column` or decodes into it, as the coders do, and returns the coders.
fn code_lanes<C: Coder + Send>(
    heads: Vec<LaneHead<C>>,
    holes: &[usize],
    column: &mut [u8],
    memory: &Memory,
) -> Result<Vec<C>> {
    let mut hints = Hints::new(column.len(), memory)?;
    let lane_len = lane_len(column.len());
    let targets = first_targets(&heads, holes);
    let parts = heads.into_iter().zip(targets).zip(column.chunks_mut(lane_len)).enumerate();
    let mut lanes: Vec<_> = parts
        .map(|(index, ((head, targets), bytes))| ColumnLane {
            coder: head.coder,
            model: RowModel::new(head.tree, targets.clone(), hints.view()),
            publisher: Publisher::new(targets),
            first_row: index * lane_len,
            bytes,
        })
        .collect();

    for offset in (0..lane_len).step_by(ROUND_ROWS) {
        let round = |len: usize| offset.min(len)..len.min(offset + ROUND_ROWS);
        let view = hints.view();
        lanes.par_iter_mut().with_max_len(1).for_each(|lane| {
            for index in round(lane.bytes.len()) {
                let row = lane.first_row + index;
                let byte = &mut lane.bytes[index];
                *byte = lane.model.code(&mut lane.coder, view, row, *byte);
            }
        });
        for lane in &mut lanes {
            let bytes = &lane.bytes[round(lane.bytes.len())];
            hints.publish(&mut lane.publisher, lane.first_row + offset, bytes);
        }
    }
    Ok(lanes.into_iter().map(|lane| lane.coder).collect())
}

/// Where the first occurrence of each byte in each lane leads.
fn first_targets<C>(heads: &[LaneHead<C>], holes: &[usize]) -> Vec<Targets> {
    let blank = Targets { next: [0; 256], holes: [holes[0], holes[holes.len() - 1]] };
    let mut targets = vec![blank; heads.len()];
    // The empty suffixes come first, one for each piece.
    let mut row = holes.len() as u32;
    for byte in 0..256 {
        for (targets, head) in targets.iter_mut().zip(heads) {
            targets.next[byte] = row;
            row += head.counts[byte];
        }
    }
    targets
}
