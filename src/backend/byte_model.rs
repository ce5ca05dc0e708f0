//! The backend around a model that codes a whole stream with one range coder.

use super::{Coding, Resources};
use crate::entropy::{Coder, RangeDecoder, RangeEncoder};
use crate::support::error::Result;
use crate::support::memory::Memory;

pub trait ByteModel: Sync {
    /// Codes all of `bytes`, which a decoder overwrites.
    fn code(coder: &mut impl Coder, bytes: &mut [u8], memory: &Memory) -> Result<()>;
}

impl<M: ByteModel> Coding for M {
    fn encode(&self, data: &[u8], resources: Resources) -> Result<Option<Vec<u8>>> {
        let mut encoder = RangeEncoder::new();
        let mut bytes = resources.memory.store();
        bytes.extend(data)?;
        M::code(&mut encoder, &mut bytes, resources.memory)?;
        Ok(Some(encoder.finish()))
    }

    fn decode(&self, payload: &[u8], out: &mut [u8], memory: &Memory) -> Result<()> {
        M::code(&mut RangeDecoder::new(payload), out, memory)
    }
}

/// The size of a counter table for `len` bytes: roomy for few, and within the caches for many.
pub fn table_bits(len: usize) -> u32 {
    (len.max(1).ilog2() + 7).clamp(14, 20)
}
