//! What release 1.0.0 promised to programs and scripts.
//!
//! These tests use every public name of the library, and every flag, exit status and JSON key of
//! the program. They are never edited to make a later change pass. So they pin nothing that is free
//! to change: not the bytes or sizes of archives, the format's version, or the words of a message.

// A later release may relax `&mut self` to `&self`, or deprecate a name. Neither breaks a program.
#![allow(unused_mut, deprecated)]

mod archives;
mod compression;
mod errors;
mod factorization;
mod release_2;
mod release_2_1;
mod traits;

const FASTA: &[u8] = b">one first\nGATTACA\nGATT\n>two\nCCGGAA\n";

#[cfg(feature = "cli")]
#[test]
fn the_program_keeps_its_flags_statuses_and_json_keys() {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/promises/program.sh");
    let mut shell = assert_cmd::Command::new("bash");
    shell.args([script, env!("CARGO_BIN_EXE_ssszip")]).assert().success();
}
