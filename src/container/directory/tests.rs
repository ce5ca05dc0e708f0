//! Finding and checking directories, in archives whose frames hold noise.

use std::io::Cursor;

use super::{PageCache, find_directories};
use crate::container::block::{BlockSpan, MAGIC, Seed, kind};
use crate::container::commit::AREA_LEN;
use crate::container::test_archives::{FakeDisk, ids, noise, segment, segment_of_format_1, tail};
use crate::container::{
    Checksum, End, FrameSizes, Opening, Part, Protection, Reader, SUMMARY_STREAM, SegmentWriter,
    append_segment,
};
use crate::support::blob::{Blob, Codec};
use crate::support::memory::Memory;
use crate::support::version::Version;
use crate::text::lane::PerLane;

const FRAME_CONTENT: usize = 10_000;
const LITERALS: u8 = 70;

/// A frame with two short streams, a long one and a summary.
fn frame(seed: u64) -> Vec<u8> {
    let mut payload = FrameSizes::new(FRAME_CONTENT, Checksum(seed), PerLane::default()).encode();
    for (number, len) in [(0, 20), (1, 300), (LITERALS, 20_000), (SUMMARY_STREAM, 9)] {
        payload.push(number);
        Blob { codec: Codec::Stored, len, payload: &noise(len, seed) }.write(&mut payload);
    }
    payload
}

/// A segment of `count` frames, with `percent` of parity.
fn listed_segment(count: u64, link: Option<u64>, percent: u8) -> Vec<u8> {
    let protection = Protection::new(percent, &Memory::unlimited());
    let opening = Opening { link, protection, ..Opening::default() };
    let mut writer = SegmentWriter::start(Vec::new(), opening).unwrap();
    (0..count).for_each(|seed| writer.frame(&frame(seed), false).unwrap());
    let end = End { content_len: count * FRAME_CONTENT as u64, checksum: 0 };
    writer.finish(Some(b"an index"), end).unwrap().0
}

fn appended(archive: &[u8], count: u64) -> Vec<u8> {
    let (mut disk, tail) = (FakeDisk::holding(archive), tail(archive));
    let segment = listed_segment(count, Some(tail.last_check), 0);
    append_segment(&mut disk, &tail, &segment, 0, &Memory::unlimited()).unwrap();
    disk.bytes
}

/// Reads `archive` with and without its directories, checks that both give the same frames, and
/// returns how many of those came from a directory.
fn listed_frames(archive: &[u8]) -> usize {
    let memory = &Memory::unlimited();
    let mut pages = PageCache::new(Cursor::new(archive), archive.len() as u64, usize::MAX);
    let directories = find_directories(&mut pages).unwrap();
    let mut listing = Reader::new(Cursor::new(archive), memory).with_directories(directories);
    let mut hopping = Reader::new(Cursor::new(archive), memory);
    let mut count = 0;
    loop {
        match (listing.skim_block().unwrap(), hopping.skim_block().unwrap()) {
            (
                Some(Part::Frame { sizes, offset, payload: listed, version }),
                Some(Part::Frame { sizes: own_sizes, offset: own_offset, payload: own, .. }),
            ) => {
                assert_eq!((sizes, offset), (own_sizes, own_offset));
                assert_eq!(
                    (listed.block_offset(), listed.payload()),
                    (own.block_offset(), own.payload())
                );
                if listed.copied_streams().is_some() {
                    let [(index, place)] = &listed.parts_with(&|number| number == LITERALS)[..]
                    else {
                        panic!("a stream lies in one part");
                    };
                    let bytes = &archive[place.start as usize..place.end as usize];
                    let alone = listed.parse(version, sizes, &[(*index, bytes)]).unwrap();
                    assert!(alone.blobs().map(|(number, _)| number).eq([LITERALS]));
                    count += 1;
                }
            }
            (None, None) => return count,
            (Some(one), Some(other)) => {
                assert_eq!(std::mem::discriminant(&one), std::mem::discriminant(&other));
            }
            _ => panic!("one reader has more blocks"),
        }
    }
}

/// The one segment in `archive` after `change` has had each block's kind and payload, with sound
/// checks. The lengths of the payloads stay.
fn resealed(archive: &[u8], mut change: impl FnMut(u8, &mut [u8])) -> Vec<u8> {
    let start = BlockSpan::at(archive, MAGIC.len()).unwrap();
    let mut seed = Seed { version: Version::Two, previous: start.stored_check(archive) };
    let mut changed = archive[..start.end() + AREA_LEN].to_vec();
    while let Some(span) = BlockSpan::at(archive, changed.len()) {
        let mut payload = archive[span.payload].to_vec();
        change(span.kind, &mut payload);
        changed.extend(seed.seal(span.kind, &payload));
    }
    changed
}

#[test]
fn directories_are_found_behind_parity_padding_and_other_segments() {
    let (plain, protected) = (listed_segment(3, None, 0), listed_segment(4, None, 5));
    let short = segment(1, b"no streams", None, 0);
    let empty = listed_segment(0, None, 0);
    for (archive, count) in [
        (plain.clone(), 3),
        (protected.clone(), 4),
        (appended(&appended(&appended(&plain, 2), 1), 5), 10),
        (appended(&protected, 2), 6),
        ([&protected[..], &[0; 10_000], &plain, &short, &empty, &[0; 512]].concat(), 7),
        ([&segment_of_format_1(b"old")[..], &plain].concat(), 3),
    ] {
        ids(&archive[..]).unwrap();
        assert_eq!(listed_frames(&archive), count);
    }
}

#[test]
fn an_archive_reads_alike_with_its_directories_wherever_an_append_stops() {
    let mut disk = FakeDisk::holding(&listed_segment(2, None, 5));
    disk.append(9, &listed_segment(3, None, 0)).unwrap();
    for state in disk.visible.iter().chain(&disk.torn) {
        assert!(matches!(listed_frames(state), 0 | 2));
    }
}

#[test]
fn the_directory_of_a_stored_archive_is_not_taken() {
    let stored = segment(1, &listed_segment(3, None, 0), None, 0);
    assert_eq!(listed_frames(&stored), 0);
}

#[test]
fn a_directory_behind_other_frames_is_stale_and_no_damage() {
    let archive = resealed(&listed_segment(3, None, 0), |kind, payload| {
        if kind == kind::FRAME {
            payload[payload.len() / 2] ^= 1;
        }
    });
    ids(&archive[..]).unwrap();
    assert_eq!(listed_frames(&archive), 0);
}

#[test]
fn any_untrue_byte_of_the_entries_is_damage() {
    let archive = listed_segment(2, None, 0);
    let mut len = 0;
    resealed(&archive, |kind, payload| len += usize::from(kind == kind::DIRECTORY) * payload.len());
    assert!(len > 100);
    for at in 1..len - 12 {
        let untrue = resealed(&archive, |kind, payload| {
            if kind == kind::DIRECTORY {
                payload[at] ^= 1;
            }
        });
        assert!(ids(&untrue[..]).unwrap_err().to_string().contains("the directory"), "{at}");
    }
}

#[test]
fn a_damaged_directory_fails_a_full_read_and_is_passed_over_otherwise() {
    let mut archive = listed_segment(3, None, 0);
    let at = archive.len() - 100;
    archive[at] ^= 1;
    ids(&archive[..]).unwrap_err();
    assert_eq!(listed_frames(&archive), 0);
}

#[test]
fn frames_too_small_to_pay_for_a_directory_get_none() {
    let mut writer = SegmentWriter::start(Vec::new(), Opening::default()).unwrap();
    let tiny = FrameSizes::new(1, Checksum::default(), PerLane::default()).encode();
    (0..2000).for_each(|_| writer.frame(&tiny, false).unwrap());
    let archive = writer.finish(None, End { content_len: 2000, checksum: 0 }).unwrap().0;
    assert!(archive.len() > 40_000);
    resealed(&archive, |kind, _| assert_ne!(kind, kind::DIRECTORY));
}
