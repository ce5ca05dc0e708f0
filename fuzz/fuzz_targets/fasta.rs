//! Any bytes survive the FASTA split, the parse and the coders.
#![no_main]

use ssszip::Format;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[choice, ref content @ ..] = data else { return };
    let options = ssszip_fuzz::options()
        .format([Format::Fasta, Format::Auto][usize::from(choice & 1)])
        .level([1, 3, 6, 9][usize::from(choice >> 1 & 3)])
        .tau(8 + usize::from(choice >> 3));
    let archive = ssszip::compress(content, &options).unwrap();
    assert_eq!(ssszip::decompress(&archive, &options).unwrap(), content);
});
