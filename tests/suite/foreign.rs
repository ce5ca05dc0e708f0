//! The formats of alz and of the paper's tool.

use ssszip::{AlzLayout, Error, Options};

use crate::common::data::*;
use crate::common::forge::{paper, varbytes};

fn decompress(archive: &[u8]) -> ssszip::Result<Vec<u8>> {
    ssszip::decompress(archive, &Options::new().threads(1))
}

fn zstd(content: &[u8]) -> Vec<u8> {
    zstd::encode_all(content, 3).unwrap()
}

fn alz(content: &[u8], layout: AlzLayout) -> Vec<u8> {
    let mut file = Vec::new();
    ssszip::compress_alz(content, &mut file, layout, &Options::new().tau(32)).unwrap();
    file
}

#[test]
fn hand_written_files_decode_and_every_cut_is_refused() {
    let files = [
        b"ALZ\0\x08\0a\0b\x05\x02\0!".to_vec(),
        b"ALZ\x01\x08\x02ab\x05\x02\x01!".to_vec(),
        zstd(&paper(8, b"\x02\0ab\x02\x05\x01\0!")),
    ];
    for file in files {
        assert_eq!(decompress(&file).unwrap(), b"abababa!");
        for len in 4..file.len() {
            assert!(
                matches!(decompress(&file[..len]), Err(Error::Truncated { .. })),
                "{len} of {file:?}"
            );
        }
    }
}

#[test]
fn the_writer_makes_the_real_layouts() {
    let content = [&b"x"[..], &[b'a'; 1000]].concat();
    assert_eq!(alz(&content, AlzLayout::Plain), b"ALZ\0\xe9\x07\0x\0a\xe7\x07\x01");
    assert_eq!(alz(&content, AlzLayout::Collapsed), b"ALZ\x01\xe9\x07\x02xa\xe7\x07\x01\0");
}

#[test]
fn written_files_come_back_with_their_repeats_found() {
    for layout in [AlzLayout::Plain, AlzLayout::Collapsed] {
        assert_eq!(decompress(&alz(b"", layout)).unwrap(), b"");
        for content in [versions(100, 5000, 1), genomes(100, 20_000, 2).concat()] {
            let file = alz(&content, layout);
            assert!(file.len() < content.len() / 10);
            assert!(decompress(&file).unwrap() == content);
        }
    }
}

#[test]
fn denser_samples_leave_fewer_literals() {
    // Copies with a change in every 80 bases, which alz spans with two samples only at `-s 4`.
    let first = bases(20_000, 1);
    let copy = |seed| {
        let base = |(at, &base)| if random(at, seed).is_multiple_of(80) { b'N' } else { base };
        first.iter().enumerate().map(base).collect::<Vec<u8>>()
    };
    let content: Vec<u8> = (2..12).flat_map(copy).collect();
    let size = |sampling: u32| {
        let (mut file, options) = (Vec::new(), Options::new().tau(2 << sampling));
        ssszip::compress_alz(&content[..], &mut file, AlzLayout::Collapsed, &options).unwrap();
        assert!(decompress(&file).unwrap() == content);
        file.len()
    };
    let sizes = [4, 6, 8].map(size);
    assert!(sizes[0] < content.len() / 4, "{sizes:?}");
    assert!(sizes.is_sorted_by(|denser, sparser| denser < sparser), "{sizes:?}");
}

#[test]
fn impossible_lengths_and_distances_are_damage() {
    let endless = [&b"ALZ\0"[..], &varbytes(&[u64::MAX, 0, 97, u64::MAX - 1, 1])].concat();
    let files: [&[u8]; 6] = [
        b"ALZ\0\x03\0a\x02\x02",
        b"ALZ\0\x03\0a\x02\0",
        b"ALZ\0\x03\0a\x09\x01",
        b"ALZ\x01\x01\x01a and more",
        &zstd(&paper(3, b"\x01\0a\x05\x02")),
        &endless,
    ];
    for file in files {
        assert!(matches!(decompress(file), Err(Error::Damaged { .. })), "{file:?}");
    }
}

#[test]
fn other_formats_are_named() {
    let files = [
        ("gzip", b"\x1f\x8b\x08\0 and so on".to_vec()),
        ("xz", b"\xfd7zXZ\0 and so on".to_vec()),
        ("zstd", zstd(b"just some text")),
    ];
    for (name, file) in files {
        assert!(
            matches!(decompress(&file), Err(Error::NotAnArchive(message)) if message.contains(name))
        );
    }
}
