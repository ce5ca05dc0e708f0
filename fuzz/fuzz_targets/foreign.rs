//! The formats of alz and of the paper's tool, and files of LZ77 phrases.
#![no_main]

use ssszip_fuzz::{MAX_OUTPUT, decode, options};

/// `content` as a Zstandard frame of one raw block.
fn zstd_frame(content: &[u8]) -> Vec<u8> {
    let block = (content.len() as u32) << 3 | 1;
    [&[0x28, 0xb5, 0x2f, 0xfd, 0, 0x38], &block.to_le_bytes()[..3], content].concat()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // An alz file may also lie within zstd, and gives the same either way.
    let alz = [b"ALZ", data].concat();
    let (plain, packed) = (decode(&alz), decode(&zstd_frame(&alz)));
    assert_eq!(plain.1.is_ok().then_some(plain.0), packed.1.is_ok().then_some(packed.0));
    let _ = decode(&zstd_frame(data));
    let expanded = ssszip::expand(data, std::io::sink(), &options());
    assert!(expanded.unwrap_or(0) <= MAX_OUTPUT);
});
