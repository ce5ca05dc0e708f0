//! A frame of format 2 behind its checksums: lanes, notes, site tokens and substitutions.
#![no_main]

libfuzzer_sys::fuzz_target!(|frame: &[u8]| {
    let (archive, len) = ssszip_fuzz::format2::segment(frame);
    ssszip_fuzz::read_both_ways(archive, len);
});
