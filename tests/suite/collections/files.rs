//! `create`, `append`, `list`, `extract` and `get`.

use std::io::Write;
use std::process::Stdio;

use crate::common::data::*;
use crate::common::folder::Folder;
use crate::common::forge::{self, FRAME, INDEX};

/// Three files of two records each, in the folder `in`.
fn folder() -> Folder {
    let records = records(&genomes(6, 9000, 1));
    let [a, b, c] = [0, 2, 4].map(|first| records[first..first + 2].concat());
    Folder::with(&[("in/b.fa", &b), ("in/a.fa", &a), ("in/sub/c.fa", &c)])
}

fn names(folder: &Folder, archive: &str) -> String {
    folder.text(&format!("ssszip list {archive} | cut -f1 | xargs"))
}

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn files_keep_their_order_and_names() {
    let folder = folder();
    folder.bytes("ssszip create all.sssz in; ssszip extract all.sssz -C out; diff -r in out/in");
    assert_eq!(names(&folder, "all.sssz"), "in/a.fa in/b.fa in/sub/c.fa\n");
    folder.write("list", b"\xef\xbb\xbfin/sub/c.fa\r\n\r\n./in/a.fa\r\n");
    folder.bytes("ssszip create some.sssz in/b.fa --files-from list");
    assert_eq!(names(&folder, "some.sssz"), "in/b.fa in/sub/c.fa in/a.fa\n");
    assert!(
        folder.bytes("ssszip extract all.sssz in/sub in/a.fa -c")
            == folder.bytes("cat in/sub/c.fa in/a.fa")
    );
    let listed = folder.json("ssszip list --records --json all.sssz");
    assert_eq!(listed["files"][1]["size"], folder.read("in/b.fa").len());
    assert_eq!(
        [&listed["records"][5]["name"], &listed["records"][5]["file"]],
        ["g5", "in/sub/c.fa"]
    );
    folder.refuses("ssszip extract all.sssz in/d.fa", "no file is named in/d.fa");
    folder.refuses("ssszip extract all.sssz", "already exists");
}

#[test]
fn decompress_restores_the_files_or_their_contents() {
    let folder = folder();
    folder.bytes("ssszip create all.sssz in; mv in old; ssszip -d all.sssz; diff -r old in");
    assert!(folder.bytes("ssszip -dc all.sssz") == folder.bytes("cat in/?.fa in/sub/c.fa"));
}

#[test]
fn packed_inputs_are_stored_plain() {
    let content = fasta(2, 3000, 2);
    let folder = Folder::with(&[
        ("in/a.fa.gz", &[gzip(&content[..99]), gzip(&content[99..]), gzip(b"")].concat()),
        ("in/b.fa.xz", &liblzma::encode_all(&content[..], 1).unwrap()),
        ("in/c.fa.zst", &zstd::encode_all(&content[..], 1).unwrap()),
        ("in/d.gz", &gzip(b"")),
        ("in/e.gz", b""),
        ("in/f.bin", b"\0\x01 no FASTA"),
        ("cut.gz", &gzip(&content)[..200]),
    ]);
    folder.says("ssszip create all.sssz in", 0, "6 files (4 unpacked");
    assert_eq!(names(&folder, "all.sssz"), "in/a.fa in/b.fa in/c.fa in/d in/e in/f.bin\n");
    assert!(
        folder.bytes("ssszip extract all.sssz -C out; cat out/in/*")
            == [&content.repeat(3)[..], b"\0\x01 no FASTA"].concat()
    );
    folder.refuses(
        "ssszip create bad.sssz in cut.gz",
        "cut.gz: the gzip data is damaged or truncated",
    );
    folder.refuses("ssszip create bad.sssz in in/a.fa.gz", "the same name, in/a.fa");
    folder.write("kept.rds", &gzip(b"gzip by definition"));
    folder.bytes("ssszip create rds kept.rds; ssszip -dc rds | cmp - kept.rds");
    folder.says("ssszip -c cut.gz | ssszip -d | cmp - cut.gz", 0, "ssszip create");
}

#[test]
fn no_stored_name_leads_outside() {
    let folder = Folder::with(&[("outside/keep", b"")]);
    let forged = |name: &str| {
        let index = [forge::stored(format!("{name}\n").as_bytes()), forge::stored(&[1])].concat();
        let frame = forge::literal_frame(1, &forge::stored(b"x"));
        folder.write(
            "a.sssz",
            &forge::segment(
                &[(FRAME, &frame), (INDEX, &index)],
                1,
                xxhash_rust::xxh3::xxh3_64(b"x"),
            ),
        );
    };
    folder.bytes("mkdir out; ln -s ../outside out/link; ln -s ../outside/keep out/file");
    for name in [
        "../outside/x",
        "a/../../outside/x",
        folder.path("outside/x").to_str().unwrap(),
        "link/x",
        "file",
    ] {
        forged(name);
        folder.refuses("ssszip extract -f a.sssz -C out", "lead");
        assert_eq!(folder.text("ls outside; cat outside/keep"), "keep\n");
    }
    forged("red\x1b[31m\0.fa");
    assert_eq!(folder.text("ssszip list a.sssz"), "red\\x1b[31m\\n.fa\t1\n");
}

#[test]
fn get_asks_for_the_file_of_an_ambiguous_name() {
    let folder = Folder::with(&[("a.fa", b">x\nACGT\n>y\nGG\n"), ("b.fa", b">x\nTTTTT\n")]);
    assert_eq!(folder.text("ssszip create c a.fa b.fa; ssszip get c y"), ">y\nGG\n");
    folder.refuses("ssszip get c x", "--file");
    assert_eq!(folder.text("ssszip get c x:2-3 --file b.fa"), ">x:2-3\nTT\n");
    assert_eq!(
        folder.text("ssszip get c --bytes 11:5; ssszip get c --bytes 3:2 --file b.fa"),
        "GG\n>xTT"
    );
}

#[test]
fn joined_archives_list_extract_and_grow_as_one() {
    let folder = folder();
    folder.bytes("ssszip create a in/a.fa; ssszip create b in/b.fa; cat a b >all");
    assert_eq!(names(&folder, "all"), "in/a.fa in/b.fa\n");
    assert!(folder.bytes("ssszip get all g3") == folder.bytes("ssszip get b g3"));
    folder.refuses("ssszip append all in/b.fa", "the same name");
    folder.bytes("ssszip append all in/sub; ssszip extract all -C out; diff -r in out/in");
}

#[test]
fn a_killed_append_loses_nothing_and_the_next_works() {
    let folder = folder();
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

#[test]
fn mistakes_that_would_lose_data_are_refused() {
    let folder = folder();
    folder.refuses("ssszip create -f in/*.fa", "in/a.fa: exists and is no archive");
    folder.bytes("ssszip create all in; ssszip create -f all in");
    folder.refuses("ssszip -d --rm all -o glued", "lose the names");
    folder.refuses("ssszip get all g1 >>all", "the output is the input");
    let line = "ssszip create more in/a.fa; cat all more | head -c -90 >cut; ssszip list cut";
    folder.says(line, 1, "ssszip extract --salvage cut");
}

#[test]
fn a_private_file_stays_private() {
    let line = "chmod 600 in/a.fa; ssszip create all in; ssszip extract all -C out";
    assert_eq!(folder().text(&format!("{line}; stat -c %a all out/in/a.fa")), "600\n600\n");
}

#[test]
fn records_are_found_in_each_member_of_a_tar() {
    let exact = [&b">exact\n"[..], &bases(505, 1)].concat();
    let folder = Folder::with(&[
        ("README", &versions(1, 9000, 2)),
        ("exact.fa", &exact),
        ("cat", &fasta(3, 90_000, 3)),
        ("noise", &[&b"\0\n>no\n"[..], &random_bytes(99_000, 256, 4)].concat()),
        (&"long".repeat(40), b">last\nACGT"),
    ]);
    for flags in ["--format=gnu -I ssszip", "--format=pax -I ssszip", "-I 'ssszip --format raw'"] {
        folder.bytes(&format!("tar {flags} -cf all README exact.fa cat noise long*"));
        assert_eq!(
            folder.text("ssszip list --records all | cut -f1 | xargs"),
            "exact g0 g1 g2 last\n"
        );
        assert!(
            folder.bytes("ssszip get all exact")
                == [&exact[..7], &lines(&exact[7..], 60, b"\n")].concat()
        );
    }
}

#[test]
#[ignore = "needs bgzip"]
fn bgzip_that_is_cut_between_blocks_is_refused() {
    let folder = folder();
    folder.bytes("bgzip -c in/a.fa | head -c -28 >cut.fa.gz");
    folder.refuses("ssszip create all cut.fa.gz", "cut.fa.gz: the bgzip data is truncated");
}

#[test]
#[ignore = "needs samtools and bgzip"]
fn get_prints_what_samtools_prints() {
    let mut genomes = genomes(4, 150_000, 4);
    genomes[1][500..90_000].make_ascii_lowercase();
    genomes[2] = reverse_complement(&genomes[2]);
    genomes[3].splice(70..70, *b"---*..");
    let odd = b">HLA:01\tnote\r\nACGTAC\r\nGT\r\n>g0 again\nTTTT\n>last\nACGU";
    let folder = Folder::with(&[("a.fa", &[&records(&genomes).concat()[..], odd].concat())]);
    folder.bytes("ssszip a.fa; bgzip -c a.fa >b.fa.gz; ssszip create b.sssz b.fa.gz");
    let regions = "g0 g1 g2 g3 last HLA:01 HLA:01:2-7 {HLA:01}:3 g1:1-60 g1:61-121 \
                   g2:70,000-140,001 g3:65-80 \
                   g0:149000 g0:149000- g0:-100 g0:7-7 \
                   g1:149900-999999 g1:999999-9999999 g2:1k-2k";
    let expected = folder.text(&format!("samtools faidx a.fa {regions}"));
    for archive in ["a.fa.sssz", "b.sssz"] {
        assert!(folder.text(&format!("ssszip get {archive} {regions}")) == expected);
    }
}
