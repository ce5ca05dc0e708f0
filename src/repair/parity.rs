//! Restores lost shards from parity, and then the parity itself from the mended bytes.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use memchr::memmem;
use reed_solomon_simd::ReedSolomonDecoder;

use super::budget::SearchBudget;
use crate::container::Reader;
use crate::container::block::{APPENDED_MAGIC, BlockSpan, CHECK_LEN, MAGIC, Seed, kind};
use crate::container::parity::{self, Geometry, Packet, find_packets, shard_check};
use crate::container::walker::{Passed, Walker};
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::support::runtime::Runtime;
use crate::support::version::Version;

const IS_SUPPORTED: &str = "a geometry keeps within what the code supports";
/// One decoding takes about as long as hashing this many bytes, however small it is.
const DECODING_COST: usize = 2 << 20;
/// A longer start is taken for sound, so that forged ones cannot ask for endless hashing.
const MAX_CHECKED_START_LEN: usize = 4 << 10;

/// The sound packets of one parity.
pub struct FoundParity<'a> {
    pub geometry: Geometry,
    /// Whether the copy that is being mended has any of them. If not, it may be of another age.
    is_own: bool,
    /// The bytes of the archive that it covers.
    covered: Range<usize>,
    /// By group, and then by row.
    packets: BTreeMap<(usize, usize), Packet<'a>>,
}

impl<'a> FoundParity<'a> {
    /// All parity of which the copy `own` or any of `copies` has a packet. That of `own` comes first,
    /// and then the widest.
    pub fn all_in(own: &'a [u8], copies: &[&'a [u8]]) -> Vec<Self> {
        let others = copies.iter().filter(|&&copy| !std::ptr::eq(copy, own));
        let of_others = others.flat_map(|copy| find_packets(copy)).map(|found| (found, false));
        let mut parities = HashMap::new();
        for (found, is_own) in find_packets(own).map(|found| (found, true)).chain(of_others) {
            let Packet { geometry, number, .. } = found.packet;
            let distance = geometry.data_len + geometry.lead_len() + number * geometry.packet_len();
            let Some(start) = found.offset.checked_sub(distance) else { continue };
            let covered = start..start + geometry.data_len;
            let empty = || Self { geometry, is_own, covered, packets: BTreeMap::new() };
            let parity = parities.entry((start, geometry)).or_insert_with(empty);
            let place = (number % geometry.groups(), number / geometry.groups());
            parity.packets.entry(place).or_insert(found.packet);
        }
        let mut parities: Vec<_> = parities.into_values().collect();
        parities.sort_by_key(|parity| {
            let Self { is_own, covered, geometry, .. } = parity;
            (!is_own, Reverse(covered.len()), covered.start, geometry.percent)
        });
        parities
    }

    /// Where the parity lies in the archive.
    pub fn stored(&self) -> Range<usize> {
        self.covered.end..self.covered.end + self.geometry.stored_len()
    }

    /// Its percentage, if it follows the segment that ends at `segments_end`.
    pub fn percent_behind(&self, segments_end: usize) -> Option<u8> {
        (self.covered.end == segments_end).then_some(self.geometry.percent)
    }

    /// Whether it may mend `fault` of `bytes`. So the parity of an archive that is stored in this
    /// one is left alone, and so is that of an older copy, which would undo what was appended.
    fn concerns(&self, fault: Fault, bytes: &[u8]) -> bool {
        let is_due =
            [Some(fault.walker.segments_end), fault.reported].contains(&Some(self.covered.end));
        if !self.is_own {
            return is_due && self.is_announced_in(bytes);
        }
        let reach = self.covered.start..self.stored().end;
        is_due
            || reach.contains(&fault.walker.offset)
            || fault.reported.is_some_and(|offset| reach.contains(&offset))
    }

    /// Whether the commit area of the last series that it covers in `bytes` names its percentage.
    fn is_announced_in(&self, bytes: &[u8]) -> bool {
        let Some(data) = bytes.get(self.covered.clone()) else { return false };
        let series = &data[self.geometry.series_offset..];
        let mut walker = Walker::new();
        // The area follows a magic and a start.
        let third = std::iter::from_fn(|| walker.step_in(series)).nth(2);
        matches!(third, Some(Passed::CommitArea(area)) if area.commit.protection == self.geometry.percent)
    }

    /// Whether `data` is a row of sound segments that gives the packets. The first alone would also
    /// hold with zeros in place of a segment.
    fn is_met_by(&self, data: &[u8], memory: &Memory) -> bool {
        let mut walker = Walker::new();
        walker.pass_sound_units(data);
        let gives_packets = |parity: Store<u8>| {
            let packets = &parity[self.geometry.lead_len()..];
            self.packets.values().all(|packet| {
                let end = (packet.number + 1) * self.geometry.packet_len() - CHECK_LEN;
                packets[..end].ends_with(packet.recovery)
            })
        };
        walker.segments_end == data.len()
            && parity::encode(data, self.geometry, memory).is_ok_and(gives_packets)
    }

    /// The rows and packets of `group` that have been found.
    fn packets_of(&self, group: usize) -> impl Iterator<Item = (usize, &Packet<'a>)> + Clone {
        self.packets.range((group, 0)..(group + 1, 0)).map(|(&(_, row), packet)| (row, packet))
    }

    /// Restores `data`, which are the covered bytes. Returns whether they are sound now.
    fn restore(
        &self,
        data: &mut [u8],
        copies: &[&[u8]],
        budget: &mut SearchBudget,
        memory: &Memory,
    ) -> bool {
        let mut without_table = Vec::new();
        let mut is_restored = true;
        for group in 0..self.geometry.groups() {
            match self.table(group) {
                Some(table) => {
                    let lost = self.lost_rows(data, group, &table, copies);
                    is_restored &= self.restore_rows(data, group, &lost);
                }
                None => without_table.push(group),
            }
        }
        if is_restored && self.is_met_by(data, memory)
            || self.geometry.groups() == 1 && self.restore_end(data, memory)
        {
            return true;
        }
        let in_doubt = if self.geometry.has_short_checks() { vec![0] } else { without_table };
        is_restored && self.search_burst(data, &in_doubt, budget, memory)
    }

    /// Mends a burst at the end of the data of one group, even if it touches one shard more than
    /// there are packets. The code treats each column apart, and the last shard is short: where it
    /// has no bytes, the lost ones lie a row earlier.
    fn restore_end(&self, data: &mut [u8], memory: &Memory) -> bool {
        let rows = self.geometry.data_rows();
        let width = self.packets.len();
        let touched = rows.saturating_sub(width + 1) * self.geometry.shard_len()..data.len();
        let before = data[touched.clone()].to_vec();
        for end in [rows, rows - 1] {
            self.restore_rows(data, 0, &Vec::from_iter(end.saturating_sub(width)..end));
        }
        let is_mended = self.is_met_by(data, memory);
        if !is_mended {
            data[touched].copy_from_slice(&before);
        }
        is_mended
    }

    fn table(&self, group: usize) -> Option<Vec<u8>> {
        let plain_count = self.geometry.table_rows();
        let coded_count = self.geometry.recovery_rows - plain_count;
        let shares = self.packets_of(group).map(|(row, packet)| (row, packet.share));
        let plain = shares.clone().filter(|&(row, _)| row < plain_count);
        let coded = shares.filter_map(|(row, share)| Some((row.checked_sub(plain_count)?, share)));
        let mut all =
            reed_solomon_simd::decode(plain_count, coded_count, plain.clone(), coded).ok()?;
        all.extend(plain.map(|(row, share)| (row, share.to_vec())));
        Some(all.into_values().flatten().collect())
    }

    /// The rows whose shards fail their checks, in `data` and in every copy.
    fn lost_rows(
        &self,
        data: &mut [u8],
        group: usize,
        table: &[u8],
        copies: &[&[u8]],
    ) -> Vec<usize> {
        let checks =
            table.chunks(self.geometry.check_len()).take(self.geometry.data_rows()).enumerate();
        let is_lost = |&(row, check): &(usize, &[u8])| {
            let shard = self.geometry.shard(group, row);
            if shard_check(&data[shard.clone()]).starts_with(check) {
                return false;
            }
            let readings = copies.iter().filter_map(|copy| copy.get(self.covered.start..));
            let mut readings = readings.filter_map(|covered| covered.get(shard.clone()));
            let sound = readings.find(|reading| shard_check(reading).starts_with(check));
            sound.map(|sound| data[shard].copy_from_slice(sound)).is_none()
        };
        checks.filter(is_lost).map(|(row, _)| row).collect()
    }

    /// Works out the `lost` rows, which rise, from all others. Fails if they are too many.
    fn restore_rows(&self, data: &mut [u8], group: usize, lost: &[usize]) -> bool {
        if lost.is_empty() || lost.len() > self.packets_of(group).count() {
            return lost.is_empty();
        }
        let geometry = self.geometry;
        let width = geometry.column_len();
        let mut decoder =
            ReedSolomonDecoder::new(geometry.data_rows(), geometry.recovery_rows, width)
                .expect(IS_SUPPORTED);
        let mut cell = vec![0; width];
        for column in (0..geometry.shard_len()).step_by(width) {
            for row in (0..geometry.data_rows()).filter(|row| lost.binary_search(row).is_err()) {
                geometry.read_cell(data, group, row, column, &mut cell);
                decoder.add_original_shard(row, &cell).expect(IS_SUPPORTED);
            }
            for (row, packet) in self.packets_of(group) {
                let cell = &packet.recovery[column..][..width];
                decoder.add_recovery_shard(row, cell).expect(IS_SUPPORTED);
            }
            for (row, cell) in decoder.decode().expect(IS_SUPPORTED).restored_original_iter() {
                let rest = data[geometry.shard(group, row)].get_mut(column..).unwrap_or_default();
                let len = rest.len().min(width);
                rest[..len].copy_from_slice(&cell[..len]);
            }
        }
        true
    }

    /// Looks for one burst in `groups` whose tables are lost, by trying each place for it. The end
    /// comes first: a burst that took so much of the parity is likely to have begun there.
    fn search_burst(
        &self,
        data: &mut [u8],
        groups: &[usize],
        budget: &mut SearchBudget,
        memory: &Memory,
    ) -> bool {
        let geometry = self.geometry;
        let row_len = geometry.groups() * geometry.shard_len();
        let widths = || groups.iter().map(|&group| self.packets_of(group).count());
        let Some(widest) = widths().max() else { return false };
        for end in (1..=geometry.data_rows()).rev() {
            if !budget.spend(DECODING_COST + 4 * data.len()) {
                break;
            }
            let touched = end.saturating_sub(widest) * row_len..data.len().min(end * row_len);
            let before = data[touched.clone()].to_vec();
            for (&group, width) in groups.iter().zip(widths()) {
                self.restore_rows(data, group, &Vec::from_iter(end.saturating_sub(width)..end));
            }
            if self.is_met_by(data, memory) {
                return true;
            }
            data[touched].copy_from_slice(&before);
        }
        false
    }
}

/// The places at which a copy is known to be damaged.
#[derive(Clone, Copy)]
pub struct Fault {
    /// It has stopped in front of a unit that is not sound, or at the end.
    pub walker: Walker,
    /// The offset that the container names, which the walker may have passed.
    pub reported: Option<usize>,
}

/// Uses up the first of `parities` that covers `fault`, and mends all that it covers.
pub fn mend(
    bytes: &mut Store<u8>,
    fault: Fault,
    parities: &mut Vec<FoundParity>,
    copies: &[&[u8]],
    budget: &mut SearchBudget,
    runtime: &Runtime,
) -> Result<bool> {
    while let Some(place) = parities.iter().position(|parity| parity.concerns(fault, bytes)) {
        let parity = parities.remove(place);
        let data = &mut bytes[parity.covered.clone()];
        if !budget.spend(DECODING_COST + 4 * data.len()) {
            break;
        }
        if parity.restore(data, copies, budget, &runtime.memory) {
            write_anew(bytes, parity.covered, parity.geometry, runtime)?;
            return Ok(true);
        }
    }
    Ok(false)
}

/// Writes the parity of the `covered` bytes behind them, unless a segment stands in its place.
fn write_anew(
    bytes: &mut Store<u8>,
    covered: Range<usize>,
    geometry: Geometry,
    runtime: &Runtime,
) -> Result<()> {
    let parity = parity::encode(&bytes[covered.clone()], geometry, &runtime.memory)?;
    if would_bury_segment(bytes, covered.end, &parity) {
        return Ok(());
    }
    let missing = (covered.end + parity.len()).saturating_sub(bytes.len());
    bytes.grow(missing)?;
    bytes[covered.end..][..parity.len()].copy_from_slice(&parity);
    Ok(())
}

/// Whether a segment starts where `parity` would go, at `offset`, as one does that was joined to a cut
/// archive. Parity may itself hold a start: in format 1, and where it repeats a tiny archive.
fn would_bury_segment(bytes: &[u8], offset: usize, parity: &[u8]) -> bool {
    let rest = &bytes[offset..];
    let place = &rest[..rest.len().min(parity.len() + MAGIC.len() - 1)];
    let is_foreign_start = |at: usize| {
        let start = BlockSpan::at(rest, at + MAGIC.len()).filter(|span| span.kind == kind::START);
        start.is_some_and(|start| {
            let opening = at..start.end();
            parity.get(opening.clone()) != Some(&rest[opening])
                && (start.payload.len() > MAX_CHECKED_START_LEN
                    || start.is_sound(rest, Seed::OF_START))
        })
    };
    [MAGIC, APPENDED_MAGIC]
        .iter()
        .any(|magic| memmem::find_iter(place, magic).any(is_foreign_start))
}

/// Gives an archive of one sound series its parity back, if not one packet is left at its end.
pub fn replace_lost(bytes: &mut Store<u8>, runtime: &Runtime) -> Result<()> {
    let mut reader = Reader::new(&bytes[..], &runtime.memory);
    let is_sound = reader.read_to_tail().is_ok();
    let tail = reader.tail().clone();
    let lacks_parity = !is_sound && tail.segments > 0 && tail.parity.is_none();
    let Some(series) = tail.series.filter(|series| lacks_parity && series.offset == 0) else {
        return Ok(());
    };
    let segments_end = tail.segments_end as usize;
    if series.commit.protection == 0 || tail.segments_end < series.commit.segments_len {
        return Ok(());
    }
    let geometry = Geometry::choose(Version::Two, segments_end, 0, series.commit.protection)?;
    if bytes.len() <= segments_end + geometry.stored_len() {
        write_anew(bytes, 0..segments_end, geometry, runtime)?;
    }
    Ok(())
}
