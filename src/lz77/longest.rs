//! The longest match at one position among the sources tried so far.

use super::Phrase;
use crate::text::lce;

/// `text[start..start + len]` also occurs at `source`. A `len` of 0 stands for a literal.
#[derive(Clone, Copy, Debug)]
pub struct Longest {
    pub start: usize,
    pub len: usize,
    pub source: usize,
}

impl Longest {
    pub fn at(start: usize) -> Self {
        Self { start, len: 0, source: 0 }
    }

    /// Where the next phrase starts.
    pub fn end(&self) -> usize {
        self.start + self.len.max(1)
    }

    /// Takes `source` if it is earlier and matches for longer, and says whether it did.
    #[inline]
    pub fn offer(&mut self, text: &[u8], source: usize) -> bool {
        if source >= self.start || self.start + self.len >= text.len() {
            return false;
        }
        // Most sources fail where the best one did, and looking there spares the way to it.
        let last_word = |from: usize| text[..=from + self.len].last_chunk::<8>();
        if self.len >= 7 && last_word(source) != last_word(self.start) {
            return false;
        }
        let len = lce::forward(&text[source..], &text[self.start..]);
        let is_longer = len > self.len;
        if is_longer {
            self.source = source;
            self.len = len;
        }
        is_longer
    }

    /// Offers the source that lies as far back from the start as `source` does from `position`.
    #[inline]
    pub fn offer_aligned(&mut self, text: &[u8], position: usize, source: usize) -> bool {
        self.offer(text, (self.start + source).wrapping_sub(position))
    }

    pub fn phrase(&self, text: &[u8]) -> Phrase {
        match self.len {
            0 => Phrase::Literal(text[self.start]),
            len => Phrase::Copy { source: self.source as u64, len: len as u64 },
        }
    }
}
