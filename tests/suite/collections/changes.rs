//! `append`, `remove` and `repack`.

use std::io::Write;
use std::process::Stdio;

use crate::common::data::{bases, fasta, record};
use crate::common::folder::{Folder, nested_files, stored, three_files};

fn info(folder: &Folder, archive: &str) -> serde_json::Value {
    folder.json(&format!("ssszip info --json {archive}"))
}

#[test]
fn an_append_is_seen_through_a_hard_link_and_a_cut_before_it_shows() {
    let folder = three_files();
    folder.bytes("ssszip create all s1.fa; ln all same");
    let old_len = folder.read("all").len();
    folder.bytes("ssszip append --verify all s2.fa; ssszip -dc same | cmp - <(cat s1.fa s2.fa)");
    folder.says(&format!("truncate -s {old_len} all; ssszip test all"), 1, "truncated");
}

#[test]
fn an_append_finds_matches_in_the_last_of_joined_archives() {
    let folder = three_files();
    folder.bytes("ssszip create a s1.fa; ssszip create b s2.fa; cat a b >all; cp s2.fa again.fa");
    let old_len = folder.read("all").len();
    folder.bytes("ssszip append all again.fa; ssszip -dc all | cmp - <(cat s1.fa s2.fa s2.fa)");
    assert!(folder.read("all").len() < old_len + 300);
}

#[test]
fn an_archive_of_format_1_is_written_anew_once() {
    let folder = three_files();
    folder.write("old", include_bytes!("../../fixtures/good-appended.sssz"));
    folder.says("cp old all; ssszip append all s1.fa", 0, "format 1");
    folder.bytes("ln all same; ssszip append all s2.fa; cmp all same");
    folder.bytes("ssszip -dc all | cmp - <(ssszip -dc old; cat s1.fa s2.fa)");
    assert_eq!(stored(&folder, "all"), format!("{} s1.fa s2.fa", stored(&folder, "old")));
}

#[test]
fn a_failed_append_changes_nothing() {
    let folder = three_files();
    folder.bytes("ssszip create all s1.fa; gzip <s3.fa | head -c 99 >cut.gz; chmod 600 cut.gz");
    let state = || (folder.read("all"), folder.text("stat -c %a all"));
    let before = state();
    folder.refuses("ssszip append all s2.fa cut.gz", "cut.gz");
    folder.refuses("ulimit -f 1; ssszip append all s2.fa s3.fa", "File too large");
    assert!(state() == before);
}

#[test]
fn removed_bytes_are_gone_and_what_copied_them_stays() {
    let folder = three_files();
    folder.write("set/secret", b"a secret that stands nowhere else");
    folder.bytes(
        "cp s1.fa set/first.fa; ssszip create -3 -e none all set s1.fa s2.fa; chmod 640 all",
    );
    let has_secret = || folder.read("all").windows(7).any(|bytes| bytes == b"nowhere");
    assert!(has_secret());
    folder.says("ssszip remove -e none all ./set/ s2.fa.gz", 0, "removed 3 files");
    assert!(!has_secret());
    assert_eq!(folder.text("ssszip -dc all | cmp - s1.fa; stat -c %a all"), "640\n");
    assert_eq!(info(&folder, "all")["level"], 3);
}

#[test]
fn remove_refuses_what_is_likely_a_mistake() {
    let folder = three_files();
    folder.bytes("ssszip create all s1.fa s2.fa");
    let before = folder.read("all");
    folder.refuses("ssszip remove all s1.fa s3.fa", "no file is named s3.fa");
    folder.refuses("ssszip remove all s1.fa s2.fa", "would leave it empty");
    assert!(folder.read("all") == before);
    folder.says("ln all same; ssszip remove all s1.fa", 0, "hard link");
}

#[test]
fn the_name_of_a_packed_file_never_removes_a_folder() {
    let folder = three_files();
    folder.write("data/a", b"only here");
    folder.bytes("ssszip create all data s1.fa");
    folder.refuses("ssszip remove all data.gz", "no file is named data.gz");
    assert_eq!(folder.text("ssszip extract -c all data/a"), "only here");
}

#[test]
fn replace_takes_a_new_version_and_never_only_drops_the_old() {
    let folder = three_files();
    folder.bytes("ssszip create all s1.fa s2.fa");
    folder.write("s1.fa", &record(1, &bases(2000, 9)));
    folder.refuses("ssszip append all s1.fa", "--replace");
    folder.bytes("ssszip append --replace all s1.fa s3.fa");
    folder.bytes("ssszip -dc all | cmp - <(cat s2.fa s1.fa s3.fa)");
    folder.bytes("gzip <s2.fa | head -c 99 >s2.fa.gz; echo new >s4");
    folder.says("ssszip append --replace --keep-going all s2.fa.gz s4", 1, "s2.fa.gz");
    folder.bytes("ssszip extract -c all s2.fa | cmp - s2.fa");
}

#[test]
fn repack_makes_one_segment_of_joined_archives() {
    let folder = three_files();
    folder.bytes(
        "cp s1.fa again.fa; ssszip create -1 a s1.fa; ssszip create -1 b again.fa; cat a b >all",
    );
    folder.bytes(
        "ssszip repack -7 all -o new; ssszip repack -7 all -o - | cmp - new; ssszip repack -7 all",
    );
    assert!(folder.read("all") == folder.read("new"));
    assert!(folder.read("all").len() < folder.read("a").len() + 200);
    let info = info(&folder, "all");
    assert_eq!([&info["members"], &info["level"]], [1, 7]);
    assert_eq!(stored(&folder, "all"), "s1.fa again.fa");
    folder.refuses("ssszip repack a -o b", "already exists");
}

#[test]
fn repack_gives_no_name_to_content_that_had_none() {
    let folder = three_files();
    folder.bytes("ssszip s1.fa; ssszip repack s1.fa.sssz -o b.sssz; ssszip -d b.sssz; cmp b s1.fa");
}

#[test]
fn parity_outlives_every_change() {
    let folder = three_files();
    folder.bytes("ssszip create --protect=50 all s1.fa");
    for change in
        ["append all s2.fa s3.fa", "remove all s3.fa", "repack all", "append --replace all s1.fa"]
    {
        folder.bytes(&format!("ssszip {change}; cp all hurt"));
        folder.bytes("dd if=/dev/zero of=hurt bs=1 seek=200 count=40 conv=notrunc");
        folder.bytes("ssszip repair -f hurt -o mended; cmp mended all");
    }
}

#[test]
fn a_rewrite_needs_no_base_file_that_the_archive_did_not_need() {
    for change in ["remove all s3.fa", "append --replace all s3.fa"] {
        let folder = three_files();
        folder.write("surplus", b"not needed");
        folder.bytes("ssszip create all s2.fa s3.fa --base s1.fa");
        folder.bytes(&format!("ssszip {change} --base surplus --base s1.fa"));
        folder.bytes("ssszip extract -c all s2.fa --base s1.fa | cmp - s2.fa");
    }
}

#[test]
fn a_killed_append_loses_nothing_and_the_next_works() {
    let folder = nested_files();
    folder.bytes("ssszip create all in/a.fa");
    let before = folder.read("all");
    let mut child =
        folder.shell("exec ssszip append all /dev/stdin").stdin(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(&fasta(100, 30_000, 3)).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!((folder.names(), folder.read("all")), ("all in".into(), before));
    folder.bytes("ssszip append all in/b.fa & ssszip append all in/sub; wait");
    folder.bytes("ssszip extract all -C out; diff -r in out/in");
}
