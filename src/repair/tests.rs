//! Seeded campaigns over the place, length and kind of damage. Each ends in the exact archive, or
//! in a refusal.

use std::ops::Range;

use super::{Diligence, mend};
use crate::container::block::CHECK_LEN;
use crate::container::parity::{self, Geometry};
use crate::container::test_archives;
use crate::container::test_archives::{FakeDisk, noise, segment, tail};
use crate::support::options::Options;
use crate::support::runtime::Runtime;
use crate::support::version::Version;

const SECTOR: usize = 4096;

fn mended(copies: &[&[u8]]) -> Option<Vec<u8>> {
    let runtime = Runtime::new(&Options::new().threads(1), None).unwrap();
    let mending = mend(copies, Diligence::Thorough, &runtime).ok()?;
    mending.damage.is_none().then(|| mending.bytes.to_vec())
}

fn is_restored(damaged: &[u8], archive: &[u8]) -> bool {
    let outcome = mended(&[damaged]);
    assert!(outcome.as_ref().is_none_or(|outcome| outcome == archive), "a wrong repair");
    outcome.is_some()
}

/// `count` numbers below `bound`.
fn places(count: usize, bound: usize, seed: u64) -> Vec<usize> {
    let words = noise(8 * count, seed);
    words.as_chunks().0.iter().map(|&word| usize::from_le_bytes(word) % bound).collect()
}

fn overwritten(archive: &[u8], range: Range<usize>, with_zeros: bool) -> Vec<u8> {
    let range = range.start..range.end.min(archive.len());
    let filling = if with_zeros { vec![0; range.len()] } else { noise(range.len(), 99) };
    [&archive[..range.start], &filling, &archive[range.end..]].concat()
}

fn flipped(archive: &[u8], bits: &[usize]) -> Vec<u8> {
    let mut damaged = archive.to_vec();
    bits.iter().for_each(|bit| damaged[bit / 8] ^= 1 << (bit % 8));
    damaged
}

fn appended(archive: &[u8], len: usize) -> Vec<u8> {
    let mut disk = FakeDisk::holding(archive);
    disk.append(5, &noise(len, 5)).unwrap();
    disk.bytes
}

/// Archives of about `len` bytes with 5% parity: plain, appended to, joined, and of format 1.
fn protected(len: usize) -> Vec<Vec<u8>> {
    let half = |id, percent| segment(id, &noise(len / 2, id as u64), None, percent);
    let old = test_archives::segment_of_format_1(&noise(len, 4));
    let geometry = Geometry::choose(Version::One, old.len(), 0, 5).unwrap();
    let old_parity = parity::encode(&old, geometry, &crate::support::memory::Memory::unlimited());
    vec![
        segment(1, &noise(len, 1), None, 5),
        appended(&segment(1, &noise(len, 1), None, 5), 300),
        appended(&[half(2, 5), half(3, 0)].concat(), 300),
        [&old[..], &old_parity.unwrap()].concat(),
    ]
}

#[test]
fn parity_mends_a_burst_anywhere_and_a_lost_tail() {
    for len in [100, 30_000, 150_000, 1_000_000] {
        for archive in protected(len) {
            let geometry = tail(&archive).parity.unwrap();
            let burst = geometry.longest_burst();
            let last = archive.len() - burst;
            let across = [1, 2, 3].map(|part| geometry.data_len.saturating_sub(burst * part / 4));
            let starts = [&[0, last][..], &across, &places(4, last, len as u64)].concat();
            for (number, start) in starts.into_iter().enumerate() {
                let damaged = overwritten(&archive, start..start + burst, number % 2 == 0);
                assert!(is_restored(&damaged, &archive), "{geometry:?} {start}");
            }
            for lost in [1, geometry.packet_len(), burst] {
                assert!(is_restored(&archive[..archive.len() - lost], &archive), "{geometry:?}");
            }
        }
    }
}

#[test]
fn parity_mends_a_burst_that_runs_into_it_however_short_the_last_shard() {
    for len in (50_000..50_600).step_by(59) {
        let archive = segment(1, &noise(len, 1), None, 5);
        let geometry = tail(&archive).parity.unwrap();
        let packet_len = geometry.packet_len();
        for overlap in [1, 8, 9, packet_len + 1, packet_len + 9, 4 * packet_len + 1] {
            // It counts from the data's last check, which the first packet needs.
            let end = geometry.data_len - CHECK_LEN + overlap;
            let damaged = overwritten(&archive, end - geometry.longest_burst()..end, false);
            assert!(is_restored(&damaged, &archive), "{geometry:?} {overlap}");
        }
    }
}

#[test]
fn parity_mends_a_shard_that_passes_its_short_check() {
    let archive = segment(1, &noise(30_000, 1), None, 5);
    let shard = tail(&archive).parity.unwrap().shard(0, 9);
    let check = |bytes: &[u8]| parity::shard_check(bytes)[..2].to_vec();
    let mut forgeries = (0..).map(|seed| noise(shard.len(), seed));
    let forged = forgeries.find(|forged| check(forged) == check(&archive[shard.clone()])).unwrap();
    let damaged = [&archive[..shard.start], &forged, &archive[shard.end..]].concat();
    assert!(is_restored(&damaged, &archive));
}

#[test]
fn parity_mends_scattered_sectors_and_bits() {
    for archive in protected(1_000_000) {
        let count = tail(&archive).parity.unwrap().stored_len() * 8 / 10 / SECTOR;
        for seed in 0..10 {
            let zero = |damaged: Vec<u8>, sector: usize| {
                overwritten(&damaged, sector * SECTOR..(sector + 1) * SECTOR, true)
            };
            let sectors = places(count, archive.len() / SECTOR, seed);
            assert!(
                is_restored(&sectors.into_iter().fold(archive.clone(), zero), &archive),
                "{seed}"
            );
            let bits = places(20, 8 * archive.len(), seed);
            assert!(is_restored(&flipped(&archive, &bits), &archive), "{seed}");
        }
    }
}

#[test]
fn each_of_joined_archives_is_mended_by_its_own_parity() {
    let first = segment(1, &noise(200_000, 1), None, 5);
    let archive = [&first[..], &segment(2, &noise(90_000, 2), None, 5)].concat();
    for start in [0, first.len() - 3000, first.len(), archive.len() - 6000] {
        for with_zeros in [false, true] {
            assert!(is_restored(&overwritten(&archive, start..start + 6000, with_zeros), &archive));
        }
    }
}

#[test]
fn parity_that_is_wholly_lost_is_made_again() {
    for archive in &protected(30_000)[..2] {
        assert!(is_restored(&archive[..tail(archive).segments_end as usize], archive));
    }
}

#[test]
fn damage_beyond_the_parity_is_refused() {
    for archive in protected(150_000) {
        let len = 3 * tail(&archive).parity_len as usize;
        for start in places(3, archive.len() - 2 * len, 1) {
            assert!(!is_restored(&overwritten(&archive, start..start + len, false), &archive));
            assert!(!is_restored(&archive[..start.min(70_000)], &archive));
        }
    }
}

#[test]
fn without_parity_any_one_bit_is_mended_and_one_in_each_block() {
    let new = appended(&segment(1, &noise(40, 1), None, 0), 20);
    let old = test_archives::segment_of_format_1(&noise(40, 2));
    let archive = [&new[..], &[0; 9], &old].concat();
    for bit in 0..8 * archive.len() {
        assert!(is_restored(&flipped(&archive, &[bit]), &archive), "{bit}");
    }
    let old = test_archives::segment_of_format_1(&noise(100_000, 2));
    let archive = [old, segment(1, &noise(100_000, 1), None, 0)].concat();
    assert!(is_restored(&flipped(&archive, &[50, 7777, 900_001]), &archive));
    assert!(!is_restored(&flipped(&archive, &[7777, 8888]), &archive));
    assert!(!is_restored(&flipped(&archive, &[900_001, 900_002]), &archive));
}

#[test]
fn copies_mend_each_other_within_one_block_too() {
    let archive = appended(&segment(1, &noise(100_000, 1), None, 0), 5000);
    let first = overwritten(&overwritten(&archive, 0..500, false), 60_000..64_096, true);
    let second = flipped(&overwritten(&archive, 900..1500, false), &[80_000, 700_000, 700_900]);
    assert!(mended(&[&first[..102_000], &second]).unwrap() == archive);
    assert!(mended(&[&second, &first[..102_000]]).unwrap() == archive);

    let noisy = [1, 2, 3].map(|seed| flipped(&archive, &places(30, 8 * archive.len(), seed)));
    assert!(mended(&[&noisy[0], &noisy[1], &noisy[2]]).unwrap() == archive);
    assert!(mended(&[&first, &first]).is_none());
    assert!(mended(&[&first, &segment(1, &noise(100_000, 7), None, 0)]).is_none());
}
