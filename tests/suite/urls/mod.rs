//! Archives at URLs. Every server and proxy here is the test's own, and listens on loopback.

mod commands;
mod faults;
mod mock;
mod nginx;

use std::sync::LazyLock;

use crate::common::data;
use crate::common::folder::Folder;

/// Two records that share nothing, so that their archive takes several requests.
static FASTA: LazyLock<Vec<u8>> =
    LazyLock::new(|| data::records(&[data::bases(300_000, 1), data::bases(300_000, 2)]).concat());

static ARCHIVE: LazyLock<Vec<u8>> =
    LazyLock::new(|| ssszip::compress(&FASTA, &ssszip::Options::new().level(1)).unwrap());

/// A folder with [`FASTA`] as `plain`, and [`ARCHIVE`] as `www/a.fa.sssz`.
fn folder() -> Folder {
    Folder::with(&[("plain", &FASTA), ("www/a.fa.sssz", &ARCHIVE)])
}
