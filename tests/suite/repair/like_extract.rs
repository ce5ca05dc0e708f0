//! Salvage chooses and names files as `extract` does, and goes without what is missing.

use crate::common::data::{bases, random_bytes, record};
use crate::common::folder::{Folder, nested_files, three_files};

#[test]
fn names_choose_the_same_files_with_and_without_damage() {
    let folder = nested_files();
    folder.write("in/empty", b"");
    folder.write("noise", &random_bytes(3000, 256, 1));
    folder.bytes("ssszip create -1 all in; ssszip append -1 all noise");
    let mut damaged = folder.read("all");
    let len = damaged.len();
    damaged[len - 2000..][..100].fill(0);
    folder.write("bad", &damaged);
    for names in
        ["'*.fa'", "in/sub/ ./in/a.fa.gz", "in/b.fa in/empty in/a.fa in/b.fa", "'in/[ab]*' in"]
    {
        folder.bytes(&format!("rm -rf plain; ssszip extract all -C plain {names}"));
        let in_a_row = folder.bytes(&format!("ssszip extract -c all {names}"));
        for (archive, status) in [("all", 0), ("bad", 1)] {
            let salvage = format!("ssszip extract --salvage {archive} {names}");
            folder.says(&format!("rm -rf saved; {salvage} -C saved"), status, "");
            folder.bytes("diff -r plain saved");
            folder.says(&format!("{salvage} -c >row"), status, "");
            assert!(folder.read("row") == in_a_row, "{archive} {names}");
        }
    }
    folder.refuses("ssszip extract --salvage bad '*.gb'", "no file is named *.gb");
}

#[test]
fn unnamed_archives_in_a_row_are_one_file_and_a_part_never_passes_for_it() {
    let parts = [1, 2, 3].map(|seed| random_bytes(1500, 256, seed));
    let folder = Folder::with(&[("p0", &parts[0]), ("p1", &parts[1]), ("p2", &parts[2])]);
    folder.bytes(
        "ssszip -1 p0 p1 p2; cat p?.sssz >log.sssz; ssszip extract --salvage log.sssz -C sound",
    );
    assert!(folder.read("sound/log") == parts.concat());

    let archive = folder.read("log.sssz");
    let second = folder.read("p0.sssz").len()..archive.len() - folder.read("p2.sssz").len();
    let within = second.start + 500..second.start + 600;
    for (range, names) in [(within, "log.partial\n"), (second, "log.2.partial\nlog.partial\n")] {
        let mut damaged = archive.clone();
        damaged[range].fill(0xff);
        folder.write("log.sssz", &damaged);
        folder.says("rm -rf out; ssszip extract --salvage log.sssz -C out", 1, "lost: ");
        assert_eq!(folder.text("LC_ALL=C ls out"), names);
        assert!(folder.read("out/log.partial").starts_with(&parts[0]));
    }
}

/// s1.fa to s3.fa, and mixed.fa, which has a copy of the record of s1.fa and then one of its own.
fn with_a_relative() -> (Folder, Vec<u8>) {
    let folder = three_files();
    let own = record(9, &bases(2000, 9));
    folder.write("mixed.fa", &[&folder.read("s1.fa")[..], &own].concat());
    (folder, own)
}

#[test]
fn what_needs_no_missing_base_file_comes_back() {
    let (folder, own) = with_a_relative();
    folder.bytes("ssszip create all s2.fa; ssszip append all mixed.fa s3.fa --base s1.fa");
    folder.says("ssszip extract --salvage all -c s2.fa | cmp - s2.fa", 0, "not damaged");
    for flag in ["", "--base s3.fa"] {
        let line = format!("rm -rf out; ssszip extract --salvage all -C out {flag}");
        let said = folder.says(&line, 1, "missing: needs the base that was called s1.fa");
        assert!(said.contains("lost: mixed.fa: ") && !said.contains("damaged"), "{said}");
        folder.bytes("cmp out/s2.fa s2.fa; cmp out/s3.fa s3.fa");
        assert!(folder.read("out/mixed.fa.partial") == own);
    }
    folder.says("ssszip -dc --salvage all >row", 1, "incomplete");
    folder.bytes("cat s2.fa out/mixed.fa.partial s3.fa | cmp - row");
}

#[test]
fn a_shard_without_its_first_archive_gives_what_is_its_own() {
    let (folder, own) = with_a_relative();
    folder.bytes(
        "ssszip create first s1.fa; ssszip create lone mixed.fa s3.fa --continue-from first",
    );
    folder.bytes("ssszip create other s2.fa; cat other lone >joined");
    for archive in ["lone", "joined"] {
        let line = format!("rm -rf out; ssszip extract --salvage {archive} -C out");
        assert!(!folder.says(&line, 1, "continues an archive").contains("damaged"));
        folder.bytes("cmp out/s3.fa s3.fa");
        assert!(folder.read("out/mixed.fa.partial") == own);
    }
}

#[test]
fn an_output_is_packed_as_its_name_says() {
    let folder = three_files();
    folder.bytes("ssszip -1 s1.fa; ssszip -d --salvage s1.fa.sssz -o out.gz");
    folder.bytes("gzip -dc out.gz | cmp - s1.fa");
    folder.refuses("ssszip -d --salvage s1.fa.sssz -o out.xz", "the name promises xz");
}
