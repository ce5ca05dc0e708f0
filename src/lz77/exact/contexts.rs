//! A filter of the bytes around the borders, which rules out most splits with one look.

use xxhash_rust::xxh3::xxh3_64;

use crate::lz77::position::Position;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

/// Bytes on each side of a border, widest first. Narrower ones would let nearly all splits pass.
const RADII: [usize; 3] = [64, 16, 6];
/// With two bits set for each context, about one in twenty of the absent ones passes.
const BITS_PER_CONTEXT: usize = 8;

pub struct BorderFilter {
    words: Store<u64>,
}

impl BorderFilter {
    pub fn new<P: Position>(text: &[u8], borders: &[P], memory: &Memory) -> Result<Self> {
        let mut words = memory.zeros(borders.len() * RADII.len() * BITS_PER_CONTEXT / 64 + 1)?;
        for border in borders.iter().map(|border| border.get()) {
            for radius in RADII.into_iter().filter(|&radius| radius <= border) {
                if let Some(context) = text.get(border - radius..border + radius) {
                    let (word, bits) = locate(context, words.len());
                    words[word] |= bits;
                }
            }
        }
        Ok(Self { words })
    }

    /// False only if no border has the same `radius` bytes on both sides as `split`.
    #[inline]
    pub fn may_be_border(&self, text: &[u8], split: usize, radius: usize) -> bool {
        RADII.into_iter().find(|&known| known <= radius).is_none_or(|radius| {
            let (word, bits) = locate(&text[split - radius..split + radius], self.words.len());
            self.words[word] & bits == bits
        })
    }
}

#[inline]
fn locate(context: &[u8], words: usize) -> (usize, u64) {
    let hash = xxh3_64(context);
    let word = (u128::from(hash) * words as u128) >> 64;
    (word as usize, 1 << (hash % 64) | 1 << (hash / 64 % 64))
}
