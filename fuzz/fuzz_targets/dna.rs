//! The backends `dna` and `dna-strong`, behind their checksum.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| ssszip_fuzz::decode_blob(&[5, 6], data));
