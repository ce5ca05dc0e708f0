//! Adds a segment to an archive in place.
//!
//! Wherever this stops, by a kill or a loss of power, the file reads as the old archive or as the
//! new one. Each step is on the disk before the next begins:
//!
//! 1. The commit area announces how long the series will become.
//! 2. The file gets that length, and the place of the new segment gets the first byte of its magic.
//!    So a reader knows how much to ignore, even if another archive is later joined on.
//! 3. The segment is written, and new parity for the whole archive if it is protected.
//! 4. The commit area takes in the segment.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;

use super::block::{APPENDED_MAGIC, BlockSpan, MAGIC, kind};
use super::commit::{AREA_LEN, Commit, InForce, Series};
use super::parity::{self, Geometry};
use super::reader::Reader;
use super::tail::Tail;
use crate::files::sync_file;
use crate::support::error::{Error, Result, damaged};
use crate::support::memory::{Memory, Store};
use crate::support::version::Version;

/// The file that grows. Tests put in one that fails.
pub trait Disk {
    fn read_exact_at(&mut self, buffer: &mut [u8], offset: u64) -> io::Result<()>;
    fn write_all_at(&mut self, bytes: &[u8], offset: u64) -> io::Result<()>;
    fn set_len(&mut self, len: u64) -> io::Result<()>;
    /// Returns once all earlier changes would survive a loss of power.
    fn sync(&mut self) -> io::Result<()>;
}

impl Disk for &File {
    fn read_exact_at(&mut self, buffer: &mut [u8], offset: u64) -> io::Result<()> {
        FileExt::read_exact_at(*self, buffer, offset)
    }

    fn write_all_at(&mut self, bytes: &[u8], offset: u64) -> io::Result<()> {
        FileExt::write_all_at(*self, bytes, offset)
    }

    fn set_len(&mut self, len: u64) -> io::Result<()> {
        File::set_len(self, len)
    }

    fn sync(&mut self) -> io::Result<()> {
        sync_file(self)
    }
}

impl Tail {
    /// Reads an archive from its start, and checks all of its blocks.
    pub fn find(archive: impl Read, memory: &Memory) -> Result<Self> {
        Reader::new(archive, memory).read_to_tail()
    }
}

/// Appends `segment`, as [`SegmentWriter`](super::SegmentWriter) wrote it, and returns the archive's
/// new length. A `protection` of 0 keeps the archive's own. The caller keeps other writers away.
pub fn append_segment(
    disk: &mut dyn Disk,
    tail: &Tail,
    segment: &[u8],
    protection: u8,
    memory: &Memory,
) -> Result<u64> {
    let refusal = || Error::Invalid("an archive of format 1 cannot grow in place".into());
    let series = tail.series.ok_or_else(refusal)?;
    let protection = if protection == 0 { tail.protection } else { protection };
    let segment = as_appended(segment, memory)?;
    let parity = renewed_parity(disk, tail, &segment, protection, memory)?;
    let mut old_parity = memory.zeros((tail.end() - tail.segments_end) as usize)?;
    disk.read_exact_at(&mut old_parity, tail.segments_end)?;

    let mut growth = Growth { disk, tail, series, has_touched_parity: false };
    if let Err(error) = growth.write_uncommitted(&segment, &parity) {
        // The old archive is readable as it is. This gives it back its parity, and frees the room.
        growth.roll_back(&old_parity).ok();
        return Err(error.into());
    }
    let segments_end = tail.segments_end + segment.len() as u64;
    growth.settle(Commit {
        segments_len: segments_end - series.offset,
        reserved_len: 0,
        protection,
    })?;
    Ok(segments_end + parity.len() as u64)
}

/// `segment` with the other magic, and without its commit area and parity. No check covers those.
fn as_appended(segment: &[u8], memory: &Memory) -> Result<Store<u8>> {
    let block_at =
        |offset| BlockSpan::at(segment, offset).ok_or_else(|| damaged("a segment is cut"));
    let start = block_at(MAGIC.len())?;
    let body_start = start.end() + AREA_LEN;
    let mut last = block_at(body_start)?;
    while last.kind != kind::END {
        last = block_at(last.end())?;
    }
    let mut appended = memory.store();
    appended.extend(&APPENDED_MAGIC)?;
    appended.extend(&segment[start.start..start.end()])?;
    appended.extend(&segment[body_start..last.end()])?;
    Ok(appended)
}

/// The parity of the archive as it will be. Parity of the new segment alone would not do: a burst
/// that the archive is meant to survive could wipe out both.
fn renewed_parity(
    disk: &mut dyn Disk,
    tail: &Tail,
    segment: &[u8],
    protection: u8,
    memory: &Memory,
) -> Result<Store<u8>> {
    if protection == 0 {
        return Ok(memory.store());
    }
    let mut segments = memory.zeros(tail.segments_end as usize)?;
    disk.read_exact_at(&mut segments, 0)?;
    segments.extend(segment)?;
    tail.settle(&mut segments, protection);
    let series_offset = tail.series.map_or(0, |series| series.offset as usize);
    let geometry = Geometry::choose(Version::Two, segments.len(), series_offset, protection)?;
    parity::encode(&segments, geometry, memory)
}

struct Growth<'a> {
    disk: &'a mut dyn Disk,
    tail: &'a Tail,
    /// Its `in_force` follows the disk.
    series: Series,
    /// Whether old parity may have been overwritten or cut off.
    has_touched_parity: bool,
}

impl Growth<'_> {
    fn write_uncommitted(&mut self, segment: &[u8], parity: &[u8]) -> io::Result<()> {
        let segment_start = self.tail.segments_end;
        let parity_start = segment_start + segment.len() as u64;
        let new_end = parity_start + parity.len() as u64;
        // Padding goes, and what an earlier append left unfinished.
        self.resize(self.tail.end())?;
        self.reserve(new_end)?;
        if self.tail.parity.is_some() && self.tail.end() <= new_end {
            // Zeros behind the old parity read as padding, so it stays sound until it is replaced.
            self.resize(new_end)?;
            self.has_touched_parity = true;
            self.write(&APPENDED_MAGIC[..1], segment_start)?;
        } else {
            self.has_touched_parity = true;
            self.resize(segment_start)?;
            self.mark_and_extend(new_end)?;
        }
        // The parity comes first, since it tells a reader in the old parity what has happened.
        self.disk.write_all_at(parity, parity_start)?;
        self.write(segment, segment_start)
    }

    /// Puts the old parity back by the steps of an append. So a file with a mark always ends at the
    /// mark or at the reserved length, and the room is free before anything is written.
    fn roll_back(&mut self, old_parity: &[u8]) -> io::Result<()> {
        let segments_end = self.tail.segments_end;
        if let Some((first, rest)) = old_parity.split_first().filter(|_| self.has_touched_parity) {
            self.resize(segments_end)?;
            self.reserve(self.tail.end())?;
            self.mark_and_extend(self.tail.end())?;
            self.write(rest, segments_end + 1)?;
            self.write(&[*first], segments_end)?;
        }
        self.resize(self.tail.end())?;
        self.settle(self.series.commit)
    }

    fn reserve(&mut self, end: u64) -> io::Result<()> {
        self.switch(Commit { reserved_len: end - self.series.offset, ..self.series.commit })
    }

    /// The mark comes first, lest a reader take the zeros for padding and then meet data.
    fn mark_and_extend(&mut self, end: u64) -> io::Result<()> {
        self.write(&APPENDED_MAGIC[..1], self.tail.segments_end)?;
        self.resize(end)
    }

    /// Puts `commit` in force, in one slot.
    fn switch(&mut self, commit: Commit) -> io::Result<()> {
        if self.series.in_force == InForce::Both {
            self.put_in_force(InForce::First)?;
        }
        self.write_free_slot(commit)?;
        self.put_in_force(self.series.in_force.other())
    }

    /// Puts `commit` in force, in both slots.
    fn settle(&mut self, commit: Commit) -> io::Result<()> {
        self.switch(commit)?;
        self.write_free_slot(commit)?;
        self.put_in_force(InForce::Both)
    }

    fn write_free_slot(&mut self, commit: Commit) -> io::Result<()> {
        let offset = self.series.area_offset + self.series.in_force.other().slot_offset() as u64;
        self.write(&commit.slot(self.series.start_check), offset)
    }

    fn put_in_force(&mut self, in_force: InForce) -> io::Result<()> {
        self.disk.write_all_at(&[in_force as u8], self.series.area_offset)?;
        self.series.in_force = in_force;
        self.disk.sync()
    }

    fn write(&mut self, bytes: &[u8], offset: u64) -> io::Result<()> {
        self.disk.write_all_at(bytes, offset)?;
        self.disk.sync()
    }

    fn resize(&mut self, len: u64) -> io::Result<()> {
        self.disk.set_len(len)?;
        self.disk.sync()
    }
}
