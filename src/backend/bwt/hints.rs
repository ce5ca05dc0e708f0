//! Hints: what the rows that are already coded say about where the runs of the others end.
//!
//! A row *leads* to the row of its suffix with the column's byte put in front. This is the LF
//! mapping, and a decoder knows it for every row that it has decoded. Two neighbouring rows with
//! the same byte lead to two neighbouring rows, and such a pair tends to stay together step after
//! step. The pair *parts* where its bytes differ, which is where a run ends. A parting tends to lie
//! near others on the same path, so a *hint* tells a row how many steps away the nearest known one
//! is, and how wide.
//!
//! # An example
//!
//! These are the rows of `banana`. Row 4 is the hole, before which no byte stands.
//!
//! ```text
//! row   column   suffix    leads to
//!  0      a      (empty)      1
//!  1      n      a            5
//!  2      n      ana          6
//!  3      b      anana        4
//!  4             banana
//!  5      a      na           2
//!  6      a      nana         3
//! ```
//!
//! Each row has two hints about itself and the row above it.
//!
//! - The *leaving* hint looks ahead. Rows 2 and 3 part, so row 3 gets "a parting, 0 steps away".
//!   Rows 5 and 6 both hold `a` and lead to rows 2 and 3, so row 6 gets "a parting, 1 step away".
//! - The *arriving* hint looks back. Rows 1 and 2 are reached from rows 0 and 5, which are no
//!   neighbours. So row 2 gets "a parting, 0 steps away": its pair has only just come together.
//!
//! The *width* of a parting grades how many rows lie between the lower row and the last one in its
//! stripe with the same byte. Four lie between rows 0 and 5, which is width 3.
//!
//! To predict a row, [`row_model`](super::row_model) reads that row's arriving hint, and the
//! leaving hint of the row that it would lead to if it held a certain byte. Hints are *published*
//! only between rounds of [`stripes`](super::stripes), so the encoder and the decoder see the same
//! ones.

use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

/// Every hint is below this. Its low two bits count the steps to the parting, up to 3. The bits
/// above give the width of the parting. A width of 0 means that no parting is known, and that the
/// pair stays together for at least that many steps.
pub const HINTS: usize = 32;

/// The bits of a hint that count steps.
const STEPS: u8 = 3;

/// For each byte, the row that its next occurrence leads to.
#[derive(Clone)]
pub struct Targets {
    pub next: [u32; 256],
    /// The rows that lead nowhere, one for each piece. A sort block of one piece has its hole here
    /// twice.
    pub holes: [usize; 2],
}

impl Targets {
    /// The row that the next row leads to if it holds `byte`. Damage can push this past the last
    /// row.
    #[inline(always)]
    pub fn peek(&self, byte: usize) -> usize {
        self.next[byte % 256] as usize
    }

    /// Moves past `row`, which holds `byte`.
    #[inline(always)]
    pub fn advance(&mut self, row: usize, byte: u8) {
        self.next[usize::from(byte)] += u32::from(!self.holes.contains(&row));
    }
}

/// What one stripe remembers from one call of [`Hints::publish`] to the next.
pub struct Publisher {
    targets: Targets,
    /// For each byte, the row after its latest occurrence in the stripe, or 0 before the first.
    ends: [u32; 256],
}

impl Publisher {
    pub fn new(targets: Targets) -> Self {
        Self { targets, ends: [0; 256] }
    }
}

/// The hints of all rows of a sort block. A hint is 0 until it is published.
pub struct Hints {
    /// For each row, the last parting on the way that has led to it and the row above.
    arriving: Store<u8>,
    /// For each row, the next parting on the way that it and the row above take from here.
    leaving: Store<u8>,
}

impl Hints {
    pub fn new(rows: usize, memory: &Memory) -> Result<Self> {
        Ok(Self { arriving: memory.zeros(rows)?, leaving: memory.zeros(rows)? })
    }

    pub fn view(&self) -> HintView<'_> {
        HintView { arriving: &self.arriving, leaving: &self.leaving }
    }

    /// Publishes the hints that follow from `bytes`, which are the column from `first_row` on. Each
    /// row sets its own leaving hint, and the arriving hint of the row that it leads to.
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

/// The hint of a pair that lies one step further from the same parting.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn banana_has_the_hints_of_the_example() {
        let mut next = [0; 256];
        for (byte, first_row) in [(b'a', 1), (b'b', 4), (b'n', 5)] {
            next[usize::from(byte)] = first_row;
        }
        let mut publisher = Publisher::new(Targets { next, holes: [4, 4] });
        let mut hints = Hints::new(7, &Memory::unlimited()).unwrap();
        // The hole is filled with the byte above it.
        hints.publish(&mut publisher, 0, b"annbbaa");

        let width_and_steps = |hint: usize| (hint / 4, hint % 4);
        assert_eq!(width_and_steps(hints.view().leaving(3)), (2, 0));
        assert_eq!(width_and_steps(hints.view().leaving(6)), (2, 1));
        assert_eq!(width_and_steps(hints.view().arriving(2)), (3, 0));
    }
}
