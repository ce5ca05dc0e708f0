//! Damage is an error that says where, and never wrong output.

use proptest::prelude::*;
use ssszip::{Archive, Error, Options};

use crate::common::data::*;
use crate::common::forge::{self, FRAME, INDEX};

fn options() -> Options {
    Options::new().threads(1).memory(1 << 30).max_output(1 << 20)
}

/// The error of decoding `archive`, after a check that all that was written is true.
fn refusal(archive: &[u8], content: &[u8]) -> Error {
    let mut written = Vec::new();
    let error = ssszip::decompress_stream(archive, &mut written, &options()).unwrap_err();
    assert!(content.starts_with(&written));
    error
}

#[test]
fn every_cut_and_every_flipped_bit_is_found() {
    for content in [fasta(4, 600, 1), versions(3, 80, 2)] {
        for coding in every_coding() {
            let archive = round_trip(&content, &coding.tau(32));
            for at in 1..archive.len() {
                let error = refusal(&archive[..at], &content);
                assert!(
                    matches!(error, Error::Truncated { offset, .. } if offset == at as u64),
                    "{error}"
                );
            }
            for bit in 0..8 * archive.len() {
                let mut damaged = archive.clone();
                damaged[bit / 8] ^= 1 << (bit % 8);
                match refusal(&damaged, &content) {
                    Error::Damaged { offset, .. } => assert!(offset as usize <= bit / 8),
                    // A block's length may have grown past the end.
                    Error::Truncated { .. } => {}
                    other => panic!("bit {bit}: {other}"),
                }
            }
        }
    }
}

#[test]
fn random_access_finds_every_flipped_byte_that_matters() {
    let (folder, content) = (tempfile::tempdir().unwrap(), fasta(12, 600, 3));
    let (path, archive) = (folder.path().join("a.sssz"), round_trip(&content, &options()));
    for at in 0..archive.len() {
        let mut damaged = archive.clone();
        damaged[at] ^= 4;
        std::fs::write(&path, damaged).unwrap();
        let read = |mut archive: Archive| archive.write_range(7000, 50, None, std::io::sink());
        let error = Archive::open(&path, &options()).and_then(read).unwrap_err();
        assert!(error.to_string().contains("a.sssz: "), "{error}");
    }
}

#[test]
fn the_output_limit_holds_before_anything_is_written() {
    let archive = ssszip::compress(&vec![7; (1 << 20) + 1], &Options::new()).unwrap();
    assert!(matches!(refusal(&archive, b""), Error::OutputLimit(0x10_0000)));
    round_trip(&vec![7; 1 << 20], &options());
}

#[test]
fn a_forged_archive_is_sound_if_its_parts_are() {
    let (frame, index) = (
        forge::literal_frame(3, &forge::stored(b"abc")),
        [forge::stored(b"name\n"), forge::stored(&[3])].concat(),
    );
    let archive =
        forge::segment(&[(FRAME, &frame), (INDEX, &index)], 3, xxhash_rust::xxh3::xxh3_64(b"abc"));
    assert_eq!(ssszip::decompress(&archive, &options()).unwrap(), b"abc");
}

fn is_refused(frame: &[u8]) -> bool {
    let archive = forge::segment(&[(FRAME, frame)], forge::declared_len(frame), 0);
    let result = ssszip::decompress(&archive, &options());
    matches!(result, Err(Error::Damaged { .. } | Error::Unsupported(_) | Error::OutputLimit(_)))
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(1000))]

    #[test]
    fn garbage_behind_sound_checks_is_refused(
        backend in 0..10u8,
        len in 1..3000usize,
        coded: Vec<u8>,
    ) {
        prop_assert!(is_refused(&forge::literal_frame(len, &forge::blob(backend, len, &coded))));
    }

    #[test]
    fn garbage_tokens_are_refused(stream in 8..10u8, count in 1..50u64, coded: Vec<u8>) {
        let (sizes, counts) = (forge::varbytes(&[9999, 9999, count]), forge::varbytes(&[9999]));
        let streams = [(0, &[0][..]), (1, &counts), (stream, &coded)];
        let streams = streams.map(|(number, bytes)| [vec![number], forge::stored(bytes)].concat());
        prop_assert!(is_refused(&[sizes, streams.concat()].concat()));
    }
}
