//! The `zstd` backend: one Zstandard frame.

use zstd::bulk::{Compressor, decompress_to_buffer};
use zstd::zstd_safe::CParameter;

use super::{Coding, Resources};
use crate::support::error::{Result, ensure};
use crate::support::memory::Memory;

/// On a short stream this level may beat the next few, so it is tried beside them.
const QUICK_LEVEL: i32 = 3;
const MAX_LEN_TRIED_TWICE: usize = 1 << 20;

pub struct Zstd;

impl Coding for Zstd {
    fn encode(&self, data: &[u8], resources: Resources) -> Result<Option<Vec<u8>>> {
        let payload = compress(data, resources)?;
        if resources.zstd_level <= QUICK_LEVEL || data.len() > MAX_LEN_TRIED_TWICE {
            return Ok(Some(payload));
        }
        let quick = compress(data, Resources { zstd_level: QUICK_LEVEL, ..resources })?;
        Ok(Some(std::cmp::min_by_key(payload, quick, Vec::len)))
    }

    fn decode(&self, payload: &[u8], out: &mut [u8], _: &Memory) -> Result<()> {
        let len = decompress_to_buffer(payload, out).ok();
        ensure(len == Some(out.len()), "a zstd stream does not decode")
    }
}

fn compress(data: &[u8], resources: Resources) -> Result<Vec<u8>> {
    let mut compressor = Compressor::new(resources.zstd_level)?;
    // The whole stream is in memory on both sides, so the window may as well span it.
    compressor.set_parameter(CParameter::WindowLog(27))?;
    let looks_far = resources.zstd_level > 1 && data.len() > 1 << 20;
    compressor.set_parameter(CParameter::EnableLongDistanceMatching(looks_far))?;
    compressor.set_parameter(CParameter::ContentSizeFlag(false))?;
    // Each table takes four bytes a slot, and the high levels would take hundreds of megabytes.
    let table_log = (resources.memory.limit() / 128).max(1 << 16).ilog2();
    if resources.zstd_level > 5 && table_log < 24 {
        compressor.set_parameter(CParameter::HashLog(table_log))?;
        compressor.set_parameter(CParameter::ChainLog(table_log))?;
    }
    Ok(compressor.compress(data)?)
}
