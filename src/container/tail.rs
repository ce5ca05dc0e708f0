//! How an archive ends, which is what appending and protecting build on.

use super::commit::{Commit, Series};
use super::coverage::Coverage;
use super::parity::Geometry;
use crate::support::error::Result;
use crate::support::memory::Memory;
use crate::support::version::Version;

/// What a reader has learnt of an archive's envelope.
#[derive(Clone, Debug, Default)]
pub struct Tail {
    /// The check of the last segment's end, which a new segment links to.
    pub last_check: u64,
    /// The level of the first segment.
    pub level: u64,
    /// The highest percentage of parity in the archive, or 0.
    pub protection: u8,
    /// Whether bytes of an append that did not finish were ignored.
    pub is_interrupted: bool,
    /// Whether such bytes follow the last series.
    pub ignores_rest: bool,
    /// The number of segments, without those that only hold parity.
    pub segments: u64,
    /// The bytes that all parity takes.
    pub parity_len: u64,
    /// Each parity that no later one covers.
    covered: Vec<Coverage>,
    /// Where the last segment ends.
    pub segments_end: u64,
    /// The parity that follows it.
    pub parity: Option<Geometry>,
    /// The series that it belongs to. Format 1 has none.
    pub series: Option<Series>,
}

impl Tail {
    /// Whether a segment can be added in place.
    pub fn is_appendable(&self) -> bool {
        self.series.is_some()
    }

    /// The format of the last segment.
    pub fn version(&self) -> Version {
        if self.series.is_some() { Version::Two } else { Version::One }
    }

    /// Where the archive ends, without padding and unfinished appends.
    pub fn end(&self) -> u64 {
        self.segments_end + self.parity.map_or(0, |parity| parity.stored_len() as u64)
    }

    /// The longest damage in one piece that parity is sure to mend, wherever it lies.
    pub fn longest_burst(&self) -> u64 {
        let covered_len: u64 = self.covered.iter().map(|part| part.end() - part.start()).sum();
        let weakest = self.covered.iter().map(|part| part.geometry.longest_burst() as u64).min();
        weakest.filter(|_| covered_len >= self.end()).unwrap_or(0)
    }

    /// Fails unless the parity in `archive`, whose tail this is, matches the bytes that it covers.
    pub fn check_parity(&self, archive: &[u8], memory: &Memory) -> Result<()> {
        let mut checked_end = 0;
        for part in &self.covered {
            // True parities never overlap in part, and forged ones must not multiply the work.
            if part.start() < checked_end || !part.holds_in(archive, memory)? {
                return Err(part.mismatch());
            }
            checked_end = part.end();
        }
        Ok(())
    }

    /// Gives `segments`, which are all that is to stay of the archive, a commit area that says so.
    pub fn settle(&self, segments: &mut [u8], protection: u8) {
        let Some(series) = self.series else { return };
        let is_unchanged = segments.len() as u64 == self.segments_end;
        let segments_len = if is_unchanged {
            series.commit.segments_len
        } else {
            segments.len() as u64 - series.offset
        };
        let area = Commit { segments_len, reserved_len: 0, protection }.area(series.start_check);
        segments[series.area_offset as usize..][..area.len()].copy_from_slice(&area);
    }

    /// Notes parity that starts where the last segment ends.
    pub(super) fn add_parity(&mut self, geometry: Geometry) {
        self.parity = Some(geometry);
        let coverage = Coverage { geometry, data_end: self.segments_end, series: self.series };
        while self.covered.pop_if(|part| part.start() >= coverage.start()).is_some() {}
        self.covered.push(coverage);
        self.parity_len += geometry.stored_len() as u64;
        self.protection = self.protection.max(geometry.percent);
    }

    /// Notes a segment that ends at `end`.
    pub(super) fn add_segment(&mut self, end: u64, last_check: u64, content_len: u64) {
        self.last_check = last_check;
        let holds_parity = content_len == 0 && end == self.end();
        if !holds_parity {
            self.segments += 1;
            self.segments_end = end;
            self.parity = None;
        }
    }
}
