//! The sizes of a parity, and how they are chosen.

use std::ops::{Range, RangeInclusive};

use super::format1;
use crate::container::block::{CHECK_LEN, sealed_len};
use crate::container::fields::MAX_CONTENT;
use crate::support::error::{Error, Result, ensure};
use crate::support::varbyte::{self, Cursor};
use crate::support::version::Version;

/// The code works on 64 bytes at a time, and disks lose 4 KiB at a time.
const SHARD_LOGS: RangeInclusive<u8> = 6..=12;
const LEAST_SHARD_LEN: usize = 1 << *SHARD_LOGS.start();
pub const MAX_SHARD_LEN: usize = 1 << *SHARD_LOGS.end();
/// The most shards of data in a group, and the most of recovery: what a code over 16 bits allows.
const MAX_ROWS: usize = 1 << 15;
/// What one column of a group takes at most: 64 bytes of each shard in the largest group.
const COLUMN_BYTES: usize = 64 * 2 * MAX_ROWS;
const SHARD_CHECK_LEN: usize = size_of::<u32>();
/// For fewer bytes than this, a table of full checks would take too much of the parity. They get
/// checks of half the length, and a repair searches for the burst if one of those misleads it.
const MIN_LEN_FOR_FULL_CHECKS: usize = 256 << 10;
/// A packet's number, which has one length so that all packets have one length.
pub const NUMBER_LEN: usize = size_of::<u32>();
/// No packet is longer, with the check before it: a shard, a whole table, and the small fields.
pub const MAX_PACKET_LEN: usize = MAX_SHARD_LEN + MAX_ROWS * SHARD_CHECK_LEN + 128;

/// What a parity may take beyond its percentage, for tables and for small archives.
const EXTRA_PER_MILLE: usize = 8;
const EXTRA_BYTES: usize = 3900;
/// Each flipped bit costs a shard, and this many shards mend some twenty.
const WANTED_ROWS: usize = 24;
/// The longest burst that is mended, in thousandths of the parity's length: what is wanted at
/// least, and from where on smaller shards are worth more than a longer burst.
const WANTED_YIELD: usize = 810;
const AMPLE_YIELD: usize = 900;

pub fn check_percent(percent: u8) -> Result<()> {
    if !(1..=100).contains(&percent) {
        return Err(Error::Invalid("the parity must be from 1 to 100 percent".into()));
    }
    Ok(())
}

/// All that is needed to find and use a parity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Geometry {
    /// The format of the segment before the parity.
    pub version: Version,
    /// The number of covered bytes, which end where the parity starts.
    pub data_len: usize,
    /// Where the last series starts among them. 0 in format 1.
    pub series_offset: usize,
    /// What was asked for.
    pub percent: u8,
    shard_log: u8,
    /// The recovery shards of each group.
    pub recovery_rows: usize,
}

impl Geometry {
    /// The geometry that mends most within the room that `percent` gives.
    pub fn choose(
        version: Version,
        data_len: usize,
        series_offset: usize,
        percent: u8,
    ) -> Result<Self> {
        check_percent(percent)?;
        let room = data_len * (10 * usize::from(percent) + EXTRA_PER_MILLE) / 1000 + EXTRA_BYTES;
        let fitted = SHARD_LOGS.rev().filter_map(|shard_log| {
            Self { version, data_len, series_offset, percent, shard_log, recovery_rows: 0 }
                .fit(room)
        });
        // Of equals the last is taken, which has the smallest shards.
        let best = fitted.max_by_key(|geometry| {
            let burst_yield = 1000 * geometry.longest_burst() / geometry.stored_len();
            let is_enough = burst_yield >= WANTED_YIELD && geometry.recovery_rows >= WANTED_ROWS;
            (is_enough, burst_yield.min(AMPLE_YIELD))
        });
        Ok(best.expect("two packets of small or of large shards fit"))
    }

    /// With as many recovery shards as fit in `room` bytes, if two do.
    fn fit(self, room: usize) -> Option<Self> {
        let most = (room / self.groups() / self.shard_len()).min(MAX_ROWS);
        let mut candidates = (2..=most).rev().map(|recovery_rows| Self { recovery_rows, ..self });
        candidates.find(|geometry| geometry.stored_len() <= room)
    }

    pub fn shard_len(&self) -> usize {
        1 << self.shard_log
    }

    pub fn groups(&self) -> usize {
        self.data_len.div_ceil(self.shard_len() * MAX_ROWS)
    }

    /// The shards of data in each group. Those beyond the data count as zeros.
    pub fn data_rows(&self) -> usize {
        self.data_len.div_ceil(self.shard_len() * self.groups())
    }

    /// The covered bytes that a shard holds.
    pub fn shard(&self, group: usize, row: usize) -> Range<usize> {
        let start = (row * self.groups() + group) * self.shard_len();
        start.min(self.data_len)..(start + self.shard_len()).min(self.data_len)
    }

    /// The code treats each 64 bytes of a shard apart, so it can work on one *column* of all shards
    /// at a time. This is a width that keeps its buffers small.
    pub fn column_len(&self) -> usize {
        let rows = (self.data_rows() + self.recovery_rows).next_power_of_two();
        (COLUMN_BYTES / rows).min(self.shard_len())
    }

    /// Fills `cell` with the bytes of a shard from `column` on, and with zeros beyond the data.
    pub fn read_cell(&self, data: &[u8], group: usize, row: usize, column: usize, cell: &mut [u8]) {
        let rest = data[self.shard(group, row)].get(column..).unwrap_or_default();
        let (present, absent) = cell.split_at_mut(rest.len().min(cell.len()));
        present.copy_from_slice(&rest[..present.len()]);
        absent.fill(0);
    }

    pub fn has_short_checks(&self) -> bool {
        self.data_len < MIN_LEN_FOR_FULL_CHECKS
    }

    /// The bytes of each shard's check that the table holds.
    pub fn check_len(&self) -> usize {
        if self.has_short_checks() { SHARD_CHECK_LEN / 2 } else { SHARD_CHECK_LEN }
    }

    /// How many shares make up a table. The others are their recovery.
    pub fn table_rows(&self) -> usize {
        // A small parity has less room, and a repair can search a small archive without a table.
        let quarters = if self.recovery_rows < WANTED_ROWS { 3 } else { 2 };
        self.recovery_rows * quarters / 4
    }

    pub fn share_len(&self) -> usize {
        (self.data_rows() * self.check_len()).div_ceil(self.table_rows()).next_multiple_of(2)
    }

    pub fn packet_count(&self) -> usize {
        self.groups() * self.recovery_rows
    }

    /// The length of a packet's whole block.
    pub fn packet_len(&self) -> usize {
        sealed_len(self.encode().len() + NUMBER_LEN + self.share_len() + self.shard_len())
    }

    /// The bytes between the covered ones and the first packet.
    pub fn lead_len(&self) -> usize {
        if self.version == Version::One { format1::LEAD_LEN } else { 0 }
    }

    /// The bytes that the parity takes in the archive.
    pub fn stored_len(&self) -> usize {
        let close_len = if self.version == Version::One { format1::CLOSE_LEN } else { 0 };
        self.lead_len() + self.packet_count() * self.packet_len() + close_len
    }

    /// The longest damage in one piece that is sure to be mended.
    pub fn longest_burst(&self) -> usize {
        if self.groups() == 1 {
            // One that covers the last check of the data also spoils the packet behind it.
            let spared = (self.recovery_rows - 1) * self.shard_len();
            return spared.saturating_sub(LEAST_SHARD_LEN + CHECK_LEN);
        }
        // One that runs from the data into the parity wastes a shard on each side.
        (self.recovery_rows - 2) * self.groups() * self.shard_len()
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let mut bytes = vec![self.version as u8, self.percent, self.shard_log];
        for number in [self.data_len, self.series_offset, self.recovery_rows] {
            varbyte::push(&mut bytes, number as u64);
        }
        bytes
    }

    pub(super) fn read(cursor: &mut Cursor) -> Result<Self> {
        let version_number = cursor.byte()?;
        let version = if version_number == 1 { Version::One } else { Version::Two };
        let percent = cursor.byte()?;
        let shard_log = cursor.byte()?;
        let data_len = cursor.size(MAX_CONTENT as usize)?;
        let series_offset = cursor.size(data_len)?;
        let recovery_rows = cursor.size(MAX_ROWS)?;
        let is_sound = version as u8 == version_number
            && check_percent(percent).is_ok()
            && SHARD_LOGS.contains(&shard_log)
            && data_len >= CHECK_LEN
            && recovery_rows >= 2;
        ensure(is_sound, "the sizes of the parity are impossible")?;
        let geometry = Self { version, data_len, series_offset, percent, shard_log, recovery_rows };
        // A repair writes all of the parity anew, which one forged packet must not make costly.
        let is_modest = geometry.stored_len() <= 2 * (data_len + EXTRA_BYTES);
        ensure(is_modest, "the parity is too long for what it covers")?;
        Ok(geometry)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parity_keeps_within_its_cost_and_mends_most_of_its_length() {
        let lens = std::iter::successors(Some(60), |len| Some(len * 3 / 2 + 1));
        for data_len in lens.take_while(|&len| len < 1 << 40) {
            for percent in [1, 2, 5, 30, 100] {
                let geometry = Geometry::choose(Version::One, data_len, 0, percent).unwrap();
                let stored_len = geometry.stored_len();
                assert!(stored_len <= data_len * (usize::from(percent) + 1) / 100 + 4096);
                assert!(geometry.packet_len() + CHECK_LEN <= MAX_PACKET_LEN);
                let asked = data_len * usize::from(percent) / 100;
                assert!(geometry.longest_burst() >= asked * 8 / 10, "{geometry:?}");
                if asked >= 25_000 && percent >= 5 {
                    assert!(geometry.longest_burst() >= stored_len * 8 / 10, "{geometry:?}");
                }
            }
        }
    }

    #[test]
    fn the_usual_parity_mends_four_fifths_of_its_length_however_small_the_archive() {
        for data_len in (60..1_000_000).step_by(97) {
            let geometry = Geometry::choose(Version::Two, data_len, 0, 5).unwrap();
            assert!(geometry.longest_burst() >= geometry.stored_len() * 8 / 10, "{geometry:?}");
        }
    }
}
