//! The strong coding of a column: stripes that advance in rounds.
//!
//! A *stripe* here is a long stretch of rows with a coder and a model of its own. Unlike slices,
//! stripes help each other through the hints. Within a round they run side by side and only read
//! the hints. Between rounds they publish what they have coded, so the result does not depend on
//! the threads.

use rayon::prelude::*;

use super::cuts::Cuts;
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

/// A stripe codes this many rows in a round. A row gets no hint from a row of the same round, but
/// with so few rows that seldom matters.
const ROUND_ROWS: usize = 1 << 13;

/// Every stripe has to learn anew, so stripes are long: in a large sort block, from half to one and
/// a half times this many rows.
const STRIPE_ROWS: usize = 1 << 23;

/// From this many rows on there are at least two stripes, because a second thread is worth what the
/// second model has to learn.
const MIN_ROWS_TO_SPLIT: usize = 1 << 20;

/// The bits that say how many digits the count of a byte has.
const COUNT_WIDTH_BITS: u32 = 5;

/// The rows in each stripe but the last.
fn stripe_len(rows: usize) -> usize {
    let least = if rows < MIN_ROWS_TO_SPLIT { 1 } else { 2 };
    let stripes = (rows / STRIPE_ROWS).next_power_of_two().max(least);
    rows.div_ceil(stripes)
}

/// Appends the coded column to `payload`. The column is left as it is.
pub fn encode(
    transform: &mut Transform,
    cuts: Cuts,
    payload: &mut Vec<u8>,
    memory: &Memory,
) -> Result<()> {
    let stripe_len = stripe_len(cuts.rows());
    let holes: Vec<_> = cuts.holes(&transform.starts).collect();
    let heads = transform.column.par_chunks(stripe_len).enumerate().map(|(index, rows)| {
        let mut counts = histogram(rows);
        for hole in holes.iter().filter(|&hole| hole / stripe_len == index) {
            counts[usize::from(rows[hole % stripe_len])] -= 1;
        }
        StripeHead::code(RangeEncoder::new(), &runs_per_byte(rows), &counts)
    });
    for coder in code_stripes(heads.collect(), &holes, &mut transform.column, memory)? {
        varbyte::push_bytes(payload, &coder.finish());
    }
    Ok(())
}

/// Fills the column from all that is left of `payload`.
pub fn decode(
    mut payload: Cursor,
    transform: &mut Transform,
    cuts: Cuts,
    memory: &Memory,
) -> Result<()> {
    let heads = (0..cuts.rows().div_ceil(stripe_len(cuts.rows())))
        .map(|_| Ok(StripeHead::code(RangeDecoder::new(payload.bytes()?), &[0; 256], &[0; 256])))
        .collect::<Result<Vec<_>>>()?;
    payload.finish()?;
    let total: u64 = heads.iter().flat_map(|head| head.counts).map(u64::from).sum();
    ensure(total == cuts.len as u64, "the counts of a sort block miss its length")?;
    let holes: Vec<_> = cuts.holes(&transform.starts).collect();
    code_stripes(heads, &holes, &mut transform.column, memory).map(drop)
}

/// What opens a stripe, and the coder that goes on to its rows.
struct StripeHead<C> {
    coder: C,
    tree: ByteTree,
    /// How often each byte occurs in the stripe, holes aside.
    counts: [u32; 256],
}

impl<C: Coder> StripeHead<C> {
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

/// A stripe while it is coded. It is aligned so that the states of two threads share no cache line.
#[repr(align(128))]
struct Stripe<'a, C> {
    coder: C,
    model: RowModel,
    publisher: Publisher,
    first_row: usize,
    bytes: &'a mut [u8],
}

/// Encodes `column` or decodes into it, as the coders do, and returns the coders.
fn code_stripes<C: Coder + Send>(
    heads: Vec<StripeHead<C>>,
    holes: &[usize],
    column: &mut [u8],
    memory: &Memory,
) -> Result<Vec<C>> {
    let mut hints = Hints::new(column.len(), memory)?;
    let stripe_len = stripe_len(column.len());
    let targets = first_targets(&heads, holes);
    let parts = heads.into_iter().zip(targets).zip(column.chunks_mut(stripe_len)).enumerate();
    let mut stripes: Vec<_> = parts
        .map(|(index, ((head, targets), bytes))| Stripe {
            coder: head.coder,
            model: RowModel::new(head.tree, targets.clone(), hints.view()),
            publisher: Publisher::new(targets),
            first_row: index * stripe_len,
            bytes,
        })
        .collect();

    for offset in (0..stripe_len).step_by(ROUND_ROWS) {
        let round = |len: usize| offset.min(len)..len.min(offset + ROUND_ROWS);
        let view = hints.view();
        stripes.par_iter_mut().with_max_len(1).for_each(|stripe| {
            for index in round(stripe.bytes.len()) {
                let row = stripe.first_row + index;
                let byte = &mut stripe.bytes[index];
                *byte = stripe.model.code(&mut stripe.coder, view, row, *byte);
            }
        });
        for stripe in &mut stripes {
            let bytes = &stripe.bytes[round(stripe.bytes.len())];
            hints.publish(&mut stripe.publisher, stripe.first_row + offset, bytes);
        }
    }
    Ok(stripes.into_iter().map(|stripe| stripe.coder).collect())
}

/// Where the first occurrence of each byte in each stripe leads.
fn first_targets<C>(heads: &[StripeHead<C>], holes: &[usize]) -> Vec<Targets> {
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
