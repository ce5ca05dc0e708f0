//! The backends `stored`, `zstd`, `mixed` and `lines`, behind their checksum.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| ssszip_fuzz::decode_blob(&[0, 1, 7, 8], data));
