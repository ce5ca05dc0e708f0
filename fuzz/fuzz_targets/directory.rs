//! Any changes to a directory behind sound checks, and any bytes behind the archive.
//!
//! Reading must stay within its bounds. Where a full decoding accepts the archive, random access
//! must give the same content.
#![no_main]

use std::io::{Cursor, Write, sink};
use std::ops::Range;
use std::sync::LazyLock;

use crc_fast::{CrcAlgorithm, checksum};
use ssszip::{Archive, Compressor};
use ssszip_fuzz::forge::{declared_len, varbytes};
use ssszip_fuzz::{decode, options};
use xxhash_rust::xxh3::xxh3_64;

const END: u8 = 4;
const DIRECTORY: u8 = 0x82;
/// The magic, and the commit area behind the start.
const MAGIC_LEN: usize = 4;
const AREA_LEN: usize = 35;
const CHECK_LEN: usize = 8;
/// A directory ends with the check before it and its own length.
const TRAILER_LEN: usize = CHECK_LEN + 4;

/// A sound archive of a few frames, and its content.
static SOUND: LazyLock<(Vec<u8>, Vec<u8>)> = LazyLock::new(|| {
    let noise = |at: u32| xxh3_64(&at.to_le_bytes());
    let bases: Vec<_> = (0..20_000).map(|at| b"ACGT"[noise(at) as usize % 4]).collect();
    let record = |name: &str| [b">", name.as_bytes(), b"\n", &bases, b"\n"].concat();
    let bytes = (0..40_000).map(|at| noise(at) as u8 | 0x80).collect();
    let frames = [record("a"), record("b"), record("c"), bytes];
    let mut compressor = Compressor::new(Vec::new(), &options().level(2)).unwrap();
    for frame in &frames {
        compressor.write_all(frame).unwrap();
        compressor.flush().unwrap();
    }
    (compressor.finish().unwrap(), frames.concat())
});

/// Where the payload lies of the block that starts at `start`.
fn payload_at(archive: &[u8], start: usize) -> Range<usize> {
    let len = declared_len(&archive[start + 1..]);
    let payload_start = start + 1 + varbytes(&[len]).len();
    payload_start..payload_start + len as usize
}

fn push_block(archive: &mut Vec<u8>, kind: u8, payload: &[u8]) {
    let checked_start = archive.len() - CHECK_LEN;
    archive.extend([&[kind], &varbytes(&[payload.len() as u64])[..], payload].concat());
    archive.extend(checksum(CrcAlgorithm::Crc64Nvme, &archive[checked_start..]).to_le_bytes());
}

/// The sound archive with `changes` added to its directory bit by bit, which may make that longer.
fn forged(changes: &[u8]) -> Vec<u8> {
    let (sound, content) = &*SOUND;
    let body_start = payload_at(sound, MAGIC_LEN).end + CHECK_LEN + AREA_LEN;
    let mut start = body_start;
    while sound[start] != DIRECTORY {
        start = payload_at(sound, start).end + CHECK_LEN;
    }
    let payload = payload_at(sound, start);
    let mut directory = sound[payload.start..payload.end - TRAILER_LEN].to_vec();
    directory.resize(directory.len().max(changes.len()), 0);
    directory.iter_mut().zip(changes).for_each(|(byte, change)| *byte ^= change);
    let len = (directory.len() + TRAILER_LEN) as u32;
    directory.extend([&sound[start - CHECK_LEN..start], &len.to_le_bytes()].concat());

    let mut archive = sound[..start].to_vec();
    push_block(&mut archive, DIRECTORY, &directory);
    let content_check = checksum(CrcAlgorithm::Crc64Nvme, content).to_le_bytes().to_vec();
    let body_len = (archive.len() - body_start) as u64;
    let end = [varbytes(&[content.len() as u64]), content_check, varbytes(&[body_len])].concat();
    push_block(&mut archive, END, &end);
    archive
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[behind_len, ref rest @ ..] = data else { return };
    let (changes, behind) = rest.split_at(rest.len().saturating_sub(behind_len.into()));
    let bytes = [&forged(changes), behind].concat();
    let (content, decoded) = decode(&bytes);
    let read = || {
        let archive = Archive::from_reader(Cursor::new(bytes), "a.sssz", &options())?;
        let _ = archive.record(b"b", None).and_then(|record| archive.fetch(&record, 5..90));
        let _ = archive.write_ranges(&[9..99, 70_000..70_099], sink());
        let mut range = Vec::new();
        archive.write_ranges(std::slice::from_ref(&(50_000..51_000)), &mut range).map(|()| range)
    };
    let range = read();
    if decoded.is_ok() {
        assert_eq!(range.unwrap(), content[50_000..51_000]);
    }
});
