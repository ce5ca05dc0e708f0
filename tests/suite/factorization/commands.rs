//! `factorize` and `expand`.

use crate::common::data::*;
use crate::common::folder::Folder;

#[test]
fn every_mode_expands_to_its_text() {
    let folder = Folder::with(&[("a", &fasta(30, 9000, 1))]);
    let counts = ["sa", "exact", "exact --low-memory", "approx"].map(|mode| {
        let result = folder.json(&format!(
            "ssszip factorize a --mode {mode} --json -fo p; ssszip expand p -fo back"
        ));
        assert!(folder.read("back") == folder.read("a"));
        assert_eq!(
            [&result["n"], &result["phrases"]],
            [folder.read("a").len(), folder.read("p").len() / 16]
        );
        result["phrases"].as_u64().unwrap()
    });
    assert!(
        counts[0] == counts[1]
            && counts[0] == counts[2]
            && (counts[0]..2 * counts[0]).contains(&counts[3])
    );
}

#[test]
fn phrases_are_written_only_on_request() {
    let folder = Folder::with(&[("a", b"abababc")]);
    assert!(folder.text("ssszip factorize a --mode exact").starts_with("n=7 phrases=4 time="));
    assert_eq!(folder.names(), "a");
    assert_eq!(
        folder.text("ssszip factorize --mode sa --output-format tsv -o - <a"),
        "97\t0\n98\t0\n0\t4\n99\t0\n"
    );
}

#[test]
fn expand_refuses_forward_phrases_and_cut_files() {
    let phrases = |numbers: [u64; 4]| numbers.map(u64::to_le_bytes).concat();
    let folder = Folder::with(&[
        ("forward", &phrases([97, 0, 1, 4])),
        ("cut", &phrases([97, 0, 0, 4])[..30]),
        ("wide", &phrases([97, 0, 256, 0])),
    ]);
    folder.refuses(
        "ssszip expand forward -o x",
        "forward: damaged at byte 16: a phrase points forward",
    );
    folder.refuses("ssszip expand cut -o x", "cut: truncated");
    folder.refuses("ssszip expand wide -o x", "a literal is no byte");
}
