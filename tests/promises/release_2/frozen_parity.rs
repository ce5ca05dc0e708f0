//! Parity that was written by release 2.0.0 keeps mending its archive.
//!
//! reed-solomon-simd promises the same code across its versions only for lengths that are multiples
//! of 64 bytes, and the shares of a table have any even length. A round trip would not notice a
//! change of that code, so these archives are frozen with their damage.
//!
//! Each has wrong bytes in three shards of its data, the short last one among them, and in two of
//! the shares that hold its table. A repair also writes the parity anew, so the exact bytes pin the
//! encoder as well as the decoder.

use std::fs;
use std::path::Path;

use sha2::{Digest, Sha256};
use ssszip::{Error, Options};

use super::{Folder, content_of};

/// Checks that a repair gives the archive with the SHA-256 that it had before it was damaged.
fn is_mended(fixture: &str, sound_hash: &str) {
    let damaged = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(fixture);
    let options = Options::new();
    assert!(matches!(content_of(&damaged, &options), Err(Error::Damaged { .. })));

    let folder = Folder::new();
    ssszip::repair([damaged], folder.path("mended"), &options).unwrap();
    let hash = Sha256::digest(fs::read(folder.path("mended")).unwrap());
    assert_eq!(String::from_iter(hash.iter().map(|byte| format!("{byte:02x}"))), sound_hash);
}

#[test]
fn shares_of_8_bytes() {
    let sound_hash = "63f7a4d519ef5cddcd67514c2396198e2075f7a5f8c7dc0c98e30990c2db2b04";
    is_mended("bad-2-parity-short-shares.sssz", sound_hash);
}

#[test]
fn shares_of_68_bytes() {
    let sound_hash = "691f8a719aea715a3f4ec8b27f5c6a0b9602bde6f004157a9fc8f38c44598fce";
    is_mended("bad-2-parity-long-shares.sssz", sound_hash);
}

#[test]
fn parity_that_an_append_renewed() {
    let sound_hash = "0480126c0040536e30c05884c5e0d486b1339213eca9fd0a90d8491cb57d0cf9";
    is_mended("bad-2-parity-appended.sssz", sound_hash);
}

#[test]
fn parity_behind_an_archive_of_format_1() {
    let sound_hash = "8ab87d6cdaa293cff0d01fd57210839d94e1aa3c318cdb4f4c24d2c7c341f43d";
    is_mended("bad-2-parity-old.sssz", sound_hash);
}
