//! Any bytes survive the split of GFF and GTF.
#![no_main]

use ssszip::Format;

/// One of these comes before the fuzzer's bytes, so that the split takes them up.
const OPENINGS: &[&[u8]] = &[
    b"",
    b"##gff-version 3\nX\ty\tgene\t1\t9\t.\t+\t.\tID=gene001;Name=",
    b"X\ty\texon\t1\t9\t.\t-\t.\tgene_id \"G001\"; ",
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[choice, ref rest @ ..] = data else { return };
    let content = [OPENINGS[usize::from(choice >> 1) % OPENINGS.len()], rest].concat();
    let format = [Format::Gff, Format::Auto][usize::from(choice & 1)];
    let options = ssszip_fuzz::options().format(format);
    let archive = ssszip::compress(&content, &options).unwrap();
    assert_eq!(ssszip::decompress(&archive, &options).unwrap(), content);
});
