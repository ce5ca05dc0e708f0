//! Mends a commit area from another copy, and brings it up to date if that copy is older.
//!
//! An append changes no other byte of the segments before it. So a backup from before the append
//! mends all of those, but its area would make the later segments read as an unfinished append.
//! Those are then passed as if they were committed, and the area is written anew behind the last.

use std::collections::HashSet;

use super::copies::put;
use super::parity::FoundParity;
use crate::container::block::APPENDED_MAGIC;
use crate::container::commit::{Commit, Series};
use crate::container::walker::{Passed, Walker};
use crate::support::error::Result;
use crate::support::memory::Store;

/// Follows a walker through the series of an archive.
#[derive(Default)]
pub struct Recommit {
    /// The series of the latest segment. Format 1 has none.
    series: Option<Series>,
    /// Whether the walker has gone beyond what that series commits.
    is_stale: bool,
    /// The offsets of the areas that were taken from other copies.
    borrowed: HashSet<u64>,
}

impl Recommit {
    pub fn has_borrowed(&self) -> bool {
        !self.borrowed.is_empty()
    }

    /// Takes in what the walker has passed.
    pub fn see(&mut self, passed: &Passed<&[u8]>) {
        if let Passed::CommitArea(series) = passed {
            self.series = Some(*series);
            self.is_stale = false;
        }
    }

    /// Puts in front of `walker` the newest area that any of `copies` has there.
    pub fn borrow_area(
        &mut self,
        bytes: &mut Store<u8>,
        walker: Walker,
        copies: &[&[u8]],
    ) -> Result<bool> {
        let start_check = walker.seed.previous;
        let commits = copies.iter().filter_map(|copy| {
            let area = copy.get(walker.offset..)?.first_chunk()?;
            Some(Commit::read(area, start_check).ok()?.0)
        });
        let Some(newest) = commits.max_by_key(|commit| (commit.segments_len, commit.protection))
        else {
            return Ok(false);
        };
        put(bytes, walker.offset, &Commit { reserved_len: 0, ..newest }.area(start_check))?;
        self.borrowed.insert(walker.offset as u64);
        Ok(true)
    }

    /// For a `walker` behind the committed segments: lets it go on if one more was appended, and
    /// otherwise commits those that it has passed in that way.
    pub fn look_behind_series(
        &mut self,
        bytes: &mut [u8],
        walker: &mut Walker,
        copies: &[&[u8]],
        parities: &[FoundParity],
    ) {
        let end = walker.offset;
        // A walker that has started anew has not come to the series yet.
        let Some(series) = self.series.take().filter(|series| series.area_offset < end as u64)
        else {
            return;
        };
        let is_borrowed = self.borrowed.contains(&series.area_offset);
        let goes_on = shows_append(bytes, end)
            || is_borrowed && copies.iter().any(|copy| shows_append(copy, end));
        if goes_on && series.commit.reserved_len == 0 {
            walker.committed_end = end + 1;
            self.series = Some(series);
            self.is_stale = true;
        } else if self.is_stale {
            // An append keeps the percentage, unless it is given another.
            let percent = parities.iter().find_map(|parity| parity.percent_behind(end));
            let commit = Commit {
                segments_len: end as u64 - series.offset,
                reserved_len: 0,
                protection: percent.unwrap_or(series.commit.protection),
            };
            let area = commit.area(series.start_check);
            bytes[series.area_offset as usize..][..area.len()].copy_from_slice(&area);
        }
    }
}

/// Whether the magic of an appended segment lies at `offset`, but for one byte at most.
pub fn shows_append(bytes: &[u8], offset: usize) -> bool {
    let pairs = bytes.iter().skip(offset).zip(APPENDED_MAGIC);
    pairs.filter(|&(&found, wanted)| found == wanted).count() + 1 >= APPENDED_MAGIC.len()
}
