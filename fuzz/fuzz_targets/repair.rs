//! Any damage to a protected archive, and any bytes at all. A repair gives the exact archive, or
//! at least one that decodes, or a refusal.
#![no_main]

use std::sync::LazyLock;

use ssszip_fuzz::{decode, options};

mod damage;

static ARCHIVE: LazyLock<Vec<u8>> =
    LazyLock::new(|| ssszip::compress(&damage::records(0..4), &options().protect(5)).unwrap());

fn repaired(archive: &[u8]) -> Option<Vec<u8>> {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("damaged");
    let output = folder.path().join("repaired");
    std::fs::write(&input, archive).unwrap();
    let result = ssszip::repair([input], &output, &options());
    assert_eq!(result.is_ok(), output.exists());
    std::fs::read(output).ok()
}

/// Whether the commit area has been given another valid state, which no check can notice.
fn has_other_state(archive: &[u8]) -> bool {
    let first_change = ARCHIVE.iter().zip(archive).find(|(before, after)| before != after);
    matches!(first_change, Some((0x3c, 0x5a | 0x66)))
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Some(archive) = repaired(&damage::apply(&ARCHIVE, data)) {
        assert!(archive == *ARCHIVE || has_other_state(&archive));
        assert!(decode(&archive).0 == damage::records(0..4));
    }
    if let Some(archive) = repaired(data) {
        assert!(!matches!(decode(&archive).1, Err(ssszip::Error::Damaged { .. })));
    }
});
