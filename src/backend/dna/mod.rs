//! The `dna` backends: bases in at most two bits each, and whatever else there is set aside.
//!
//! The literals of a genome are nearly all A, C, G and T, and hardly repeat, since the parser has
//! taken the repeats. General coders spend more than two bits on such a base. Here the data is
//! split into the *bases*, the *other* bytes, and the lengths of the stretches in which those two
//! take turns. The bases go to a model, [`fast`] or [`strong`], and are packed four to a byte if
//! that is no larger.

mod codons;
mod fast;
mod followers;
mod strong;
mod tallies;

use super::{Blob, Codec, Coding, Resources, write_blob};
use crate::entropy::{Coder, RangeDecoder, RangeEncoder};
use crate::support::error::{Result, damaged, ensure};
use crate::support::memory::{Memory, Store};
use crate::support::varbyte::{self, Cursor};

/// The bases by their number. A base and its complement add up to 3.
const BASES: &[u8; 4] = b"ACGT";
/// Fewer bases between two other bytes are not worth a stretch of their own.
const MIN_STRETCH: usize = 4;
/// Longer side streams go to block sorting, which is faster there.
const MAX_MIXED_LEN: usize = 32 << 10;
/// The first byte of the coded bases says which form they have.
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

impl Coding for Dna {
    fn encode(&self, data: &[u8], resources: Resources) -> Result<Option<Vec<u8>>> {
        let Separated { mut bases, lengths, others } = separate(data, resources.memory)?;
        let mut out = Vec::new();
        for side in [lengths, others] {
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
            let pack = |four: &[u8]| four.iter().rfold(0, |packed, base| packed << 2 | base);
            out.extend(bases.chunks(4).map(pack));
        }
        Ok(Some(out))
    }

    fn decode(&self, payload: &[u8], out: &mut [u8], memory: &Memory) -> Result<()> {
        let mut cursor = Cursor(payload);
        let lengths = Blob::read(&mut cursor)?;
        let others = Blob::read(&mut cursor)?;
        let nests = |side: &Blob| matches!(side.codec, Codec::Dna | Codec::DnaStrong);
        let fits = others.len <= out.len() && lengths.len <= 2 * out.len();
        ensure(
            fits && !nests(&lengths) && !nests(&others),
            "a dna stream has invalid side streams",
        )?;
        let lengths = lengths.decode(memory)?;
        let others = others.decode(memory)?;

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
        interleave(Cursor(&lengths), Cursor(&others), out)
    }
}

struct Separated {
    /// The bases, each as its index in [`BASES`].
    bases: Store<u8>,
    /// Pairs of varbytes: so many bases, and then so many others. The last bases are not counted.
    lengths: Vec<u8>,
    others: Vec<u8>,
}

fn separate(mut data: &[u8], memory: &Memory) -> Result<Separated> {
    let mut bases = memory.store::<u8>();
    let mut lengths = Vec::new();
    let mut others = Vec::new();
    while !data.is_empty() {
        let base_count = data.iter().take_while(|byte| is_base(byte)).count();
        for (number, &byte) in bases.grow(base_count)?.iter_mut().zip(data) {
            // The bits that tell A, C, G and T apart are a Gray code.
            *number = (byte >> 1 ^ byte >> 2) & 3;
        }
        data = &data[base_count..];
        if !data.is_empty() {
            let next_bases = data.windows(MIN_STRETCH).position(|ahead| ahead.iter().all(is_base));
            let other_count = next_bases.unwrap_or(data.len());
            varbyte::push(&mut lengths, base_count as u64);
            varbyte::push(&mut lengths, other_count as u64);
            others.extend_from_slice(&data[..other_count]);
            data = &data[other_count..];
        }
    }
    Ok(Separated { bases, lengths, others })
}

/// Moves the bases, which fill the end of `out`, forward to make room for `others` between them.
fn interleave(mut lengths: Cursor, mut others: Cursor, out: &mut [u8]) -> Result<()> {
    let mut done = 0;
    while !lengths.is_empty() {
        let next_base = done + others.0.len();
        let base_count = lengths.size(out.len() - next_base)?;
        out.copy_within(next_base..next_base + base_count, done);
        done += base_count;
        let other = others.take(lengths.size(out.len())?)?;
        out[done..][..other.len()].copy_from_slice(other);
        done += other.len();
    }
    others.finish()
}

impl Dna {
    fn code(&self, coder: &mut impl Coder, bases: &mut [u8], memory: &Memory) -> Result<()> {
        if self.strong {
            return strong::code(coder, bases, memory);
        }
        fast::code(coder, bases);
        Ok(())
    }
}
