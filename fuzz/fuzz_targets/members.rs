//! Any bytes as a tar or a zip file, whose members are taken or only watched.
#![no_main]

use ssszip_fuzz::{MAX_OUTPUT, options};

const TAR_BLOCK: usize = 512;
const CHECKSUM: std::ops::Range<usize> = 148..156;

/// Gives each block that looks like a tar header the right checksum, which chance would not.
fn seal_headers(bundle: &mut [u8]) {
    for block in bundle.chunks_exact_mut(TAR_BLOCK).filter(|block| block[CHECKSUM.start] == b'0') {
        block[CHECKSUM].fill(b' ');
        let sum: u32 = block.iter().copied().map(u32::from).sum();
        block[CHECKSUM].copy_from_slice(format!("{sum:06o}\0 ").as_bytes());
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choices, bundle)) = data.split_first() else { return };
    let mut bundle = bundle.to_vec();
    let [seals, takes_members, keeps_going] = [1, 2, 4].map(|bit| choices & bit == 0);
    if seals {
        seal_headers(&mut bundle);
    }
    let folder = tempfile::tempdir().unwrap();
    let (input, archive) = (folder.path().join("input"), folder.path().join("a.sssz"));
    std::fs::write(&input, &bundle).unwrap();
    // A packed input that is no bundle expands without a bound, so the name of a member comes first.
    let is_bundle = bundle.starts_with(b"PK") || bundle.first().is_some_and(u8::is_ascii_lowercase);
    let options = options().level(1).members(takes_members).keep_going(keeps_going);
    if !is_bundle || ssszip::create(&archive, [&input], &options).is_err() {
        return;
    }
    // Whatever was accepted can be restored, under names that stay within the folder.
    let mut stored = ssszip::Archive::open(&archive, &options).unwrap();
    for file in stored.entries() {
        assert!(file.name.components().all(|part| matches!(part, std::path::Component::Normal(_))));
    }
    if stored.content_len() <= MAX_OUTPUT {
        stored.write_files(None, std::io::sink()).unwrap();
    }
});
