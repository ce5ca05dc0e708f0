//! The `lines` backend: each line from the one before it. It suits FASTA headers and file names.
//!
//! A pointer walks an earlier line, the *model*, field by field and guesses each byte. Most bytes
//! cost one decision, that the guess is right. After a field of another length, the pointer finds
//! its place again at the separator that ended the field.

use std::ops::Range;

use super::byte_model::{ByteModel, table_bits};
use crate::entropy::{Coder, ContextModel, Pack, hash};
use crate::support::error::Result;
use crate::support::memory::Memory;

/// How far the pointer skips to find a separator.
const MAX_SKIP: usize = 32;
/// The values of [`Field::misses`], each of which has its own mixers.
const MISS_STATES: u32 = 4;
/// The fields of a line that is no header are numbered from here, to keep their statistics apart.
const FIRST_PLAIN_FIELD: u32 = 1 << 16;
/// The last three bytes.
const RECENT_BYTES: u32 = 0xff_ffff;

pub struct LineModel;

/// The earlier lines that a new one may follow. Several kinds take turns in a tar file.
struct EarlierLines {
    /// The last line that is no header, and the last header.
    latest: [Range<usize>; 2],
    /// The last line of each of those two kinds for each *initial*, which is the first byte of a
    /// line or the byte after the `>` of a header.
    by_initial: [[Range<usize>; 256]; 2],
}

/// The kind of a line: 1 for a header, and 0 for any other. That is also the index of its initial.
fn kind_of(first_byte: u8) -> usize {
    usize::from(first_byte == b'>')
}

impl EarlierLines {
    fn add(&mut self, bytes: &[u8], line: Range<usize>) {
        let kind = kind_of(bytes[line.start]);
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
    /// Whether a guess failed in this field.
    missed: bool,
    /// Whether one failed in an earlier field of the line.
    missed_earlier: bool,
}

impl Field {
    fn misses(&self) -> u32 {
        u32::from(self.missed).and_whether(self.missed_earlier)
    }
}

/// Follows the line at hand through its model.
struct Guesser {
    earlier: EarlierLines,
    line_start: usize,
    /// What is left of the model.
    ahead: Range<usize>,
    field: Field,
}

impl Guesser {
    fn new() -> Self {
        let by_initial = [const { [const { 0..0 }; 256] }; 2];
        let earlier = EarlierLines { latest: [0..0, 0..0], by_initial };
        Self { earlier, line_start: 0, ahead: 0..0, field: Field::default() }
    }

    /// The guess for the byte that comes after `skipped` more.
    #[inline]
    fn guess(&self, bytes: &[u8], skipped: usize) -> u8 {
        self.ahead.clone().nth(skipped).map_or(b'\n', |at| bytes[at])
    }

    /// Takes in `bytes[at]`, for which it had made `guess`. `hit` is whether that was coded as
    /// right.
    #[inline]
    fn pass(&mut self, bytes: &[u8], at: usize, guess: u8, hit: bool) {
        let byte = bytes[at];
        let kind = kind_of(bytes[self.line_start]);
        let field = &mut self.field;
        if byte == b'\n' {
            self.earlier.add(bytes, self.line_start..at + 1);
            self.line_start = at + 1;
            self.ahead = self.earlier.latest[kind_of(b'>')].clone();
            *field = Field::default();
        } else if at == self.line_start + kind {
            self.ahead = self.earlier.after(kind, byte);
            let number = if kind == 0 { FIRST_PLAIN_FIELD } else { 1 };
            *field = Field { number, len: 1, hash: byte.into(), ..Field::default() };
        } else if byte.is_ascii_alphanumeric() {
            if guess.is_ascii_alphanumeric() {
                self.ahead.next();
            }
            field.len += 1;
            field.hash = hash(field.hash, byte.into());
            field.missed |= !hit;
        } else {
            let mut within_reach = bytes[self.ahead.clone()].iter().take(MAX_SKIP);
            let separator = within_reach.position(|&other| other == byte);
            self.ahead.start += separator.map_or(0, |skipped| skipped + 1);
            let missed_earlier = field.missed_earlier || field.missed || !hit;
            *field = Field { number: field.number + 1, missed_earlier, ..Field::default() };
        }
    }
}

impl ByteModel for LineModel {
    fn code(coder: &mut impl Coder, bytes: &mut [u8], memory: &Memory) -> Result<()> {
        // A guess is one decision and any other byte eight, so guesses need the smaller table.
        let large_len = 1 << table_bits(bytes.len());
        let mut counters = memory.zeros(large_len + large_len / 4)?;
        let (small, large) = counters.split_at_mut(large_len / 4);
        let mut guesses = ContextModel::<3>::new(small, MISS_STATES as usize);
        let mut others = ContextModel::<4>::new(large, MISS_STATES as usize);
        let mut guesser = Guesser::new();
        let mut before = 0u32;
        for at in 0..bytes.len() {
            let field = &guesser.field;
            let misses = field.misses();
            let guess = guesser.guess(bytes, 0);
            let guessed = u32::from(guess).and(misses, MISS_STATES);
            let guessed_next = u32::from(guesser.guess(bytes, 1)).and(misses, MISS_STATES);
            let place = hash(field.number, field.len);

            let contexts = [hash(place, guessed), hash(guessed, before), hash(place, guessed_next)];
            let slots = guesses.slots(contexts);
            let hit = guesses.bit(coder, slots, 0, misses as usize, bytes[at] == guess);
            bytes[at] = if hit {
                guess
            } else {
                let contexts =
                    [guessed, hash(place, misses), before, hash(field.hash, field.number)];
                others.symbol(coder, others.slots(contexts), misses as usize, 8, bytes[at])
            };
            before = (before << 8 | u32::from(bytes[at])) & RECENT_BYTES;
            guesser.pass(bytes, at, guess, hit);
        }
        Ok(())
    }
}
