//! Computes a parity.

use reed_solomon_simd::ReedSolomonEncoder;
use xxhash_rust::xxh3::xxh3_64;

use super::format1;
use super::geometry::Geometry;
use super::packet::Packet;
use crate::container::block::{Seed, check_before, kind};
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::support::version::Version;

const IS_SUPPORTED: &str = "a geometry keeps within what the code supports";

/// The check of a shard. A table holds the first [`Geometry::check_len`] bytes of each.
pub fn shard_check(shard: &[u8]) -> [u8; 4] {
    (xxh3_64(shard) as u32).to_le_bytes()
}

/// The bytes that follow `data` as its parity. `data` ends with a segment.
pub fn encode(data: &[u8], geometry: Geometry, memory: &Memory) -> Result<Store<u8>> {
    let mut recovery = memory.zeros(geometry.packet_count() * geometry.shard_len())?;
    let mut shares = memory.zeros(geometry.packet_count() * geometry.share_len())?;
    for group in 0..geometry.groups() {
        code_shards(data, geometry, group, &mut recovery);
        code_table(data, geometry, group, &mut shares);
    }

    let mut parity = memory.store();
    let last_check = check_before(data, data.len()).expect("a segment ends with a check");
    let mut seed = Seed { version: Version::Two, previous: last_check };
    if geometry.version == Version::One {
        let lead;
        (lead, seed) = format1::lead(last_check);
        parity.extend(&lead)?;
    }
    let rows = shares.chunks(geometry.share_len()).zip(recovery.chunks(geometry.shard_len()));
    for (number, (share, recovery)) in rows.enumerate() {
        let packet = Packet { geometry, number, share, recovery };
        parity.extend(&seed.seal(kind::PARITY, &packet.encode()))?;
    }
    if geometry.version == Version::One {
        parity.extend(&format1::close(seed))?;
    }
    debug_assert_eq!(parity.len(), geometry.stored_len());
    Ok(parity)
}

/// Puts the recovery shards of `group` in their places among those of all packets.
fn code_shards(data: &[u8], geometry: Geometry, group: usize, recovery: &mut [u8]) {
    let width = geometry.column_len();
    let mut encoder = ReedSolomonEncoder::new(geometry.data_rows(), geometry.recovery_rows, width)
        .expect(IS_SUPPORTED);
    let mut cell = vec![0; width];
    for column in (0..geometry.shard_len()).step_by(width) {
        for row in 0..geometry.data_rows() {
            geometry.read_cell(data, group, row, column, &mut cell);
            encoder.add_original_shard(&cell).expect(IS_SUPPORTED);
        }
        for (row, cell) in encoder.encode().expect(IS_SUPPORTED).recovery_iter().enumerate() {
            let number = row * geometry.groups() + group;
            recovery[number * geometry.shard_len() + column..][..width].copy_from_slice(cell);
        }
    }
}

/// Puts the shares of the table of `group` in their places among those of all packets.
fn code_table(data: &[u8], geometry: Geometry, group: usize, shares: &mut [u8]) {
    let rows = 0..geometry.data_rows();
    let checks = rows.map(|row| shard_check(&data[geometry.shard(group, row)]));
    let mut table: Vec<u8> =
        checks.flat_map(|check| check.into_iter().take(geometry.check_len())).collect();
    let share_len = geometry.share_len();
    let plain_count = geometry.table_rows();
    table.resize(plain_count * share_len, 0);
    let coded_count = geometry.recovery_rows - plain_count;
    let coded = reed_solomon_simd::encode(plain_count, coded_count, table.chunks(share_len))
        .expect(IS_SUPPORTED);
    for (row, share) in table.chunks(share_len).chain(coded.iter().map(Vec::as_slice)).enumerate() {
        let number = row * geometry.groups() + group;
        shares[number * share_len..][..share_len].copy_from_slice(share);
    }
}
