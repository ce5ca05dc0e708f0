//! All backends but `bwt` and `dna`, behind their checksum.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| ssszip_fuzz::decode_blob(
    &[0, 1, 7, 8, 9, 10, 11, 12, 13, 14, 15],
    data
));
