//! Backward search in the column of one piece.
//!
//! A step needs to know how often a byte occurs above a row. That is the sum of three counts: up to
//! the row's section, from there to the nearest checkpoint, and from there to the row, which lies
//! within one cache line of the column. So a step costs at most two cache misses.

use rayon::prelude::*;

use super::simd::count_equal;
use super::transform::Transform;
use crate::support::prefetch::{LINE, prefetch};

/// Rows between checkpoints. A step scans forward or backward from the nearer one.
const SPACING: usize = 2 * LINE;

/// Rows to a section: as many as 16-bit counts can span.
const SECTION: usize = 1 << 16;

/// For each byte and checkpoint, the occurrences since the start of one section. The counts of a
/// frequent byte lie together and stay in the cache; a spare line keeps bytes in different sets.
type Checkpoints = [[u16; SECTION / SPACING + LINE / 2]; 256];

/// How often each byte occurs above each row.
pub struct Occurrences<'a> {
    lines: &'a [[u8; LINE]],
    /// The rows after the last whole line, padded with zeros.
    last_line: [u8; LINE],
    hole: usize,
    hole_byte: u8,
    checkpoints: &'a [Checkpoints],
    /// For each section and byte, the row that the first occurrence of the byte from that section
    /// on leads to.
    section_offsets: Vec<[u32; 256]>,
    rows: usize,
}

impl<'a> Occurrences<'a> {
    /// The number of items that `new` needs as its `space`. It is more than `rows`.
    pub fn space(rows: usize) -> usize {
        section_count(rows) * size_of::<Checkpoints>() / size_of::<u32>()
    }

    pub fn new(piece: &'a Transform, space: &'a mut [u32]) -> Self {
        let column = &piece.column[..];
        let rows = column.len();
        let hole = piece.starts[0] as usize;
        let hole_byte = column[hole];
        let (lines, rest) = column.as_chunks();
        let mut last_line = [0; LINE];
        last_line[..rest.len()].copy_from_slice(rest);

        let (tables, _) = bytemuck::cast_slice_mut::<_, u16>(space).as_chunks_mut();
        let checkpoints: &mut [Checkpoints] = tables.as_chunks_mut().0;
        let mut section_offsets: Vec<_> =
            (checkpoints[..section_count(rows)].par_iter_mut().enumerate())
                .map(|(index, checkpoints)| {
                    let rest = column.get(index * SECTION..).unwrap_or_default();
                    count_section(&rest[..rest.len().min(SECTION)], checkpoints)
                })
                .collect();
        // The counts become running sums. The empty suffix is row 0, and the hole is no occurrence.
        let mut next = 1;
        for byte in 0..256 {
            for offset in &mut section_offsets {
                next += std::mem::replace(&mut offset[byte], next);
            }
            next -= u32::from(byte == usize::from(hole_byte));
        }
        Self { lines, last_line, hole, hole_byte, checkpoints, section_offsets, rows }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Given that `rank` rows are smaller than some string, the number that are smaller than
    /// `byte` followed by that string.
    #[inline(always)]
    pub fn step(&self, rank: usize, byte: u8) -> usize {
        let (line, section, count) = self.locate(rank, byte);
        let at_checkpoint =
            self.section_offsets[section][usize::from(byte)] as usize + usize::from(*count);
        let (above, all) = count_equal(line, byte, rank % LINE);
        let padding =
            if rank / LINE == self.lines.len() && byte == 0 { LINE - self.rows % LINE } else { 0 };
        // The checkpoint of an odd line lies at its end, and so has counted the line already.
        let overshoot = (all - padding) * (rank / LINE % 2);
        let hole = usize::from((byte == self.hole_byte) & (rank > self.hole));
        at_checkpoint + above - overshoot - hole
    }

    /// Starts to load what `step` will read.
    #[inline(always)]
    pub fn prepare(&self, rank: usize, byte: u8) {
        let (line, _, count) = self.locate(rank, byte);
        prefetch(line, 0);
        prefetch(std::slice::from_ref(count), 0);
    }

    #[inline(always)]
    fn locate(&self, rank: usize, byte: u8) -> (&[u8; LINE], usize, &u16) {
        // Adding a line rounds to the nearer checkpoint.
        let section = (rank + LINE) / SECTION;
        let checkpoint = (rank + LINE) % SECTION / SPACING;
        let line = self.lines.get(rank / LINE).unwrap_or(&self.last_line);
        (line, section, &self.checkpoints[section][usize::from(byte)][checkpoint])
    }
}

fn section_count(rows: usize) -> usize {
    (rows + LINE) / SECTION + 1
}

/// Fills the `checkpoints` of the section that holds `bytes`, and returns its histogram.
fn count_section(bytes: &[u8], checkpoints: &mut Checkpoints) -> [u32; 256] {
    let totals = super::histogram(bytes);
    let present: Vec<_> = (0..256).filter(|&byte| totals[byte] > 0).collect();
    checkpoints.as_flattened_mut().fill(0);
    let mut counts = [0; 256];
    for (checkpoint, bytes) in (1..SECTION / SPACING).zip(bytes.chunks(SPACING)) {
        bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        present.iter().for_each(|&byte| checkpoints[byte][checkpoint] = counts[byte]);
    }
    totals
}
