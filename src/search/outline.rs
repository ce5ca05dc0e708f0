//! Tells at a glance that a range of a text has no mark, which holds for most sources of pieces.

use std::ops::Range;

use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

/// So many bits for each piece leave most stretches of a piece's length without a set one.
const BITS_PER_PIECE: usize = 4;

/// One bit for each stretch of the text, which is set if a mark may lie there.
pub struct Outline {
    words: Store<u64>,
    /// A stretch has 2 to this power positions.
    shift: u32,
}

impl Outline {
    pub fn new(text_len: usize, piece_count: usize, memory: &Memory) -> Result<Self> {
        let shift = (text_len / (BITS_PER_PIECE * piece_count + 1) + 1).ilog2();
        Ok(Self { words: memory.zeros((text_len >> shift) / 64 + 1)?, shift })
    }

    pub fn add(&mut self, range: &Range<usize>) {
        self.masks(range).for_each(|(word, mask)| self.words[word] |= mask);
    }

    pub fn may_touch(&self, range: &Range<usize>) -> bool {
        self.masks(range).any(|(word, mask)| self.words[word] & mask != 0)
    }

    /// The words that have bits of `range`, which is not empty, each with those bits.
    fn masks(&self, range: &Range<usize>) -> impl Iterator<Item = (usize, u64)> + use<> {
        let [first, last] = [range.start, range.end - 1].map(|position| position >> self.shift);
        (first / 64..=last / 64).map(move |word| {
            let from_first = u64::MAX << first.saturating_sub(64 * word);
            let up_to_last = u64::MAX >> (64 * word + 63).saturating_sub(last);
            (word, from_first & up_to_last)
        })
    }
}
