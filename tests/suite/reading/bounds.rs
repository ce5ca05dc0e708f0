//! Archives that ask for much work or memory.

use super::compressed;
use crate::common::folder::Folder;
use crate::common::forge::{FRAME, INDEX, blob, segment, stored, varbytes};

const ZSTD: u8 = 1;

#[test]
fn streams_that_would_expand_are_refused_before_they_are_decoded() {
    let huge = blob(ZSTD, 128 << 20, b"");
    let frame = [varbytes(&[1 << 30, 0, 0]), vec![0], huge.clone()].concat();
    let folder = Folder::with(&[
        ("index.sssz", &segment(&[(INDEX, &[huge, stored(b"")].concat())], 0, 0)),
        ("frame.sssz", &segment(&[(FRAME, &frame)], 1 << 30, 0)),
    ]);
    folder.refuses("ssszip list --memory 64M index.sssz", "--memory");
    for command in ["list index.sssz", "list --records frame.sssz", "get frame.sssz --bytes 0:1"] {
        folder.refuses(&format!("ssszip {command} --max-output 1M"), "--max-output");
    }
}

#[test]
fn the_search_of_unsplit_content_counts_against_the_limit() {
    let folder = Folder::with(&[("a", &[&b">x\n"[..], &vec![b'A'; 24 << 20]].concat())]);
    folder.bytes("ssszip -q -1 --format raw a");
    folder.refuses("ssszip get a.sssz x:1-5 --max-output 1K", "--max-output");
    assert_eq!(folder.text("ssszip get a.sssz --bytes 20M:3 --max-output 1K"), "AAA");
}

#[test]
fn regions_count_against_the_limit_together() {
    let folder = compressed(b">x\nGATTACA\n");
    assert_eq!(folder.text("ssszip get a.fa.sssz x x --max-output 10 || true"), ">x\nGATTACA\n");
}

#[test]
fn more_records_than_fit_the_memory_are_listed_and_found() {
    let content: String = (0..150_000).map(|number| format!(">r{number}\nACGTAC\n")).collect();
    let folder = Folder::with(&[("a.fa", content.as_bytes())]);
    folder.bytes("ssszip -q -1 a.fa");
    assert_eq!(
        folder.text("ssszip list --records --memory 32M a.fa.sssz | wc -l").trim(),
        "150000"
    );
    assert_eq!(folder.text("ssszip get --memory 32M a.fa.sssz r149999:6"), ">r149999:6\nC\n");
    let options = ssszip::Options::new().memory(32 << 20);
    let mut archive = ssszip::Archive::open(folder.path("a.fa.sssz"), &options).unwrap();
    let refusal = archive.records().unwrap_err();
    assert!(matches!(refusal.without_file(), ssszip::Error::MemoryLimit { .. }));
}
