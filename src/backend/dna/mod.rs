//! The `dna` backends: bases in at most two bits each, and whatever else there is set aside.

mod codons;
mod fast;
mod followers;
mod strong;
mod tallies;

use super::{Backend, Blob, Codec, Resources, write_blob};
use crate::entropy::{RangeDecoder, RangeEncoder};
use crate::support::error::{Result, damaged, ensure};
use crate::support::memory::Memory;
use crate::support::varbyte::{self, Cursor};

/// The bases by their number. A base and its complement add up to 3.
const BASES: &[u8; 4] = b"ACGT";
/// Fewer bases between two other bytes are not worth a run of their own.
const MIN_RUN: usize = 4;
/// Longer side streams go to block sorting, which is faster there.
const MAX_MIXED_LEN: usize = 32 << 10;
/// The first byte of the coded bases, if they are packed four to a byte.
const PACKED: u8 = 0;
const MODELLED: u8 = 1;

pub struct Dna {
    pub strong: bool,
}

#[inline(always)]
fn is_base(byte: &u8) -> bool {
    matches!(byte, b'A' | b'C' | b'G' | b'T')
}

/// The share of `data` that are bases, in percent.
pub fn base_percent(data: &[u8]) -> usize {
    100 * data.iter().filter(|byte| is_base(byte)).count() / data.len().max(1)
}

impl Backend for Dna {
    fn encode(&self, data: &[u8], resources: Resources) -> Result<Option<Vec<u8>>> {
        let (mut runs, mut others) = (Vec::new(), Vec::new());
        let mut bases = resources.memory.store::<u8>();
        let mut rest = data;
        while !rest.is_empty() {
            let run = rest.iter().take_while(|byte| is_base(byte)).count();
            for (number, &byte) in bases.grow(run)?.iter_mut().zip(rest) {
                // The bits that tell A, C, G and T apart are a Gray code.
                *number = (byte >> 1 ^ byte >> 2) & 3;
            }
            rest = &rest[run..];
            if !rest.is_empty() {
                let other_len = rest
                    .windows(MIN_RUN)
                    .position(|ahead| ahead.iter().all(is_base))
                    .unwrap_or(rest.len());
                varbyte::push(&mut runs, run as u64);
                varbyte::push(&mut runs, other_len as u64);
                others.extend_from_slice(&rest[..other_len]);
                rest = &rest[other_len..];
            }
        }

        let mut out = Vec::new();
        for side in [runs, others] {
            let codec = if side.len() <= MAX_MIXED_LEN { Codec::Mixed } else { Codec::Bwt };
            write_blob(&mut out, &side, &[codec], resources)?;
        }
        let mut encoder = RangeEncoder::new();
        self.code(&mut encoder, &mut bases, resources.memory)?;
        let modelled = encoder.finish();
        if modelled.len() < bases.len().div_ceil(4) {
            out.push(MODELLED);
            out.extend(modelled);
        } else {
            out.push(PACKED);
            out.extend(
                bases
                    .chunks(4)
                    .map(|four| four.iter().rev().fold(0, |packed, base| packed << 2 | base)),
            );
        }
        Ok(Some(out))
    }

    fn decode(&self, payload: &[u8], out: &mut [u8], memory: &Memory) -> Result<()> {
        let mut cursor = Cursor(payload);
        let (runs, others) = (Blob::read(&mut cursor)?, Blob::read(&mut cursor)?);
        let nests = |side: &Blob| matches!(side.codec, Codec::Dna | Codec::DnaStrong);
        let fits = others.len <= out.len() && runs.len <= 2 * out.len();
        ensure(fits && !nests(&runs) && !nests(&others), "a dna stream has invalid side streams")?;
        let (runs, others) = (runs.decode(memory)?, others.decode(memory)?);

        // The bases are decoded into the end of `out`, and then move forward between the others.
        let bases = &mut out[others.len()..];
        match cursor.byte()? {
            MODELLED => self.code(&mut RangeDecoder::new(cursor.0), bases, memory)?,
            PACKED if cursor.0.len() == bases.len().div_ceil(4) => {
                for (four, packed) in bases.chunks_mut(4).zip(cursor.0) {
                    (0..).zip(four).for_each(|(place, base)| *base = packed >> (2 * place) & 3);
                }
            }
            _ => return Err(damaged("a dna stream has invalid bases")),
        }
        bases.iter_mut().for_each(|base| *base = BASES[usize::from(*base & 3)]);

        let (mut runs, mut others, mut done) = (Cursor(&runs), Cursor(&others), 0);
        while !runs.is_empty() {
            let from = done + others.0.len();
            let run = runs.size(out.len() - from)?;
            out.copy_within(from..from + run, done);
            let other = others.take(runs.size(out.len())?)?;
            out[done + run..][..other.len()].copy_from_slice(other);
            done += run + other.len();
        }
        others.finish()
    }
}

impl Dna {
    fn code(
        &self,
        coder: &mut impl crate::entropy::Coder,
        bases: &mut [u8],
        memory: &Memory,
    ) -> Result<()> {
        if self.strong {
            return strong::code(coder, bases, memory);
        }
        fast::code(coder, bases);
        Ok(())
    }
}
