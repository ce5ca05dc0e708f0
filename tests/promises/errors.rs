//! Which failure is which variant of the error.

use std::io;
use std::path::{Path, PathBuf};

use ssszip::{Error, Options, Result};

use crate::FASTA;

fn fixture(name: &str) -> Error {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name);
    ssszip::decompress(&std::fs::read(path).unwrap(), &Options::new()).unwrap_err()
}

#[test]
fn bad_archives() {
    let foreign = ssszip::decompress(b"just some words, and no archive", &Options::new());
    assert!(matches!(foreign, Err(Error::NotAnArchive(_))));
    assert!(matches!(fixture("unsupported-backend.sssz"), Error::Unsupported(_)));

    let Error::Damaged { offset, reason, .. } = fixture("bad-record-check.sssz") else {
        panic!("a wrong checksum is damage");
    };
    let (offset, reason): (u64, &'static str) = (offset, reason);
    assert!(offset > 0 && !reason.is_empty());

    let archive = ssszip::compress(FASTA, &Options::new()).unwrap();
    let cut = &archive[..archive.len() - 1];
    let Err(Error::Truncated { offset, .. }) = ssszip::decompress(cut, &Options::new()) else {
        panic!("a cut archive is truncated");
    };
    assert_eq!(offset, cut.len() as u64);

    let limited = ssszip::decompress(&archive, &Options::new().max_output(5));
    assert!(matches!(limited, Err(Error::OutputLimit(5u64))));
}

#[test]
fn options_out_of_range() {
    let new = Options::new;
    for options in [new().level(0), new().level(10), new().tau(7), new().memory(1 << 20)] {
        assert!(matches!(ssszip::compress(FASTA, &options), Err(Error::Invalid(_))));
    }
}

#[test]
fn an_error_names_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let missing = folder.path().join("missing.fa");
    let failed: Result<_> =
        ssszip::compress_file(&missing, folder.path().join("a"), &Options::new());
    let failed: Result<_, Error> = failed;
    let error = failed.unwrap_err().in_file("a second name");
    assert!(error.to_string().contains("missing.fa"));
    assert!(matches!(error.without_file(), Error::Io(_)));

    let Error::File { path, cause, .. } = error else { panic!("it has a file") };
    let (path, cause): (PathBuf, Box<Error>) = (path, cause);
    assert_eq!(path, missing);
    assert!(matches!(*cause, Error::Io(cause) if cause.kind() == io::ErrorKind::NotFound));
}

#[test]
fn a_program_can_make_errors() {
    let words = || String::from("words");
    let with_words = [
        Error::from(io::Error::other(words())),
        Error::Io(io::Error::other(words())),
        Error::NotAnArchive(words()),
        Error::Unsupported(words()),
        Error::NotFound(words()),
        Error::Invalid(words()),
    ];
    for error in with_words {
        assert!(error.in_file(Path::new("name")).to_string().contains("words"));
    }
    assert!(Error::OutputLimit(123).to_string().contains("123"));
}
