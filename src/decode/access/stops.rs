//! Places within a section of a layout from which its operations can be read.
//!
//! Operations can only be read forwards, and a section of short records has thousands of them. A
//! read at a random place would pass half of those. So the first such read notes a *stop* every few
//! operations, and later ones start at the nearest.

use std::sync::OnceLock;

use super::allowance::Allowance;
use crate::decode::frame::Layout;
use crate::formats::OpPosition;
use crate::support::error::Result;

/// There is a stop after each so many operations.
const OPS_PER_STOP: usize = 64;

/// The stops of each section of one frame, as far as they have been noted.
pub struct Stops(Vec<OnceLock<Box<[OpPosition]>>>);

impl Stops {
    pub fn new(layout: &Layout) -> Self {
        Self(layout.index.sections.iter().map(|_| OnceLock::new()).collect())
    }

    /// The last stop at or before `position` of the frame's content, which lies in the section
    /// `index` of `layout`. The start of the section counts as one.
    pub fn before(
        &self,
        layout: &Layout,
        index: usize,
        position: usize,
        allowance: &Allowance,
    ) -> Result<OpPosition> {
        let stops = match self.0[index].get() {
            Some(stops) => stops,
            None => {
                let mut stops = note_stops(layout, index)?;
                // Stops only save time, so they give way to the tables that a read cannot do without.
                if !allowance.hold_spare(size_of_val(&stops[..])) {
                    stops = Vec::new();
                }
                self.0[index].get_or_init(|| stops.into())
            }
        };
        let passed = &stops[..stops.partition_point(|stop| stop.content <= position)];
        Ok(passed.last().copied().unwrap_or(layout.index.sections[index].start))
    }
}

fn note_stops(layout: &Layout, index: usize) -> Result<Vec<OpPosition>> {
    let section = &layout.index.sections[index];
    let mut ops = layout.view().ops(section.start);
    let mut stops = Vec::new();
    let mut passed = 0;
    while ops.position().content < section.content().end {
        if passed == OPS_PER_STOP {
            stops.push(ops.position());
            passed = 0;
        }
        ops.next_op()?;
        passed += 1;
    }
    Ok(stops)
}
