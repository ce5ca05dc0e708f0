//! The `lines` backend: each line from the one before it. It suits FASTA headers and file names.
//!
//! A pointer walks the earlier line field by field and guesses each byte. Most bytes cost one
//! decision, that the guess is right.

use std::ops::Range;

use super::byte_model::{ByteModel, table_bits};
use crate::entropy::{Coder, ContextModel, hash};
use crate::support::error::Result;
use crate::support::memory::Memory;

/// How far the pointer skips to find a separator.
const MAX_SKIP: usize = 32;

pub struct LineModel;

/// The earlier lines that a new one may follow. Several kinds take turns in a tar file.
struct EarlierLines {
    /// The last line that is no header, and the last header.
    latest: [Range<usize>; 2],
    /// The same for each initial, which in a header is the byte after the `>`.
    by_initial: [[Range<usize>; 256]; 2],
}

impl EarlierLines {
    fn add(&mut self, bytes: &[u8], line: Range<usize>) {
        let kind = usize::from(bytes[line.start] == b'>');
        self.by_initial[kind][usize::from(bytes[line.start + kind])] = line.clone();
        self.latest[kind] = line;
    }

    /// What follows the initial in the best model for a line of this `kind`.
    fn after(&self, kind: usize, initial: u8) -> Range<usize> {
        let alike = &self.by_initial[kind][usize::from(initial)];
        let line = if alike.is_empty() { &self.latest[kind] } else { alike };
        line.end.min(line.start + kind + 1)..line.end
    }
}

/// Where in its line a byte is. A field ends with a byte that is no letter or digit.
#[derive(Default)]
struct Field {
    number: u32,
    len: u32,
    hash: u32,
    missed: bool,
    /// Whether a guess failed in an earlier field of the line.
    missed_earlier: bool,
}

impl ByteModel for LineModel {
    fn code(coder: &mut impl Coder, bytes: &mut [u8], memory: &Memory) -> Result<()> {
        let mut counters = memory.zeros(5 << (table_bits(bytes.len()) - 2))?;
        let (small, large) = counters.split_at_mut(1 << (table_bits(bytes.len()) - 2));
        let (mut guesses, mut others) =
            (ContextModel::<3>::new(small, 4), ContextModel::<4>::new(large, 4));
        let by_initial = [const { [const { 0..0 }; 256] }; 2];
        let mut models = EarlierLines { latest: [0..0, 0..0], by_initial };
        let (mut line_start, mut ahead, mut before, mut field) = (0, 0..0, 0u32, Field::default());
        for at in 0..bytes.len() {
            let [guess, next_guess] =
                [0, 1].map(|step| ahead.clone().nth(step).map_or(b'\n', |at| bytes[at]));
            let state = 2 * u32::from(field.missed) + u32::from(field.missed_earlier);
            let (guessed, place) = (u32::from(guess) * 4 + state, hash(field.number, field.len));

            let slots = guesses.slots([
                hash(place, guessed),
                hash(guessed, before),
                hash(place, u32::from(next_guess) * 4 + state),
            ]);
            let hit = guesses.bit(coder, slots, 0, state as usize, bytes[at] == guess);
            let byte = if hit {
                guess
            } else {
                let contexts =
                    [guessed, hash(place, state), before, hash(field.hash, field.number)];
                others.symbol(coder, others.slots(contexts), state as usize, 8, bytes[at])
            };
            bytes[at] = byte;
            before = (before << 8 | u32::from(byte)) & 0xff_ffff;

            let kind = usize::from(bytes[line_start] == b'>');
            if byte == b'\n' {
                models.add(bytes, line_start..at + 1);
                (line_start, ahead, field) = (at + 1, models.latest[1].clone(), Field::default());
            } else if at == line_start + kind {
                ahead = models.after(kind, byte);
                let number = if kind == 0 { 1 << 16 } else { 1 };
                field = Field { number, len: 1, hash: byte.into(), ..Field::default() };
            } else if byte.is_ascii_alphanumeric() {
                if guess.is_ascii_alphanumeric() {
                    ahead.next();
                }
                (field.len, field.hash) = (field.len + 1, hash(field.hash, byte.into()));
                field.missed |= !hit;
            } else {
                let found =
                    bytes[ahead.clone()].iter().take(MAX_SKIP).position(|&other| other == byte);
                ahead.start += found.map_or(0, |skipped| skipped + 1);
                let missed_earlier = field.missed_earlier || field.missed || !hit;
                field = Field { number: field.number + 1, missed_earlier, ..Field::default() };
            }
        }
        Ok(())
    }
}
