//! The commit area, which says how far a *series* reaches: a segment of format 2 that opens with the
//! ordinary magic, and the segments that were appended to it in place.
//!
//! The area follows the series' first start block, and is the only part of an archive that is ever
//! overwritten while it counts. It has two slots, and a byte that says which of them is in force.
//! A change is written to the other slot and takes effect through that one byte, so no write needs
//! to be atomic. At rest both slots are in force and equal, so that every bit is checked.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::support::error::{Result, damaged, ensure};

const OFFSET_LEN: usize = 6;
const FIELDS_LEN: usize = 2 * OFFSET_LEN + 1;
const SLOT_LEN: usize = FIELDS_LEN + size_of::<u32>();
pub const AREA_LEN: usize = 1 + 2 * SLOT_LEN;

/// The area's first byte. The values differ in four bits each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InForce {
    Both = 0x3c,
    First = 0x5a,
    Second = 0x66,
}

impl InForce {
    /// The slot that is free while this one alone is in force.
    pub fn other(self) -> Self {
        if self == Self::Second { Self::First } else { Self::Second }
    }

    /// Where its slot starts in the area.
    pub fn slot_offset(self) -> usize {
        if self == Self::Second { 1 + SLOT_LEN } else { 1 }
    }
}

/// What a slot says. Lengths count from the series' magic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Commit {
    /// The length of the series' segments. 0 stands for the first alone, since a writer to a pipe
    /// does not know its length in time.
    pub segments_len: u64,
    /// While an append is under way, the length that it will give the series. Otherwise 0.
    pub reserved_len: u64,
    /// The percentage of the parity that follows the segments, or 0.
    pub protection: u8,
}

impl Commit {
    /// The slot, tied to its series by the check of the start block.
    pub fn slot(self, start_check: u64) -> Vec<u8> {
        let mut slot = Vec::with_capacity(SLOT_LEN);
        slot.extend(&self.segments_len.to_le_bytes()[..OFFSET_LEN]);
        slot.extend(&self.reserved_len.to_le_bytes()[..OFFSET_LEN]);
        slot.push(self.protection);
        let check = xxh3_64_with_seed(&slot, start_check) as u32;
        slot.extend(check.to_le_bytes());
        slot
    }

    /// The area at rest.
    pub fn area(self, start_check: u64) -> Vec<u8> {
        let slot = self.slot(start_check);
        [&[InForce::Both as u8], &slot[..], &slot].concat()
    }

    /// The commit in one slot of `area`, whether or not it is in force.
    pub fn in_slot(area: &[u8; AREA_LEN], which: InForce, start_check: u64) -> Result<Self> {
        let slot = &area[which.slot_offset()..][..SLOT_LEN];
        let length_at = |at: usize| {
            slot[at..at + OFFSET_LEN].iter().rfold(0, |len, &byte| len << 8 | u64::from(byte))
        };
        let commit = Self {
            segments_len: length_at(0),
            reserved_len: length_at(OFFSET_LEN),
            protection: slot[2 * OFFSET_LEN],
        };
        ensure(commit.slot(start_check) == slot, "the committed length fails its checksum")?;
        Ok(commit)
    }

    /// The commit that is in force.
    pub fn read(area: &[u8; AREA_LEN], start_check: u64) -> Result<(Self, InForce)> {
        let states = [InForce::Both, InForce::First, InForce::Second];
        let in_force = states.into_iter().find(|&state| state as u8 == area[0]);
        let in_force = in_force.ok_or_else(|| damaged("the commit area is in no known state"))?;
        let commit = Self::in_slot(area, in_force, start_check)?;
        if in_force == InForce::Both {
            let second = Self::in_slot(area, InForce::Second, start_check)?;
            ensure(commit == second, "the two committed lengths differ")?;
        }
        Ok((commit, in_force))
    }
}

/// A series, as a reader has found it.
#[derive(Clone, Copy, Debug)]
pub struct Series {
    /// Where its magic and its commit area lie in the archive.
    pub offset: u64,
    pub area_offset: u64,
    pub start_check: u64,
    pub commit: Commit,
    pub in_force: InForce,
}

impl Series {
    /// Whether no append is under way, or has been left unfinished.
    pub fn is_at_rest(&self) -> bool {
        self.in_force == InForce::Both && self.commit.reserved_len == 0
    }
}
