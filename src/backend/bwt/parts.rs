//! The `parts` backend: a stream in parts, each a blob that is sorted fully or by pairs.
//!
//! The sections of a program are unlike each other. Apart they sort as well and faster, and each
//! can have the sort that suits it.

use rayon::prelude::*;

use super::cuts::Cuts;
use super::pairs::{self, PairSort};
use super::{Bwt, code_transform, forward, slices};
use crate::backend::{Blob, Codec, Coding, Resources};
use crate::support::error::{Result, damaged, ensure};
use crate::support::memory::Memory;
use crate::support::varbyte::Cursor;

/// The longest part that is written. Its suffix array about fits the cache.
const PART_LEN: usize = 900 << 10;
/// No part is shorter, so that setting up its decoder is a small share of the work.
const MIN_PART_LEN: usize = 64 << 10;

pub struct InParts;

fn encode_part(part: &[u8], memory: &Memory) -> Result<Vec<u8>> {
    let transform = forward::transform(part, Cuts::new(part.len()), memory)?;
    let by_pairs = pairs::column(part, memory)?;
    let (codec, payload) = if sample_cost(&by_pairs) < sample_cost(&transform.column) {
        (Codec::Pairs, pairs::payload(part, &by_pairs))
    } else {
        (Codec::Bwt, code_transform(transform, part.len(), false, memory)?)
    };
    let mut blob = Vec::new();
    Blob { codec, len: part.len(), payload: &payload }.write(&mut blob);
    Ok(blob)
}

/// What evenly spread pieces of a column take in the fast model.
fn sample_cost(column: &[u8]) -> usize {
    const PIECE_LEN: usize = 512;
    const SPACING: usize = 48 * PIECE_LEN;
    let pieces = column.chunks_exact(SPACING).map(|rows| &rows[SPACING / 2..][..PIECE_LEN]);
    slices::encode_runs(&pieces.collect::<Vec<_>>().concat()).len()
}

impl Coding for InParts {
    fn encode(&self, data: &[u8], resources: Resources) -> Result<Option<Vec<u8>>> {
        if data.len() < MIN_PART_LEN {
            return Ok(None);
        }
        let parts = data.par_chunks(data.len().div_ceil(data.len().div_ceil(PART_LEN)));
        let blobs = parts.with_max_len(1).map(|part| encode_part(part, resources.memory));
        Ok(Some(blobs.collect::<Result<Vec<_>>>()?.concat()))
    }

    fn decode(&self, payload: &[u8], mut out: &mut [u8], memory: &Memory) -> Result<()> {
        let mut cursor = Cursor(payload);
        let mut parts = Vec::new();
        while !out.is_empty() {
            let blob = Blob::read(&mut cursor)?;
            ensure(blob.len >= MIN_PART_LEN, "a part of a stream is too short")?;
            let room = out.split_off_mut(..blob.len);
            parts.push((blob, room.ok_or_else(|| damaged("a part passes the end of its stream"))?));
        }
        cursor.finish()?;
        parts.into_par_iter().with_max_len(1).try_for_each(|(blob, out)| match blob.codec {
            Codec::Bwt => Bwt { strong: false }.decode(blob.payload, out, memory),
            Codec::Pairs => PairSort.decode(blob.payload, out, memory),
            _ => Err(damaged("a part of a stream has the wrong backend")),
        })
    }
}
