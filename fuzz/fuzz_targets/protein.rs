//! Any bytes survive the split of proteins, and the coders of their letters and headers.
#![no_main]

use ssszip::Format;

/// One of these comes before the fuzzer's bytes, so that the split takes them up.
const OPENINGS: &[&[u8]] = &[b"", b">A_001 x\nMKVLAAGIVGLLLAQPSWEEF\n>A_002 x\n"];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[choice, ref rest @ ..] = data else { return };
    let content = [OPENINGS[usize::from(choice >> 1) % OPENINGS.len()], rest].concat();
    let format = [Format::Protein, Format::Auto][usize::from(choice & 1)];
    let options = ssszip_fuzz::options().format(format);
    let archive = ssszip::compress(&content, &options).unwrap();
    assert_eq!(ssszip::decompress(&archive, &options).unwrap(), content);
});
