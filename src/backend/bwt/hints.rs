//! What rows that are already coded say about the others.
//!
//! A row leads to the row of its suffix with the column's byte put in front (the LF mapping). Two
//! neighbouring rows *part* when their bytes differ. The *width* of a parting grades the number of
//! rows since the lower row's byte last occurred in the stripe. Neighbours within a run lead to
//! neighbours, and such pairs tend to stay together; where they parted one step earlier or later, a
//! run is likely to end. A hint tells how near the parting is and how wide.

use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

/// Hints are below this. The low two bits count steps to the parting, up to 3. The others give
/// its width, or 0 if the pair is only known to stay together that long.
pub const HINTS: usize = 32;

/// The bits of a hint that count steps.
const STEPS: u8 = 3;

/// For each byte, the row that its next occurrence leads to.
#[derive(Clone)]
pub struct Targets {
    pub next: [u32; 256],
    /// The rows that lead nowhere. With one piece, both are the same.
    pub holes: [usize; 2],
}

impl Targets {
    /// Where `byte` would lead. Damage can push this past the last row.
    #[inline(always)]
    pub fn peek(&self, byte: usize) -> usize {
        self.next[byte % 256] as usize
    }

    #[inline(always)]
    pub fn advance(&mut self, row: usize, byte: u8) {
        self.next[usize::from(byte)] += u32::from(!self.holes.contains(&row));
    }
}

/// How far the hints of one stripe have been published.
pub struct Publisher {
    targets: Targets,
    /// For each byte, the row after its latest one.
    ends: [u32; 256],
}

impl Publisher {
    pub fn new(targets: Targets) -> Self {
        Self { targets, ends: [0; 256] }
    }
}

pub struct Hints {
    /// For each row, what happened to it and the row above before they got here.
    arriving: Store<u8>,
    /// For each row, what happens to it and the row above from here on.
    leaving: Store<u8>,
}

impl Hints {
    pub fn new(rows: usize, memory: &Memory) -> Result<Self> {
        Ok(Self { arriving: memory.zeros(rows)?, leaving: memory.zeros(rows)? })
    }

    pub fn view(&self) -> HintView<'_> {
        HintView { arriving: &self.arriving, leaving: &self.leaving }
    }

    /// Learns from `bytes`, which are the column from `first_row` on.
    pub fn publish(&mut self, publisher: &mut Publisher, first_row: usize, bytes: &[u8]) {
        let arriving = &mut self.arriving[..];
        let leaving = &mut self.leaving[..];
        for (row, &byte) in (first_row..).zip(bytes) {
            let target = publisher.targets.peek(byte.into()).min(arriving.len() - 1);
            publisher.targets.advance(row, byte);
            let end = std::mem::replace(&mut publisher.ends[usize::from(byte)], row as u32 + 1);
            // Without a gap, this row and the one above hold the same byte and stay neighbours.
            let gap = row as u32 - end;
            let parting = (STEPS + 1) * WIDTHS[(gap | 1).ilog2() as usize];
            (arriving[target], leaving[row]) = std::hint::select_unpredictable(
                gap == 0,
                (one_step_further(arriving[row]), one_step_further(leaving[target])),
                (parting, parting),
            );
        }
    }
}

/// The width of a parting, by the logarithm of the rows between two occurrences of a byte.
const WIDTHS: [u8; 32] = {
    let mut widths = [7; 32];
    let mut log = 0;
    while log < 10 {
        widths[log] = [1, 2, 3, 3, 4, 4, 5, 5, 6, 6][log];
        log += 1;
    }
    widths
};

#[inline(always)]
fn one_step_further(hint: u8) -> u8 {
    hint + u8::from(hint & STEPS < STEPS)
}

/// The hints, for reading. Past the last row they are 0.
#[derive(Clone, Copy)]
pub struct HintView<'a> {
    arriving: &'a [u8],
    leaving: &'a [u8],
}

impl HintView<'_> {
    #[inline(always)]
    pub fn arriving(self, row: usize) -> usize {
        self.arriving.get(row).map_or(0, |&hint| usize::from(hint) % HINTS)
    }

    #[inline(always)]
    pub fn leaving(self, row: usize) -> usize {
        self.leaving.get(row).map_or(0, |&hint| usize::from(hint) % HINTS)
    }
}
