//! The backends `bwt` and `bwt-strong`, behind their checksum.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| ssszip_fuzz::decode_blob(&[2, 3], data));
