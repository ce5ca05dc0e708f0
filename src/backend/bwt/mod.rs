//! Block sorting: the Burrows-Wheeler transform, whose column is coded as runs of equal bytes.
//!
//! A *sort block* is the bytes that are sorted together. Sort all its suffixes, and call each a
//! *row*. The *column* lists the byte before each row's suffix. Similar suffixes are neighbours and
//! tend to follow the same byte, so the column is made of long runs. The text can be restored from
//! it, because the k-th occurrence of a byte in the column belongs to the k-th row that starts with
//! that byte.
//!
//! Sorting and restoring are both bound by cache misses, so a sort block is cut in two ways
//! ([`cuts`]): into up to two *pieces*, which two threads sort, and into *chains*, which are
//! restored side by side. The payload is the row at which each chain starts; then, for a sort block
//! long enough for the strong model, 1 for stripes or 0 for slices; and then the coded column.
//!
//! | step | modules |
//! |---|---|
//! | sort the pieces, and merge their columns | [`forward`], with [`occurrences`], [`gaps`] and [`merge`] |
//! | code the column fast, run by run | [`slices`], with [`run_model`] |
//! | or code it strongly, row by row | [`stripes`], with [`row_model`] and [`hints`] |
//! | what both models share | [`history`], [`mixing`] |
//! | restore the text | [`inverse`] |
//! | other backends, for programs and tables | [`parts`], [`pairs`] |
//!
//! The payload never depends on the number of threads.

mod cuts;
mod forward;
mod gaps;
mod hints;
mod history;
mod inverse;
mod merge;
mod mixing;
mod occurrences;
mod pairs;
mod parts;
mod row_model;
mod run_model;
mod runs;
mod simd;
mod slices;
mod stripes;
#[cfg(test)]
mod tests;
mod transform;

use super::{Coding, Resources};
use crate::support::error::{Result, ensure};
use crate::support::memory::Memory;
use crate::support::varbyte::{self, Cursor};
use cuts::Cuts;
pub use pairs::PairSort;
pub use parts::InParts;
use transform::Transform;

/// The longest sort block, which keeps every row well within the 31 bits that libsais has.
const MAX_LEN: usize = 1 << 30;

/// About as many cache misses as one core keeps in flight.
const MAX_CHAINS_PER_TASK: usize = 32;

/// Chains lie a power of two apart and would evict each other from the cache, so their text is
/// read and written this many bytes at a time.
const TILE: usize = 128;

/// On a shorter sort block the strong model gains less than its counts cost, so it is never used.
const MIN_STRONG_LEN: usize = 1 << 16;

/// Runs that are longer than this on average cost next to nothing in the fast model too.
const MAX_STRONG_RUN_LEN: usize = 1024;

pub struct Bwt {
    /// The strong model is slower in both directions.
    pub strong: bool,
}

impl Coding for Bwt {
    fn encode(&self, data: &[u8], resources: Resources) -> Result<Option<Vec<u8>>> {
        encode(data, self.strong, resources.memory).map(Some)
    }

    fn decode(&self, payload: &[u8], out: &mut [u8], memory: &Memory) -> Result<()> {
        decode(payload, out, self.strong, memory)
    }
}

fn encode(data: &[u8], strong: bool, memory: &Memory) -> Result<Vec<u8>> {
    assert!(data.len() <= MAX_LEN, "a sort block is too long");
    if data.is_empty() {
        return Ok(Vec::new());
    }
    let transform = forward::transform(data, Cuts::new(data.len()), memory)?;
    code_transform(transform, data.len(), strong, memory)
}

/// The payload for the `transform` of `len` bytes.
fn code_transform(
    mut transform: Transform,
    len: usize,
    strong: bool,
    memory: &Memory,
) -> Result<Vec<u8>> {
    let cuts = Cuts::new(len);
    let mut payload = Vec::new();
    transform.starts.iter().for_each(|&row| varbyte::push(&mut payload, row.into()));
    let may_use_stripes = strong && len >= MIN_STRONG_LEN;
    let in_stripes = may_use_stripes && suits_stripes(&transform.column);
    payload.extend(may_use_stripes.then_some(u8::from(in_stripes)));
    if in_stripes {
        stripes::encode(&mut transform, cuts, &mut payload, memory)?;
    } else {
        slices::encode(&transform.column, &mut payload);
    }
    Ok(payload)
}

fn decode(payload: &[u8], out: &mut [u8], strong: bool, memory: &Memory) -> Result<()> {
    let mut cursor = Cursor(payload);
    if out.is_empty() {
        return cursor.finish();
    }
    ensure(out.len() <= MAX_LEN, "a sort block is too long")?;
    let cuts = Cuts::new(out.len());
    let starts = (0..cuts.chains()).map(|_| Ok(cursor.size(cuts.rows() - 1)? as u32));
    let starts = starts.collect::<Result<Vec<_>>>()?;
    let distinct = cuts.second_piece.is_none_or(|chain| starts[chain] != starts[0]);
    ensure(distinct, "two sorted pieces start in the same row")?;
    let may_use_stripes = strong && out.len() >= MIN_STRONG_LEN;
    let in_stripes = may_use_stripes && cursor.size(1)? == 1;
    let mut transform = Transform { column: memory.zeros(cuts.rows())?, starts };
    if in_stripes {
        stripes::decode(cursor, &mut transform, cuts, memory)?;
    } else {
        slices::decode(cursor, &mut transform.column)?;
    }
    inverse::restore(&transform, cuts, out, memory)
}

/// The strong model pays for every row, which is in vain on noise and on very long runs.
fn suits_stripes(column: &[u8]) -> bool {
    runs::count_runs(column) > column.len() / MAX_STRONG_RUN_LEN && !slices::is_noise(column)
}

/// How many of `chains` one task follows at once. The result of the work does not depend on it.
fn chains_per_task(chains: usize) -> usize {
    chains.div_ceil(rayon::current_num_threads()).min(MAX_CHAINS_PER_TASK)
}

/// How often each byte occurs.
fn histogram(bytes: &[u8]) -> [u32; 256] {
    // Within a run, each increment of a single table would wait for the one before.
    let mut tables = [[0; 256]; 4];
    let (groups, rest) = bytes.as_chunks::<4>();
    for group in groups {
        tables.iter_mut().zip(group).for_each(|(table, &byte)| table[usize::from(byte)] += 1);
    }
    rest.iter().for_each(|&byte| tables[0][usize::from(byte)] += 1);
    std::array::from_fn(|byte| tables.iter().map(|table| table[byte]).sum())
}
