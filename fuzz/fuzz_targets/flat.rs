//! Any bytes survive the split of flat files.
#![no_main]

use ssszip::Format;

/// One of these comes before the fuzzer's bytes, so that the split takes them up.
const OPENINGS: &[&[u8]] = &[b"", b"LOCUS       X\nFEATURES             Location/Qualifiers\n     CDS             1..9\n                     /translation=\"MK\"\n", b"ID   X;\nFT   CDS             complement(1..9)\nFT                   /locus_tag=\"A_1\"\n", b"LOCUS       X\nORIGIN\n        1 atgaaataa\n"];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[choice, ref rest @ ..] = data else { return };
    let content = [OPENINGS[usize::from(choice >> 1) % OPENINGS.len()], rest].concat();
    let format = [Format::GenBank, Format::Auto][usize::from(choice & 1)];
    let options = ssszip_fuzz::options().format(format);
    let archive = ssszip::compress(&content, &options).unwrap();
    assert_eq!(ssszip::decompress(&archive, &options).unwrap(), content);
});
