//! Joining, cutting and appending, at the level of the envelope.

use std::io::{Cursor, Read};

use super::test_archives::{FakeDisk, ids, noise, segment, tail};
use super::*;
use crate::support::error::Error;
use crate::support::memory::Memory;

fn seen(archive: &[u8]) -> Vec<u64> {
    let mut reader = Reader::new(Cursor::new(archive), &Memory::unlimited());
    let mut skimmed = Vec::new();
    while let Some(part) = reader.skim_block().unwrap() {
        if let Part::End(end) = part {
            skimmed.push(end.content_len);
        }
    }
    assert_eq!(ids(archive).unwrap(), skimmed);
    skimmed
}

fn appended(archive: &[u8], id: usize) -> Vec<u8> {
    let mut disk = FakeDisk::holding(archive);
    let len = disk.append(id, &noise(300, id as u64)).unwrap();
    assert_eq!(len, disk.bytes.len() as u64);
    disk.bytes
}

/// Archives to append to: plain, protected, appended to, joined and padded.
fn beginnings() -> Vec<Vec<u8>> {
    let plain = segment(1, &noise(500, 1), None, 0);
    let protected = segment(2, &noise(500, 2), None, 5);
    vec![
        appended(&plain, 3),
        appended(&protected, 3),
        [&protected[..], &plain].concat(),
        [&plain[..], &[0; 99], &protected, &[0; 700]].concat(),
        plain,
        protected,
    ]
}

#[test]
fn a_crash_leaves_the_old_or_the_new_archive_ready_for_use() {
    let other = segment(7, b"joined on", None, 0);
    for old in beginnings() {
        let mut disk = FakeDisk::holding(&old);
        // An archive among the appended bytes must not be taken for one that was joined on.
        disk.append(9, &[&other[..], &noise(900, 9)].concat()).unwrap();
        let before = seen(&old);
        let after = [&before[..], &[9]].concat();
        assert_eq!(seen(&disk.synced), after);
        for state in disk.visible.iter().chain(&disk.torn) {
            let left = seen(state);
            assert!(left == before || left == after);
            let joined = [&state[..], &other].concat();
            assert_eq!(seen(&joined), [&left[..], &[7]].concat());
            assert_eq!(seen(&appended(&joined, 8)), [&left[..], &[7, 8]].concat());
            let resumed = appended(state, 8);
            let unbroken = appended(if left == before { &old } else { &disk.bytes }, 8);
            assert!(resumed == unbroken);
        }
    }
}

#[test]
fn a_reader_that_an_append_overtakes_sees_the_old_or_the_new_archive() {
    for old in beginnings().into_iter().filter(|old| old.last() != Some(&0)) {
        let mut disk = FakeDisk::holding(&old);
        disk.append(9, &noise(900, 9)).unwrap();
        let before = seen(&old);
        let after = [&before[..], &[9]].concat();
        let segments_end = tail(&old).segments_end as usize;
        for (time, early) in disk.visible.iter().enumerate() {
            for late in &disk.visible[time..] {
                let left = ids(early[..segments_end - 1].chain(&late[segments_end - 1..])).unwrap();
                assert!(left == before || left == after);
            }
        }
        for pause in (segments_end..old.len()).step_by(61) {
            assert_eq!(ids(old[..pause].chain(&disk.bytes[pause..])).unwrap(), before);
        }
    }
}

#[test]
fn a_failed_write_leaves_the_old_archive_to_the_byte_or_one_that_can_go_on() {
    for old in beginnings() {
        let mut whole = FakeDisk::holding(&old);
        whole.append(9, b"new").unwrap();
        let mut restored = 0;
        for call in 1..=whole.calls {
            let mut disk = FakeDisk { failing_call: Some(call), ..FakeDisk::holding(&old) };
            assert!(disk.append(9, b"new").is_err());
            for state in &disk.visible {
                assert!(seen(state) == seen(&old) || seen(state) == seen(&whole.bytes));
            }
            restored += usize::from(disk.bytes == old[..tail(&old).end() as usize]);
        }
        // All calls but the eight of the commit.
        assert_eq!(restored, whole.calls - 8);
    }
}

#[test]
fn every_cut_and_every_flipped_bit_shows() {
    for percent in [0, 5] {
        let archive = appended(&appended(&segment(1, b"first", None, percent), 2), 3);
        for at in 1..archive.len() {
            let error = ids(&archive[..at]).unwrap_err();
            assert!(matches!(error, Error::Truncated { offset } if offset == at as u64), "{error}");
            let mut flipped = archive.clone();
            flipped[at] ^= 1 << (at % 8);
            assert!(ids(&flipped[..]).is_err(), "{at}");
        }
    }
}

#[test]
fn an_archive_behind_a_copy_that_was_made_during_an_append_is_not_dropped() {
    let old = segment(1, b"first", None, 0);
    let new = appended(&old, 2);
    for len in old.len() + 1..=new.len() {
        let copy = [&old[..], &new[old.len()..len]].concat();
        assert_eq!(seen(&copy), [1]);
        assert!(ids(copy.chain(&old[..])).is_err());
    }
}

#[test]
fn shards_continue_any_ancestor_and_do_not_stand_alone() {
    let child = |parents: &[u8], id| segment(id, b"", Some(tail(parents).last_check), 0);
    let base = segment(1, b"", None, 5);
    let left = child(&base, 2);
    let below_left = child(&[&base[..], &left].concat(), 3);
    let right = child(&base, 4);

    let joined = [&base[..], &left, &below_left, &right].concat();
    let mut reader = Reader::new(&joined[..], &Memory::unlimited());
    let parts = std::iter::from_fn(|| reader.next_block().unwrap());
    let starts =
        parts.filter_map(|part| if let Part::Start(start) = part { Some(start) } else { None });
    assert_eq!(starts.map(|start| start.ancestors).collect::<Vec<_>>(), [0, 1, 2, 1]);

    for wrong in [left.clone(), [&base[..], &left, &right, &below_left].concat()] {
        assert!(ids(&wrong[..]).unwrap_err().to_string().contains("shard"));
    }
}
