//! What release 2.0.0 promised beyond 1.0.0, under the same rules.
//!
//! `program.sh` holds the program to it. `test_package.py` holds the Python package, and is run by
//! `scripts/check-python`.

mod adapters;
mod changes;
mod damage;
mod frozen_parity;
mod options;
mod reading;
mod traits;

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

const MORE_FASTA: &[u8] = b">two\nTTTT\n";

/// A folder that is removed when the test ends.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: &[u8]) -> PathBuf {
        fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }
}

/// The name under which `create` stores an absolute path.
fn stored_name(path: &Path) -> PathBuf {
    path.strip_prefix("/").unwrap().to_owned()
}

fn content_of(archive: &Path, options: &ssszip::Options) -> ssszip::Result<Vec<u8>> {
    ssszip::decompress(&fs::read(archive)?, options)
}

/// Bytes that no coder can shrink, and that are the same for the same `seed`.
fn noise(len: usize, seed: u64) -> Vec<u8> {
    let mut state = seed;
    let mut next = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 56) as u8
    };
    (0..len).map(|_| next()).collect()
}

#[cfg(feature = "cli")]
#[test]
fn the_program_keeps_its_flags_statuses_columns_and_json_keys() {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/promises/release_2/program.sh");
    let mut shell = assert_cmd::Command::new("bash");
    shell.args([script, env!("CARGO_BIN_EXE_ssszip")]).assert().success();
}
