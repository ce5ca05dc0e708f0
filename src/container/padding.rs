//! Tells padding from an archive that has been overwritten with zeros.
//!
//! Zeros between joined archives are padding, so a zeroed one passes every block's check. Parity
//! that covers it knows better, but comes only later. So a reader keeps the bytes around each
//! stretch of zeros, and holds the shards that touch it against the checks in the parity's table.

use std::ops::Range;

use super::parity::{MAX_SHARD_LEN, Packet, shard_check};
use crate::support::error::{Error, Result};

/// No segment is shorter: a magic, a start and an end of format 1.
const MIN_SEGMENT_LEN: usize = 37;
/// This bounds the memory. Further stretches are left to a comparison of all of the parity.
const MAX_STRETCHES: usize = 512;
pub const ZEROED_SEGMENTS: &str = "zeros stand where the parity says that an archive was";

/// A stretch of zeros, and as much of a shard's length on each side as has been read.
struct Stretch {
    zeros: Range<u64>,
    before: Vec<u8>,
    after: Vec<u8>,
}

impl Stretch {
    /// The bytes at `range` of the archive, if all of them are known.
    fn bytes_at(&self, range: Range<u64>) -> Option<Vec<u8>> {
        let known_start = self.zeros.start - self.before.len() as u64;
        let byte_at = |at: u64| match at {
            _ if at < self.zeros.start => self.before.get(at.checked_sub(known_start)? as usize),
            _ if at < self.zeros.end => Some(&0),
            _ => self.after.get((at - self.zeros.end) as usize),
        };
        range.map(|at| byte_at(at).copied()).collect()
    }
}

/// Is shown the bytes that a reader takes, and remembers those around padding.
#[derive(Default)]
pub struct PaddingWatch {
    /// The latest bytes, with no gap among them.
    recent: Vec<u8>,
    stretches: Vec<Stretch>,
    /// The stretches from this one on still gather the bytes behind them.
    first_open: usize,
    /// The bytes around so many stretches have been read by seeking.
    surrounded: usize,
}

impl PaddingWatch {
    pub fn see(&mut self, bytes: &[u8]) {
        for stretch in &mut self.stretches[self.first_open..] {
            let room = MAX_SHARD_LEN - stretch.after.len();
            stretch.after.extend_from_slice(&bytes[..room.min(bytes.len())]);
            self.first_open += usize::from(stretch.after.len() == MAX_SHARD_LEN);
        }
        if self.recent.len() > 2 * MAX_SHARD_LEN {
            self.recent.drain(..self.recent.len() - MAX_SHARD_LEN);
        }
        self.recent.extend_from_slice(last_shard_of(bytes));
    }

    /// Notes that bytes have been passed over unseen.
    pub fn skip(&mut self) {
        self.recent.clear();
        self.first_open = self.stretches.len();
    }

    /// Takes in `zeros`, which are the next bytes and lie between segments.
    pub fn see_padding(&mut self, zeros: Range<u64>) {
        let len = (zeros.end - zeros.start) as usize;
        let could_hide_segment = len >= MIN_SEGMENT_LEN && self.stretches.len() < MAX_STRETCHES;
        let before = could_hide_segment.then(|| last_shard_of(&self.recent).to_vec());
        self.see(&[0; MAX_SHARD_LEN][..len.min(MAX_SHARD_LEN)]);
        self.stretches.extend(before.map(|before| Stretch { zeros, before, after: Vec::new() }));
    }

    /// Gets the bytes around each new stretch from `read`, which gives those of a range that the input
    /// has. A reader that hops over frames does not see them all.
    pub fn surround(&mut self, mut read: impl FnMut(Range<u64>) -> Result<Vec<u8>>) -> Result<()> {
        let reach = MAX_SHARD_LEN as u64;
        for Stretch { zeros, before, after } in &mut self.stretches[self.surrounded..] {
            *before = read(zeros.start.saturating_sub(reach)..zeros.start)?;
            *after = read(zeros.end..zeros.end + reach)?;
        }
        self.surrounded = self.stretches.len();
        self.first_open = self.surrounded;
        Ok(())
    }

    /// Whether any padding has come from `offset` on.
    pub fn has_padding_from(&self, offset: u64) -> bool {
        self.stretches.last().is_some_and(|last| last.zeros.end > offset)
    }

    /// Fails if the part of the table that `packet` holds contradicts any padding. Its parity covers
    /// the bytes up to `covered_end`.
    pub fn check(&self, packet: &Packet, covered_end: u64) -> Result<()> {
        let geometry = packet.geometry;
        let covered_start = covered_end.checked_sub(geometry.data_len as u64);
        let Some(covered_start) = covered_start.filter(|&start| self.has_padding_from(start))
        else {
            return Ok(());
        };
        // The first shares of a group are its table as it is. The others lie beyond its last row.
        let group = packet.number % geometry.groups();
        let share_start = packet.number / geometry.groups() * geometry.share_len();
        // A check may be split between two shares, but only between pairs of bytes.
        for (at, stated) in (share_start..).step_by(2).zip(packet.share.chunks(2)) {
            let shard = geometry.shard(group, at / geometry.check_len());
            let shard = covered_start + shard.start as u64..covered_start + shard.end as u64;
            let next = self.stretches.partition_point(|stretch| stretch.zeros.end <= shard.start);
            let touched = self.stretches.get(next).filter(|found| found.zeros.start < shard.end);
            let Some(stretch) = touched.filter(|_| !shard.is_empty()) else { continue };
            let found = stretch.bytes_at(shard).map(|bytes| shard_check(&bytes));
            if found.is_some_and(|found| !found[at % geometry.check_len()..].starts_with(stated)) {
                return Err(Error::Damaged {
                    offset: stretch.zeros.start,
                    reason: ZEROED_SEGMENTS,
                });
            }
        }
        Ok(())
    }
}

fn last_shard_of(bytes: &[u8]) -> &[u8] {
    &bytes[bytes.len().saturating_sub(MAX_SHARD_LEN)..]
}
