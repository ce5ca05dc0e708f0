//! Packed, piped and unreadable inputs.

use std::io::Read;
use std::io::Write;

use crate::common::data::{fasta, versions};
use crate::common::folder::{Folder, nested_files, stored, three_files};

fn bzip2(content: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    bzip2::read::BzEncoder::new(content, Default::default()).read_to_end(&mut packed).unwrap();
    packed
}

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn bzip2_is_unpacked_only_if_it_holds_sequence_data() {
    let folder = three_files();
    let packed = bzip2(&folder.read("s1.fa"));
    folder.write("a.fa.bz2", &packed);
    folder.write("notes.bz2", &bzip2(&versions(2, 100, 1)));
    folder.bytes(
        "ssszip create all a.fa.bz2 notes.bz2; ssszip -dc all | cmp - <(cat s1.fa notes.bz2)",
    );
    assert_eq!(stored(&folder, "all"), "a.fa notes.bz2");
    folder.write("cut.fa.bz2", &packed[..400]);
    folder.refuses("ssszip create bad cut.fa.bz2", "cut.fa.bz2: the bzip2 data is damaged");
}

#[test]
#[ignore = "needs bgzip"]
fn gzip_and_bgzip_members_mix() {
    let folder = three_files();
    for members in [
        "bgzip <s1.fa; gzip <s2.fa",
        "gzip <s1.fa; bgzip <s2.fa",
        "cat s1.fa s2.fa | bgzip; head -c 700 /dev/zero",
    ] {
        folder.bytes(&format!("({members}) >a.gz; ssszip create -f all a.gz"));
        folder.bytes("ssszip -dc all | cmp - <(cat s1.fa s2.fa)");
    }
}

#[test]
fn packed_sequence_data_is_unpacked_from_pipes() {
    let folder = three_files();
    folder
        .bytes("mkfifo p.fa.gz; gzip <s1.fa >p.fa.gz & gzip <s2.fa | ssszip create all p.fa.gz -");
    folder.bytes("ssszip append all - --stdin-name third.fa <s3.fa");
    assert_eq!(stored(&folder, "all"), "p.fa stdin third.fa");
    folder.bytes("ssszip -dc all | cmp - <(cat s?.fa)");
    folder.bytes(
        "echo other | gzip | tee other | ssszip create -f all -; ssszip -dc all | cmp - other",
    );
}

#[test]
fn a_packed_file_longer_than_the_memory_bound_is_streamed() {
    let content = fasta(3, 100_000, 1).repeat(150);
    let folder =
        Folder::with(&[("a", &content), ("b.zst", &zstd::encode_all(&content[..], 1).unwrap())]);
    folder.bytes("ssszip create -1 all b.zst; ssszip -dc all | cmp - a");
    folder.bytes("ssszip create -1 -f --keep-going all b.zst; ssszip -dc all | cmp - a");
    folder.says(
        "head -c -5 b.zst >c.zst; ssszip create -1 -f --keep-going all c.zst a",
        1,
        "c.zst",
    );
    assert_eq!(stored(&folder, "all"), "a");
}

#[test]
fn a_window_beyond_the_bound_is_refused_by_name() {
    let folder = Folder::with(&[("a.xz", &liblzma::encode_all(&b"content"[..], 8).unwrap())]);
    folder.refuses("ssszip create all a.xz --memory 48M", "at least 64 MiB (--memory");
    folder.bytes("ssszip create all a.xz --memory 64M");
}

#[test]
fn every_unreadable_input_is_named() {
    let folder = three_files();
    folder
        .bytes("mkdir in; ln -s nowhere in/link; mkfifo in/fifo; gzip <s3.fa | head -c 99 >cut.gz");
    let before = folder.names();
    let said = folder.says("ssszip create -q all gone s1.fa in s2.fa", 1, "--keep-going");
    assert!(["gone: ", "in/link: ", "in/fifo: "].iter().all(|name| said.contains(name)), "{said}");
    assert_eq!(folder.names(), before);

    let said =
        folder.says("ssszip create -q --keep-going all gone s1.fa in cut.gz s2.fa", 1, "cut.gz: ");
    assert_eq!(said.lines().count(), 4, "{said}");
    folder.says("ssszip append --keep-going all s3.fa gone", 1, "added 1 file");
    folder.bytes("ssszip -dc all | cmp - <(cat s?.fa)");
    folder.says("ssszip create --keep-going none cut.gz", 1, "no files to add");
    assert!(!folder.path("none").exists());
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
    assert_eq!(stored(&folder, "all.sssz"), "in/a.fa in/b.fa in/c.fa in/d in/e in/f.bin");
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
#[ignore = "needs bgzip"]
fn bgzip_that_is_cut_between_blocks_is_refused() {
    let folder = nested_files();
    folder.bytes("bgzip -c in/a.fa | head -c -28 >cut.fa.gz");
    folder.refuses("ssszip create all cut.fa.gz", "cut.fa.gz: the bgzip data is truncated");
}
