//! What `create` says of inputs that are stored packed.

use super::members::{gzip, plain_zip, with_tar};
use crate::common::folder::{Folder, stored};

#[test]
fn a_bundle_that_stays_packed_gets_a_notice_with_the_flag() {
    let folder = with_tar();
    folder.write("a.zip", &plain_zip(&[("a", b"a")]));
    folder.write("all.tar.gz", &gzip(&folder.read("all.tar")));
    for (input, words) in [
        ("a.zip", "a.zip is a zip file, and is stored packed"),
        ("- <a.zip", "stdin is a zip file"),
        ("all.tar", "all.tar holds files that stay packed, such as s2.fa.gz"),
        ("all.tar.gz", "such as s2.fa.gz"),
        ("- <all.tar.gz", "stdin is a tar in gzip, and is stored packed"),
    ] {
        let said = folder.says(&format!("ssszip create -f x.sssz {input}"), 0, words);
        assert!(said.contains("--members"), "{said}");
    }
    folder.bytes(
        "ssszip create -f x.sssz a.zip all.tar; ssszip -dc x.sssz | cmp - <(cat a.zip all.tar)",
    );
    let said = folder.says("tar cf - s1.fa s3.fa | ssszip create -f x.sssz -", 0, "added");
    assert_eq!(said.lines().count(), 1, "{said}");
}

#[test]
fn many_are_counted() {
    let folder = Folder::with(&[]);
    (0..20).for_each(|number| folder.write(&format!("d/{number}.zip"), &plain_zip(&[])));
    let said = folder.says("ssszip create x.sssz d", 0, "in all, 20 such files");
    assert_eq!(said.lines().count(), 8, "{said}");
}

#[test]
fn an_archive_of_agc_is_pointed_to_the_docs() {
    let folder = Folder::with(&[("all.agc", b"\x016")]);
    for flag in ["", "--members"] {
        let line = format!("ssszip create -f x.sssz all.agc {flag}");
        assert!(!folder.says(&line, 0, "\"From agc\" in docs/migration.md").contains("--members"));
    }
}

/// Answers `listset ARCHIVE` and `getset ARCHIVE SAMPLE` as agc's usage text says, from a folder.
const STAND_IN: &str =
    r#"agc() { case $1 in listset) ls "$2";; getset) cat "$2/$3";; *) false;; esac; }"#;

#[test]
fn the_documented_command_moves_each_sample_over_from_agc() {
    let folder = Folder::with(&[("old.agc/HG1", b">chr1\nAC\n"), ("old.agc/HG2", b">chr1\nGT\n")]);
    let (_, section) =
        include_str!("../../../docs/migration.md").split_once("## From agc").unwrap();
    let command = section.split("\n\n").find(|block| block.starts_with("    ")).unwrap();
    folder.bytes(&format!("{STAND_IN}\n{command}"));
    assert_eq!(stored(&folder, "all.sssz"), "genomes/HG1.fa genomes/HG2.fa");
    assert_eq!(folder.text("ssszip get all.sssz chr1 --file '*HG2.fa'"), ">chr1\nGT\n");
}
