//! `--members` on tar and zip files that are damaged, or that ask for too much.

use super::members::{gzip, plain_zip, with_tar};
use crate::common::folder::{Folder, stored};

const CREATE: &str = "ssszip create --members x.sssz";

/// `bytes` with `new` in each place of `old`, which is as long.
fn replaced(mut bytes: Vec<u8>, old: &[u8], new: &[u8]) -> Vec<u8> {
    for at in memchr::memmem::find_iter(&bytes.clone(), old) {
        bytes[at..at + new.len()].copy_from_slice(new);
    }
    bytes
}

#[test]
fn a_tar_that_is_cut_anywhere_is_an_error() {
    let folder = with_tar();
    let tar = folder.read("all.tar");
    let end = tar.iter().rposition(|&byte| byte != 0).unwrap().next_multiple_of(512);
    for len in (0..=end).step_by(512).chain([100, 700, end + 100]) {
        folder.write("cut.tar", &tar[..len]);
        folder.refuses(&format!("{CREATE} cut.tar"), "the tar data is damaged or truncated");
    }
    folder.write("cut.tar", &tar[..700]);
    folder.refuses(&format!("{CREATE} cut.tar"), "cut.tar: s1.fa: ");
    folder.write("tail.tar", &[&tar[..], b"more"].concat());
    folder.refuses(&format!("{CREATE} tail.tar"), "tail.tar: the tar data is damaged");
}

#[test]
fn the_checksum_behind_a_packed_tar_is_checked() {
    let folder = with_tar();
    let mut packed = gzip(&folder.read("all.tar"));
    *packed.iter_mut().nth_back(6).unwrap() ^= 1;
    folder.write("a.tgz", &packed);
    folder.refuses(&format!("{CREATE} a.tgz"), "the gzip data is damaged");
    // Any member may hold the wrong byte, so none is kept.
    folder.refuses(&format!("{CREATE} --keep-going s1.fa - <a.tgz --exclude s1.fa"), "gzip data");
    folder.says(&format!("{CREATE} --keep-going a.tgz s2.fa"), 1, "a.tgz: the gzip data");
    assert_eq!(stored(&folder, "x.sssz"), "s2.fa");
}

#[test]
fn a_damaged_member_is_named_and_can_be_skipped() {
    let packed = gzip(b">b\nACGTACGT\n");
    let with = |name, content| plain_zip(&[("a", b"one"), (name, content), ("c", b"three")]);
    let mut encrypted = with("b", b"two");
    let listed = memchr::memmem::find_iter(&encrypted, b"PK\x01\x02").nth(1).unwrap();
    encrypted[listed + 8] |= 1;
    for (zip, words) in [
        (replaced(with("b", b"GATTACA"), b"GATTACA", b"GATTACC"), "a.zip: b: the zip data is dam"),
        (with("b.fa.gz", &packed[..packed.len() - 3]), "a.zip: b.fa.gz: the gzip data is damaged"),
        (with("b.fa.gz", b""), "a.zip: b.fa.gz: is named as packed"),
        (encrypted, "a.zip: b: is encrypted"),
    ] {
        let folder = Folder::with(&[("a.zip", &zip)]);
        folder.refuses(&format!("{CREATE} a.zip"), words);
        for memory in ["32M", "1G"] {
            folder.says(&format!("{CREATE} -f a.zip --keep-going --memory {memory}"), 1, words);
            assert_eq!(folder.text("ssszip extract -qc x.sssz"), "onethree");
        }
    }
}

#[test]
fn a_damaged_member_never_replaces_a_sound_file() {
    let folder = Folder::with(&[("a", b"old"), ("b", b"old")]);
    folder.write("a.zip", &plain_zip(&[("a.gz", &gzip(b"new")[..12]), ("b", b"new")]));
    folder.bytes("ssszip create x.sssz a b");
    folder.says("ssszip append --members --replace --keep-going x.sssz a.zip", 1, "a.gz");
    assert_eq!(folder.text("ssszip extract -qc x.sssz a b"), "oldnew");
}

#[test]
fn a_failed_download_is_an_error() {
    let zip = plain_zip(&[("a", b"one")]);
    for content in [&zip[..zip.len() - 5], b"", b"<html>Not found</html>"] {
        let folder = Folder::with(&[("a.zip", content)]);
        folder.refuses(&format!("{CREATE} a.zip"), "a.zip: the zip data is damaged or truncated");
    }
    let line = format!("echo Not found | {CREATE} -");
    Folder::with(&[]).says(&line, 0, "standard input is no tar or zip");
}

#[test]
fn a_name_that_comes_twice_is_refused() {
    let folder = with_tar();
    folder.bytes("echo newer >s1.fa; tar rf all.tar s1.fa");
    folder.refuses(&format!("{CREATE} all.tar"), "all.tar: s1.fa: two files have the same name");
    let zip = plain_zip(&[("first", b"1"), ("other", b"2")]);
    folder.write("a.zip", &replaced(zip, b"other", b"first"));
    folder.refuses(&format!("{CREATE} a.zip"), "the same name");
}

#[test]
fn the_limits_on_unpacking_hold() {
    let folder = Folder::with(&[]);
    folder.write("a.zip", &plain_zip(&[("wide.xz", &liblzma::encode_all(&b"x"[..], 9).unwrap())]));
    folder.refuses(&format!("{CREATE} a.zip --memory 32M"), "wide.xz: unpacking it needs");
    folder.write("a.zip", &plain_zip(&[("zeros.gz", &gzip(&[0; 100_000]))]));
    folder.refuses(&format!("{CREATE} a.zip --max-output 50K"), "zeros.gz: the content exceeds");

    let mut header = tar::Header::new_gnu();
    header.set_entry_type(tar::EntryType::GNULongName);
    header.set_size(1 << 40);
    header.set_cksum();
    folder.write("header", header.as_bytes());
    folder.refuses(&format!("{CREATE} <(cat header /dev/zero)"), "a header is too long");
}

#[test]
fn a_zip_is_never_taken_for_a_part_of_itself() {
    let one = plain_zip(&[("a.fa", b">a\nGATTACA\n")]);
    let two = plain_zip(&[("b.fa", b">b\nGGAT\n")]);
    let nested = plain_zip(&[("one.zip", &one), ("b.fa", b">b\nGGAT\n")]);
    let inner_end = memchr::memmem::find(&nested, &one).unwrap() + one.len();
    let folder = Folder::with(&[]);
    for (bytes, cause) in [
        (&[&one[..], &two].concat()[..], "several zip files"),
        (&[&one[..], &two[..40]].concat(), "other bytes follow"),
        (&nested[..inner_end], "cut short"),
        (&nested[..inner_end + 40], "cut short"),
    ] {
        folder.write("bad.zip", bytes);
        folder.refuses(&format!("{CREATE} bad.zip"), cause);
        folder.refuses(&format!("cat bad.zip | {CREATE} -"), cause);
    }
    let commented = [&one[..one.len() - 2], b"\x04\0note"].concat();
    for bytes in [[&one[..], &[0; 5000]].concat(), [b"#!/bin/sh\n", &one[..]].concat(), commented] {
        folder.write("good.zip", &bytes);
        folder.bytes(&format!("{CREATE} -f good.zip"));
        assert_eq!(stored(&folder, "x.sssz"), "a.fa");
    }
}
