//! The `lines` backend: each line from the one before it. It suits FASTA headers and file names.
//!
//! A pointer walks the earlier line field by field and guesses each byte. Most bytes cost one
//! decision, that the guess is right.

use super::mixed::table_bits;
use super::{Backend, Resources};
use crate::entropy::{Coder, ContextModel, Decoder, Encoder, hash};
use crate::error::Result;
use crate::memory::Memory;

/// How far the pointer skips to find a separator.
const MAX_SKIP: usize = 32;

pub struct Lines;

impl Backend for Lines {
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

fn code(coder: &mut impl Coder, bytes: &mut [u8]) {
    let mut guesses = ContextModel::<3>::new(table_bits(bytes.len()) - 2, 4);
    let mut others = ContextModel::<4>::new(table_bits(bytes.len()), 4);
    // The last line that is no header, and the last header: they alternate in a tar file.
    let mut models = [0..0, 0..0];
    let (mut line_start, mut ahead) = (0, 0..0);
    let (mut before, mut misses) = (0u32, 0u32);
    let (mut field, mut field_len, mut field_hash, mut field_missed) = (0u32, 0u32, 0u32, 0u32);
    for at in 0..bytes.len() {
        let guess = if ahead.is_empty() { b'\n' } else { bytes[ahead.start] };
        let next_guess = if ahead.len() > 1 { bytes[ahead.start + 1] } else { b'\n' };
        let state = field_missed * 2 + u32::from(misses > field_missed);
        let guessed = u32::from(guess) * 4 + state;
        let place = hash(field, field_len);

        let slots = guesses.slots([
            hash(place, guessed),
            hash(guessed, before & 0xffffff),
            hash(place, u32::from(next_guess) * 4 + state),
        ]);
        let hit = guesses.bit(coder, slots, 0, state as usize, bytes[at] == guess);
        let byte = if hit {
            guess
        } else {
            let slots = others.slots([
                guessed,
                hash(place, state),
                before & 0xffffff,
                hash(field_hash, field),
            ]);
            others.symbol(coder, slots, state as usize, 8, bytes[at])
        };
        bytes[at] = byte;
        before = before << 8 | u32::from(byte);
        misses += u32::from(!hit && field_missed == 0);

        if byte == b'\n' {
            models[usize::from(bytes[line_start] == b'>')] = line_start..at + 1;
            (line_start, ahead) = (at + 1, models[1].clone());
            (field, field_len, field_hash, field_missed, misses) = (0, 0, 0, 0, 0);
        } else if at == line_start && byte != b'>' {
            ahead = models[0].clone();
            ahead.next();
            (field, field_len, field_hash, misses) = (1 << 16, 1, byte.into(), 0);
        } else if byte.is_ascii_alphanumeric() {
            if guess.is_ascii_alphanumeric() {
                ahead.next();
            }
            (field_len, field_hash) = (field_len + 1, hash(field_hash, byte.into()));
            field_missed |= u32::from(!hit);
        } else {
            if let Some(skipped) =
                bytes[ahead.clone()].iter().take(MAX_SKIP).position(|&other| other == byte)
            {
                ahead.start += skipped + 1;
            }
            (field, field_len, field_hash, field_missed) = (field + 1, 0, 0, 0);
        }
    }
}
