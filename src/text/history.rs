//! The text so far, as a table of pieces of a pool.
//!
//! A copy adds pieces and no bytes, so a repetitive text takes a small part of its length, and is
//! read from a pool that stays in the cache. Where the pieces would be short, their bytes join
//! the pool instead. That bounds the table by an eighth of the text, and the pool by the text.

use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::text::phrase::{Phrase, Source};
use crate::text::strand::reverse_complement;

/// A copy whose pieces are shorter on average is made in the pool.
const MIN_MEAN_PIECE: usize = 64;
/// No piece crosses a multiple of this, so a piece's start takes 16 bits and its place 48.
const PAGE: usize = 1 << 16;
/// The most that is moved into the pool in one step.
const STEP: usize = 1 << 16;
/// A run repeats one stretch of the pool with about this length.
const RUN_LEN: usize = 4 << 10;

pub struct History {
    pool: Store<u8>,
    /// For each piece, its place in the pool times [`PAGE`], plus its start within its page.
    pieces: Store<usize>,
    /// For each page of the text, the number of its first piece.
    pages: Store<usize>,
    len: usize,
    /// The place in the pool just behind the last piece.
    pool_end: usize,
    /// For each byte, where the pool has a run of it.
    runs: [Option<usize>; 256],
    bytes: Vec<u8>,
    spans: Vec<(usize, usize)>,
}

impl History {
    pub fn new(memory: &Memory) -> Self {
        let (pool, pieces, pages) = (memory.store(), memory.store(), memory.store());
        Self {
            pool,
            pieces,
            pages,
            len: 0,
            pool_end: 0,
            runs: [None; 256],
            bytes: Vec::new(),
            spans: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Fills `out` with the text from `start` on.
    pub fn read(&self, start: usize, mut out: &mut [u8]) {
        let pool = &*self.pool;
        self.for_each_span(start, out.len(), |place, len| {
            let (part, rest) = std::mem::take(&mut out).split_at_mut(len);
            part.copy_from_slice(&pool[place..place + len]);
            out = rest;
        });
    }

    /// Calls `visit(place, len)` for the stretches of the pool that make `len` bytes from `start`
    /// on.
    #[inline]
    fn for_each_span(&self, start: usize, mut len: usize, mut visit: impl FnMut(usize, usize)) {
        if len == 0 {
            return;
        }
        let (pieces, page, mut within) = (&*self.pieces, start / PAGE, start % PAGE);
        let on_page = &pieces[self.pages[page]..*self.pages.get(page + 1).unwrap_or(&pieces.len())];
        let mut number =
            self.pages[page] + on_page.partition_point(|piece| piece % PAGE <= within) - 1;
        while len > 0 {
            let (piece, next_start) =
                (pieces[number], pieces.get(number + 1).map_or(0, |next| next % PAGE));
            let span = len.min(next_start.wrapping_sub(1) % PAGE + 1 - within);
            visit(piece / PAGE + within - piece % PAGE, span);
            (number, within, len) = (number + 1, next_start, len - span);
        }
    }

    /// Appends sound `phrases`, and `literals` before, between and after them.
    pub fn replay(&mut self, phrases: &[Phrase], mut literals: &[u8]) -> Result<()> {
        for phrase in phrases {
            let (gap, rest) = literals.split_at(phrase.start - self.len);
            self.append_bytes(gap)?;
            self.append_phrase(phrase.source, phrase.len)?;
            literals = rest;
        }
        self.append_bytes(literals)
    }

    pub fn append_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        let place = self.pool.len();
        self.pool.extend(bytes)?;
        self.append_span(place, bytes.len())
    }

    /// Appends `len` bytes from `source`, which must be sound here.
    pub fn append_phrase(&mut self, source: Source, len: usize) -> Result<()> {
        let end = self.len + len;
        match source {
            Source::Fill(byte) => {
                let place = *self.runs[usize::from(byte)].get_or_insert(self.pool.len());
                if place == self.pool.len() {
                    self.pool.grow(RUN_LEN)?.fill(byte);
                }
                self.repeat_span(place, RUN_LEN, end)
            }
            Source::Forward { distance } if distance < len.min(RUN_LEN) => {
                let (place, unit_len) =
                    (self.pool.len(), len.min(RUN_LEN.next_multiple_of(distance)));
                self.pool_text(self.len - distance, distance, |_| {})?;
                self.pool.grow(unit_len - distance)?;
                let unit = &mut self.pool[place..];
                (distance..unit_len).for_each(|at| unit[at] = unit[at - distance]);
                self.repeat_span(place, unit_len, end)
            }
            Source::Forward { distance } => {
                while self.len < end {
                    self.copy(self.len - distance, (end - self.len).min(distance).min(STEP))?;
                }
                Ok(())
            }
            Source::Reverse { mirror } => {
                while self.len < end {
                    let (place, len) = (self.pool.len(), (end - self.len).min(STEP));
                    self.pool_text(mirror - self.len - len, len, reverse_complement)?;
                    self.append_span(place, len)?;
                }
                Ok(())
            }
        }
    }

    fn copy(&mut self, start: usize, len: usize) -> Result<()> {
        let mut spans = std::mem::take(&mut self.spans);
        spans.clear();
        self.for_each_span(start, len, |place, len| spans.push((place, len)));
        if spans.len() * MIN_MEAN_PIECE <= len {
            spans.iter().try_for_each(|&(place, len)| self.append_span(place, len))?;
        } else {
            let first = self.pool.len();
            self.pool.grow(len)?;
            let pool = &mut *self.pool;
            spans.iter().fold(first, |to, &(place, len)| {
                pool.copy_within(place..place + len, to);
                to + len
            });
            self.append_span(first, len)?;
        }
        self.spans = spans;
        Ok(())
    }

    /// Adds `len` bytes of the text from `start` on to the pool, after `change` has seen them.
    fn pool_text(&mut self, start: usize, len: usize, change: fn(&mut [u8])) -> Result<()> {
        let mut bytes = std::mem::take(&mut self.bytes);
        bytes.resize(len, 0);
        self.read(start, &mut bytes);
        change(&mut bytes);
        self.bytes = bytes;
        self.pool.extend(&self.bytes)
    }

    fn repeat_span(&mut self, place: usize, len: usize, end: usize) -> Result<()> {
        while self.len < end {
            self.append_span(place, len.min(end - self.len))?;
        }
        Ok(())
    }

    #[inline]
    fn append_span(&mut self, mut place: usize, mut len: usize) -> Result<()> {
        while len > 0 {
            let within = self.len % PAGE;
            if within == 0 {
                self.pages.push(self.pieces.len())?;
            }
            if within == 0 || place != self.pool_end {
                self.pieces.push(place * PAGE + within)?;
            }
            let span = len.min(PAGE - within);
            (place, len) = (place + span, len - span);
            (self.len, self.pool_end) = (self.len + span, place);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::test_texts::random_bases;
    use crate::text::strand::complement;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(64))]

        #[test]
        fn equals_a_plain_array(
            steps in prop::collection::vec(
                (0..5u8, prop_oneof![1..99usize, 1..99_000usize], any::<usize>()),
                1..30,
            ),
        ) {
            let (mut history, mut text) = (History::new(&Memory::unlimited()), Vec::new());
            for (kind, len, choice) in steps {
                let start = text.len();
                let source = match kind {
                    1 => Source::Fill(choice as u8 % 3),
                    2 if start > 0 => Source::Forward { distance: 1 + choice % start },
                    3 if start > 0 => Source::Forward { distance: 1 + choice % start.min(50) },
                    4 if start >= len => {
                        Source::Reverse { mirror: start + len + choice % (start - len + 1) }
                    }
                    _ => {
                        text.extend(random_bases(len, choice as u64));
                        history.append_bytes(&text[start..]).unwrap();
                        continue;
                    }
                };
                history.append_phrase(source, len).unwrap();
                for at in start..start + len {
                    text.push(match source {
                        Source::Forward { distance } => text[at - distance],
                        Source::Reverse { mirror } => complement(text[mirror - 1 - at]),
                        Source::Fill(byte) => byte,
                    });
                }
            }
            let mut read = vec![0; text.len()];
            for (number, part) in read.chunks_mut(7001).enumerate() {
                history.read(number * 7001, part);
            }
            prop_assert!(read == text);
        }
    }
}
