//! The habits of gzip, zstd, tar, alz and the paper's tool.

use crate::common::data::*;
use crate::common::folder::{Folder, PROGRAM};
use crate::common::forge::paper;

fn folder() -> Folder {
    Folder::with(&[("a", &versions(30, 2000, 1))])
}

#[test]
fn the_flags_of_gzip_and_zstd_work_without_a_command() {
    let folder = folder();
    for line in [
        "ssszip -9k a; ssszip --test a.sssz; ssszip -tv a.sssz; ssszip -dc a.sssz",
        "ssszip <a 2>&1 | ssszip -d 2>&1",
        "ssszip -c10 -qt2 a | ssszip -d",
        "ssszip -19 --long=31 -T0 -c a | ssszip --decompress --stdout",
        "ssszip -4 -t 2 -e zstd -k -q -o b a; ssszip -d -t 2 b -o c; cat c",
        "cp a d; ssszip --rm d; ssszip -d d.sssz; cat d",
    ] {
        assert!(folder.bytes(line) == folder.read("a"), "{line}");
    }
}

#[test]
fn a_file_named_like_a_command_can_be_compressed() {
    let folder = Folder::with(&[("test", b"content")]);
    for line in ["./test", "-- test", "-k test", "compress test"] {
        assert_eq!(
            folder.text(&format!("ssszip {line}; ssszip -dc test.sssz; rm test.sssz")),
            "content"
        );
    }
}

#[test]
fn tar_uses_it_in_both_directions() {
    let folder = folder();
    folder.bytes("tar -I ssszip -cf t.sssz a; mkdir out; tar -I ssszip -xf t.sssz -C out");
    assert!(folder.read("out/a") == folder.read("a") && folder.read("t.sssz").len() < 9000);
}

#[test]
fn a_link_named_alz_takes_its_flags_and_names() {
    let folder = folder();
    let line = folder.text(&format!(
        "ln -s '{PROGRAM}' alz; OMP_NUM_THREADS=1 ./alz a -s 6 -l 8 -w 1Mi --collapse-gaps"
    ));
    let (keys, values): (Vec<_>, Vec<_>) =
        line.trim_end().split(", ").map(|pair| pair.split_once('=').unwrap()).unzip();
    assert_eq!(keys, ["n", "z", "nout", "t", "m"]);
    assert_eq!(
        [values[0], values[2]],
        ["a", "a.alz"].map(|name| folder.read(name).len().to_string())
    );
    assert!(folder.bytes("./alz -d a.alz; cat a.alz.dec") == folder.read("a"));
    assert!(
        folder.bytes("ssszip alz a -p 1Ki -o a.alz >log; rm a; ssszip decompress a.alz; cat a")
            == folder.read("a.alz.dec")[..1024]
    );
}

#[test]
fn a_missing_bsc_is_named() {
    let folder = Folder::with(&[("a.alz.bsc", b"bsc1 and so on")]);
    folder.refuses(
        &format!("PATH=/nowhere '{PROGRAM}' -d --rm a.alz.bsc"),
        "needs the `bsc` program",
    );
}

#[test]
fn the_papers_archives_lose_their_suffix() {
    let folder = Folder::with(&[(
        "p.ssszip.zstd",
        &zstd::encode_all(&paper(5, b"\x01\0a\x01\x04")[..], 1).unwrap(),
    )]);
    assert_eq!(folder.text("ssszip -d p.ssszip.zstd; cat p"), "aaaaa");
}

#[test]
#[ignore = "needs bsc"]
fn real_bsc_layers_are_unpacked() {
    let folder = folder();
    folder.write("paper", &paper(5, b"\x01\0a\x01\x04"));
    folder.bytes("ssszip alz a -o t && bsc e t '$(b) c.alz.bsc'");
    folder.bytes("bsc e paper p.ssszip.bsc; ssszip -d ./*.bsc");
    assert!(folder.read("$(b) c") == folder.read("a") && folder.read("p") == b"aaaaa");
    folder.bytes("head -c -9 ./*.alz.bsc >cut.alz.bsc");
    folder.refuses("ssszip -d cut.alz.bsc", "truncated");
}

#[test]
fn decompressing_to_standard_output_prints_a_summary_only_with_v() {
    let folder = folder();
    folder.bytes("ssszip -q a");
    for command in ["-dc a.sssz", "decompress -c a.sssz", "decompress <a.sssz"] {
        assert_eq!(folder.says(&format!("ssszip {command} | cmp - a"), 0, ""), "", "{command}");
    }
    folder.says("ssszip -dcv a.sssz | cmp - a", 0, " bytes in ");
    folder.says("ssszip -d a.sssz -o b", 0, " bytes in ");
}

#[test]
fn dcf_passes_plain_files_through() {
    let folder = Folder::with(&[("a", b"one\n"), ("b", b"two\n"), ("empty", b""), ("c", b"S")]);
    folder.bytes("ssszip -q b; cp b.sssz renamed");
    assert_eq!(folder.text("ssszip -dcf a b.sssz empty renamed c 2>&1"), "one\ntwo\ntwo\nS");
    assert_eq!(folder.text("cat a | ssszip -df - <(cat a) <(cat b.sssz) -c"), "one\none\ntwo\n");
    assert_eq!(folder.text("echo ALZHEIMER | ssszip -dcf"), "ALZHEIMER\n");
    assert_eq!(folder.text("ssszip alz a -o t >log; ssszip -dcf t"), "one\n");
    folder.refuses("ssszip -dc a", "not an ssszip archive");
    folder.refuses("ssszip -df a -o out", "not an ssszip archive");
}

#[test]
fn dcf_passes_nothing_through_that_is_packed_or_damaged() {
    let folder = folder();
    folder.bytes("ssszip -q a; head -c 2 a.sssz >cut; { printf X; tail -c +2 a.sssz; } >flipped");
    folder.bytes("{ printf XXXXXXXX; tail -c +9 a.sssz; } >wiped.sssz");
    folder.write("packed", &liblzma::encode_all(&b"text"[..], 1).unwrap());
    for name in ["cut", "flipped", "wiped.sssz", "packed"] {
        folder.says(&format!("ssszip -dcf {name} >out"), 1, name);
        assert_eq!(folder.read("out"), b"");
    }
}

/// The indented lines of docs/usage.md from the one that starts with `first`.
fn documented(first: &str) -> String {
    let lines = include_str!("../../../docs/usage.md").lines();
    let from_first = lines.skip_while(|line| !line.starts_with(&format!("    {first}")));
    from_first.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}

#[test]
#[ignore = "needs ripgrep"]
fn ripgrep_searches_archives_as_the_docs_say() {
    let folder = Folder::with(&[("logs/a", b"a PATTERN\nb\n"), ("logs/b", b"PATTERN b\n")]);
    let search = documented("printf");
    let found =
        folder.text(&format!("ssszip -q --rm logs/a; PATH=$PWD:$PATH\n{search} logs | sort"));
    assert_eq!(found, "logs/a.sssz:a PATTERN\nlogs/b:PATTERN b\n");
}

#[test]
#[ignore = "needs logrotate"]
fn logrotate_compresses_as_the_docs_say() {
    let folder = Folder::with(&[("a.log", b"monday\n")]);
    let settings = documented("compress").replace("/usr/local/bin/ssszip", PROGRAM);
    let log = folder.path("a.log");
    folder.write("conf", format!("{} {{\nrotate 3\n{settings}\n}}\n", log.display()).as_bytes());
    let rotate = "chmod go-w . conf; PATH=$PATH:/usr/sbin logrotate -f -s state conf 2>&1";
    assert_eq!(folder.text(&format!("{rotate}; echo tuesday >a.log; {rotate}")), "");
    assert_eq!(folder.text("ssszip -dc a.log.2.sssz a.log.1.sssz"), "monday\ntuesday\n");
}
