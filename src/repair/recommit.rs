//! Brings up to date a commit area that was taken from an older copy.
//!
//! An append changes no other byte of the segments before it. So a backup from before the append
//! mends all of those, but its area would make the later segments read as an unfinished append.

use super::budget::SearchBudget;
use crate::container::Reader;
use crate::container::walker::Walker;
use crate::support::memory::Memory;

/// Commits the whole segments in front of `walker`, if there are any.
pub fn mend(bytes: &mut [u8], walker: Walker, budget: &mut SearchBudget, memory: &Memory) -> bool {
    let mut ahead = walker;
    ahead.committed_end = usize::MAX;
    ahead.pass_sound_units(bytes);
    if ahead.segments_end == walker.segments_end || !budget.spend(ahead.segments_end) {
        return false;
    }
    let mut reader = Reader::new(&bytes[..walker.offset], memory);
    // A protected series lacks its parity here, which the reader finds out last.
    reader.read_to_tail().ok();
    let tail = reader.tail().clone();
    let Some(series) = tail.series.filter(|_| tail.segments_end == walker.offset as u64) else {
        return false;
    };
    tail.settle(&mut bytes[..ahead.segments_end], series.commit.protection);
    true
}
