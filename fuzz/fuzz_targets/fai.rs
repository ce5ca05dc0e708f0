//! Any content has the same `.fai` whether it was split or not, and its length is foretold.
#![no_main]

use std::io::Cursor;

use ssszip::__program::ServedArchive;
use ssszip::{Archive, Format};

fn fai(content: &[u8], format: Format) -> Option<Vec<u8>> {
    let options = ssszip_fuzz::options().level(1).format(format);
    let archive = Cursor::new(ssszip::compress(content, &options).unwrap());
    let archive = Archive::from_reader(archive, "a.fa.sssz", &options).unwrap();
    let served = ServedArchive::new(archive).unwrap();
    let expected_len = served.fai_len(0).unwrap()?;
    let mut fai = Vec::new();
    served.read_fai(0, 0..u64::MAX, &mut fai).unwrap();
    assert!((1..=expected_len).contains(&(fai.len() as u64)));
    assert!(fai.len() as u64 == expected_len || content.iter().any(|&byte| byte > b'~'));
    Some(fai)
}

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    assert_eq!(fai(content, Format::Fasta), fai(content, Format::Raw));
});
