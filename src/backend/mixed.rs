//! The `mixed` backend: each byte from the few before it. It suits short streams of numbers.

use super::byte_model::{ByteModel, table_bits};
use crate::entropy::{Coder, ContextModel};
use crate::support::error::Result;
use crate::support::memory::Memory;

pub struct Mixed;

impl ByteModel for Mixed {
    fn code(coder: &mut impl Coder, bytes: &mut [u8], memory: &Memory) -> Result<()> {
        let mut counters = memory.zeros(1 << table_bits(bytes.len()))?;
        let mut model = ContextModel::<4>::new(&mut counters, 1);
        let mut before = 0u32;
        for byte in bytes {
            // The top bits tell which byte of a varbyte number this is.
            let slots = model.slots([before & 0x8080, before & 0xff, before & 0xffff, before]);
            *byte = model.symbol(coder, slots, 0, 8, *byte);
            before = before << 8 | u32::from(*byte);
        }
        Ok(())
    }
}
