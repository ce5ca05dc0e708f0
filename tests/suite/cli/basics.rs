//! `compress`, `decompress`, `test` and `info`.

use crate::common::data::*;
use crate::common::folder::Folder;

fn folder() -> Folder {
    Folder::with(&[("a.fa", &fasta(20, 5000, 1)), ("b.txt", &versions(9, 900, 2))])
}

#[test]
fn files_round_trip_and_are_kept() {
    let folder = folder();
    assert_eq!(folder.says("ssszip compress a.fa b.txt", 0, "a.fa: ").lines().count(), 2);
    folder.says("ssszip test a.fa.sssz b.txt.sssz", 0, "b.txt.sssz: OK");
    folder.bytes("mv a.fa a; mv b.txt b; ssszip decompress a.fa.sssz b.txt.sssz");
    assert_eq!(folder.names(), "a a.fa a.fa.sssz b b.txt b.txt.sssz");
    assert!(folder.read("a") == folder.read("a.fa") && folder.read("b") == folder.read("b.txt"));
}

#[test]
fn pipes_and_named_outputs_work() {
    let folder = folder();
    for line in [
        "cat a.fa | ssszip compress | ssszip decompress",
        "ssszip compress - <a.fa | ssszip decompress - -o -",
        "ssszip compress -c a.fa >x; ssszip decompress -c x",
        "ssszip compress -fo y <a.fa; ssszip decompress y -o z; cat z",
        "ssszip compress <(cat a.fa) -o /dev/stdout | ssszip decompress",
    ] {
        assert!(folder.bytes(line) == folder.read("a.fa"), "{line}");
    }
    assert!(
        folder.bytes("ssszip compress -c a.fa b.txt | ssszip decompress")
            == folder.bytes("cat a.fa b.txt")
    );
}

#[test]
fn nothing_is_overwritten_without_force() {
    let folder = folder();
    folder.write("a.fa.sssz", b"precious");
    folder.refuses("ssszip compress a.fa", "a.fa.sssz: already exists");
    assert_eq!(folder.read("a.fa.sssz"), b"precious");
    folder.bytes("ssszip compress -f a.fa");
    folder.refuses("ssszip decompress a.fa.sssz", "a.fa: already exists");
}

#[test]
fn info_shows_the_settings_and_streams() {
    let folder = folder();
    let info = folder.json(
        "ssszip compress -2 --tau 64 -e none -t 1 --format raw a.fa; ssszip info --json a.fa.sssz",
    );
    assert_eq!(info["original_size"], folder.read("a.fa").len());
    assert_eq!(info["compressed_size"], folder.read("a.fa.sssz").len());
    assert_eq!([&info["level"], &info["tau"]], [2, 64]);
    assert!(
        info["streams"]
            .as_array()
            .unwrap()
            .iter()
            .all(|stream| stream["backend"] == "stored" && stream["name"] != "headers")
    );
    assert!(folder.text("ssszip compress -c a.fa | ssszip info").contains("headers"));
}

#[test]
fn quiet_is_silent_and_verbose_times_the_stages() {
    let folder = folder();
    assert_eq!(folder.says("ssszip compress -q a.fa", 0, ""), "");
    let said = folder.says("ssszip compress -v --verify b.txt", 0, "");
    assert!(["compress", "far index", "CPU", "verify"].iter().all(|stage| said.contains(stage)));
}

#[test]
fn wrong_usage_exits_with_2() {
    let folder = folder();
    for flags in ["--tau 3", "-e lzma", "--memory 1M", "-T x", "--bogus", "-o x b.txt", "-c -o x"] {
        folder.says(&format!("ssszip compress {flags} a.fa"), 2, "error: ");
    }
    assert_eq!(folder.names(), "a.fa b.txt");
}

#[test]
fn help_completions_and_man_page_come_from_one_definition() {
    let folder = folder();
    let help = folder.text("ssszip --help");
    assert!(help.contains("Examples:") && help.lines().count() <= 40);
    assert!(folder.text("ssszip completions bash | tee c; bash -n c").contains("--files-from"));
    assert!(folder.text("ssszip man").contains(r"\-\-files\-from"));
}
