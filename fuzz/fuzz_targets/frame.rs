//! A frame and an index of format 1 behind their checksums.
#![no_main]

use ssszip_fuzz::forge::{FRAME, INDEX, declared_len, segment};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[index_len, ref rest @ ..] = data else { return };
    let (index, frame) = rest.split_at(rest.len().min(index_len.into()));
    let len = declared_len(frame);
    let blocks = [(FRAME, frame), (INDEX, index)];
    ssszip_fuzz::read_both_ways(segment(&blocks[..1 + usize::from(index_len > 0)], len, 0), len);
});
