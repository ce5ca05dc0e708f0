//! Chooses and hashes the patterns of a block.
//!
//! A pattern that lies inside a factor also occurs earlier, so only those that touch a gap or the
//! end of a factor are taken. Long patterns are taken only at *anchors*, which are chosen by their
//! first word and so fall alike in equal text.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::block::TextBlock;
use crate::lz77::position::Position;

/// One pattern length of the index, taken at one in `spacing` positions on average.
#[derive(Clone, Copy)]
pub struct PatternLevel {
    pub len: usize,
    pub spacing: usize,
}

/// The latest occurrence of a pattern often matches little further than the pattern, so the lengths
/// about double. More levels save few phrases for their cache misses. Patterns of more than a word
/// need anchors, and spacings must not fall.
pub const LEVELS: [PatternLevel; 7] = [
    PatternLevel { len: 2, spacing: 1 },
    PatternLevel { len: 4, spacing: 1 },
    PatternLevel { len: 8, spacing: 1 },
    PatternLevel { len: 12, spacing: 4 },
    PatternLevel { len: 24, spacing: 8 },
    PatternLevel { len: 56, spacing: 16 },
    PatternLevel { len: 128, spacing: 32 },
];

const WORD: usize = 8;
/// An odd multiplier with well-spread bits.
const MIX: u64 = 0x9e37_79b9_7f4a_7c15;

/// A position, and first the hash of its pattern, then an earlier position with that hash.
#[derive(Clone, Copy)]
pub struct Probe<P> {
    pub position: P,
    pub value: P,
}

/// A position with a hash of its first word. The lower the hash, the more levels it serves.
#[derive(Clone, Copy)]
struct PatternAnchor<P> {
    position: P,
    hash: u32,
}

/// The probes of one block: for each level, in rising order of position.
pub struct Probes<P> {
    pub levels: [Vec<Probe<P>>; LEVELS.len()],
    anchors: Vec<PatternAnchor<P>>,
}

impl<P: Position> Probes<P> {
    pub fn new() -> Self {
        Self { levels: std::array::from_fn(|_| Vec::new()), anchors: Vec::new() }
    }

    /// Replaces the probes with those of `block`.
    pub fn collect(&mut self, text: &[u8], block: &TextBlock) {
        let mut spacing = self.find_anchors(text, block);
        for (level, probes) in LEVELS.iter().zip(&mut self.levels) {
            probes.clear();
            if level.spacing == 1 {
                level.hash_everywhere(text, block, probes);
                continue;
            }
            if level.spacing > spacing {
                spacing = level.spacing;
                thin(&mut self.anchors, spacing);
            }
            level.hash_at(&self.anchors, text, block, probes);
        }
    }

    /// Finds the anchors of the densest level that has any, and returns its spacing.
    fn find_anchors(&mut self, text: &[u8], block: &TextBlock) -> usize {
        let spacing = LEVELS.iter().map(|level| level.spacing).find(|&at| at > 1).unwrap_or(1);
        let bound = u32::MAX / spacing as u32;
        self.anchors.clear();
        for range in LEVELS[LEVELS.len() - 1].ranges(block) {
            let first = self.anchors.len();
            self.anchors
                .resize(first + range.len(), PatternAnchor { position: P::new(0), hash: 0 });
            let room = &mut self.anchors[first..];
            let mut count = 0;
            for (position, bytes) in range.clone().zip(text[range.start..].windows(WORD)) {
                // Inverted, or every position among zeros would be an anchor.
                let hash = ((!word(bytes)).wrapping_mul(MIX) >> 32) as u32;
                room[count] = PatternAnchor { position: P::new(position), hash };
                count += usize::from(hash <= bound);
            }
            self.anchors.truncate(first + count);
        }
        spacing
    }
}

/// Keeps the anchors of a wider spacing. A branch on each would be mispredicted half the time.
fn thin<P: Copy>(anchors: &mut Vec<PatternAnchor<P>>, spacing: usize) {
    let bound = u32::MAX / spacing as u32;
    let mut count = 0;
    for number in 0..anchors.len() {
        let anchor = anchors[number];
        anchors[count] = anchor;
        count += usize::from(anchor.hash <= bound);
    }
    anchors.truncate(count);
}

#[inline(always)]
fn word(bytes: &[u8]) -> u64 {
    bytes.first_chunk().map_or(0, |word| u64::from_le_bytes(*word))
}

impl PatternLevel {
    /// Where to take patterns. The margin after a gap gives its last phrase an anchor to look at.
    fn ranges(self, block: &TextBlock) -> impl Iterator<Item = Range<usize>> {
        block.widened_gaps(self.len - 1, 2 * self.spacing)
    }

    /// For patterns of at most a word.
    fn hash_everywhere<P: Position>(self, text: &[u8], block: &TextBlock, out: &mut Vec<Probe<P>>) {
        let mask = u64::MAX >> (64 - 8 * self.len);
        let probe = |position: usize, word: u64| {
            let hash = (word & mask).wrapping_mul(MIX) >> 32;
            Probe { position: P::new(position), value: P::new(hash as usize) }
        };
        for range in self.ranges(block) {
            let windows = range.clone().zip(text[range.start..].windows(WORD));
            out.extend(windows.map(|(position, bytes)| probe(position, word(bytes))));
            for position in range.start.max(text.len().saturating_sub(WORD - 1))..range.end {
                let mut padded = [0; WORD];
                padded[..text.len() - position].copy_from_slice(&text[position..]);
                out.push(probe(position, word(&padded)));
            }
        }
    }

    /// For longer patterns.
    fn hash_at<P: Position>(
        self,
        mut anchors: &[PatternAnchor<P>],
        text: &[u8],
        block: &TextBlock,
        out: &mut Vec<Probe<P>>,
    ) {
        for range in self.ranges(block) {
            let before =
                anchors.iter().take_while(|anchor| anchor.position.get() < range.start).count();
            anchors = &anchors[before..];
            let end = range.end.min((text.len() + 1).saturating_sub(self.len));
            for &PatternAnchor { position, .. } in
                anchors.iter().take_while(|anchor| anchor.position.get() < end)
            {
                let hash = xxh3_64(&text[position.get()..][..self.len]) >> 32;
                out.push(Probe { position, value: P::new(hash as usize) });
            }
        }
    }
}
