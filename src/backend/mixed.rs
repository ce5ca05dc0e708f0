//! The `mixed` backend: each byte from the few before it. It suits short streams of numbers.

use super::{Backend, Resources};
use crate::entropy::{Coder, ContextModel, Decoder, Encoder};
use crate::error::Result;
use crate::memory::Memory;

pub struct Mixed;

impl Backend for Mixed {
    fn encode(&self, data: &[u8], _: Resources) -> Result<Option<Vec<u8>>> {
        let mut encoder = Encoder::new();
        code(&mut encoder, &mut data.to_vec());
        Ok(Some(encoder.finish()))
    }

    fn decode(&self, payload: &[u8], out: &mut [u8], _: &Memory) -> Result<()> {
        code(&mut Decoder::new(payload), out);
        Ok(())
    }
}

/// The size of a counter table for `len` bytes: roomy for few, and within the caches for many.
pub fn table_bits(len: usize) -> u32 {
    (len.max(1).ilog2() + 7).clamp(14, 20)
}

fn code(coder: &mut impl Coder, bytes: &mut [u8]) {
    let mut model = ContextModel::<4>::new(table_bits(bytes.len()), 1);
    let mut before = 0u32;
    for byte in bytes {
        // The top bits tell which byte of a varbyte number this is.
        let slots = model.slots([before & 0x8080, before & 0xff, before & 0xffff, before]);
        *byte = model.symbol(coder, slots, 0, 8, *byte);
        before = before << 8 | u32::from(*byte);
    }
}
