//! Appends a phrase that has substitutions.
//!
//! Long stretches without a substitution are copies like any other. What lies between those is read
//! from the source in one go, is changed, and joins the pool.

use std::ops::Range;

use super::Text;
use super::piece::Stretch;
use crate::support::error::Result;
use crate::text::phrase::Source;
use crate::text::substitution::{Substitution, changed, take_before};

/// A shorter stretch takes no more room as bytes than as the two pieces that a copy would add.
const MIN_COPIED_LEN: usize = 64;
/// The most that is changed in one step.
const STEP: usize = 1 << 16;

impl Text {
    /// Appends a phrase from `source`. Its `substitutions` lie in `range`, which is as long as the
    /// phrase and may start anywhere. If it has any, it is a copy that does not read itself.
    #[inline]
    pub fn push_changed(
        &mut self,
        source: Source,
        range: Range<usize>,
        substitutions: &[Substitution],
    ) -> Result<()> {
        if substitutions.is_empty() {
            return self.push_phrase(source, range.len());
        }
        let mut unwritten = substitutions;
        let mut written = range.start;
        let mut unchanged_start = range.start;
        for unchanged_end in substitutions.iter().map(|next| next.position()).chain([range.end]) {
            if unchanged_end >= unchanged_start + MIN_COPIED_LEN {
                self.pool_changed(source, written..unchanged_start, &mut unwritten)?;
                self.push_phrase(source, unchanged_end - unchanged_start)?;
                written = unchanged_end;
            }
            unchanged_start = unchanged_end + 1;
        }
        self.pool_changed(source, written..range.end, &mut unwritten)
    }

    /// Appends `range` of a phrase as bytes, and takes its own off `substitutions`.
    fn pool_changed(
        &mut self,
        source: Source,
        range: Range<usize>,
        substitutions: &mut &[Substitution],
    ) -> Result<()> {
        let mut bytes = std::mem::take(&mut self.scratch);
        for start in range.clone().step_by(STEP) {
            let len = STEP.min(range.end - start);
            let from = Stretch::of_source(source, self.len(), len).expect("the copy is sound");
            bytes.resize(len.max(bytes.len()), 0);
            let first = self.find_to_copy(from.first());
            self.read_near(from, first, &mut bytes[..len]);
            for substitution in take_before(substitutions, start + len) {
                let byte = &mut bytes[substitution.position() - start];
                *byte = changed(*byte, substitution.change());
            }
            self.push_bytes(&bytes[..len])?;
        }
        self.scratch = bytes;
        Ok(())
    }
}
