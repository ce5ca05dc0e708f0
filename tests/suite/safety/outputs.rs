//! What outputs look like, and who may read them.

use std::os::unix::fs::MetadataExt;

use crate::common::folder::{nested_files, three_files};

#[test]
fn an_archive_closes_when_a_private_file_joins_it() {
    let folder = three_files();
    let modes = folder.text(
        "umask 022; chmod 644 s1.fa; chmod 640 s2.fa; chmod 600 s3.fa
         ssszip create all s1.fa; stat -c %a all
         for file in s2.fa s3.fa; do ssszip append all $file; stat -c %a all; done",
    );
    assert_eq!(modes, "644\n640\n600\n");
    let line = "umask 022; ssszip -o public <s1.fa; ssszip -o private <s3.fa";
    assert_eq!(folder.text(&format!("{line}; stat -c %a public private")), "644\n600\n");
}

#[test]
fn files_that_fuse_are_named_and_stay_exact() {
    let folder = three_files();
    folder.bytes("truncate -s -1 s1.fa s3.fa; : >s1.nil; ssszip create all s*");
    for line in ["ssszip -dc all >out", "ssszip -df all -o out"] {
        let said = folder.says(line, 0, "s1.fa has no last line end, so the first line of s2.fa");
        assert!(!said.contains("s3.fa"), "{said}");
        folder.bytes("cat s?.fa | cmp - out");
    }
}

#[test]
fn holes_come_back_as_holes() {
    let folder = three_files();
    folder.bytes("truncate -s 3M disk; cat s1.fa >>disk; truncate -s 6M disk; ssszip -1 disk");
    for line in [
        "ssszip -d disk.sssz -o out/disk",
        "ssszip -d -o out/disk <disk.sssz",
        "ssszip -dc disk.sssz >out/disk",
        "ssszip extract disk.sssz -C out",
    ] {
        folder.bytes(&format!("rm -rf out; mkdir out; {line}; cmp disk out/disk"));
        let blocks = |name| folder.path(name).metadata().unwrap().blocks();
        assert!(blocks("out/disk") <= blocks("disk") + 256, "{line}");
    }
    folder.bytes("cp s2.fa both; ssszip -dc disk.sssz >>both; cat s2.fa disk | cmp - both");
}

#[test]
fn standard_input_is_verified_before_the_archive_has_its_name() {
    let folder = three_files();
    let archive = folder.path("a.sssz");
    let (verified, was_verified) = std::sync::mpsc::channel();
    let options = ssszip::Options::new().verify(true).observer(move |event| {
        if let ssszip::Event::Finished { stage: "verify", .. } = event {
            verified.send(archive.exists()).unwrap();
        }
    });
    ssszip::compress_to_file(&b"content"[..], folder.path("a.sssz"), &options).unwrap();
    assert_eq!(was_verified.try_recv(), Ok(false));
    folder.says("ssszip -v --verify -o b.sssz <s1.fa", 0, "verify");
}

#[test]
fn tar_may_stop_reading_early() {
    let folder = three_files();
    folder.bytes("head -c 3000000 /dev/zero >rest; tar -I 'ssszip -1' -cf a s1.fa rest");
    folder.bytes("tar -I ssszip -xOf a --occurrence s1.fa | cmp - s1.fa");
}

#[test]
fn a_private_file_stays_private() {
    let line = "chmod 600 in/a.fa; ssszip create all in; ssszip extract all -C out";
    assert_eq!(nested_files().text(&format!("{line}; stat -c %a all out/in/a.fa")), "600\n600\n");
}

#[test]
fn an_output_whose_input_is_gone_is_not_overwritten_by_the_same_run() {
    for (first, second) in [("one", "two"), ("one", "x"), ("x", "one")] {
        let folder = three_files();
        folder.bytes("cp s1.fa x; ssszip create one.sssz x; cp s2.fa x; ssszip create two.sssz x");
        folder.bytes(&format!("cp s3.fa x; ssszip --rm x; ssszip -dc {first}.sssz >wanted"));
        let line = format!("ssszip -df --rm {first}.sssz ./{second}.sssz");
        folder.says(&line, 1, "another input has the same output");
        folder.bytes(&format!("cmp x wanted; test ! -e {first}.sssz; test -e {second}.sssz"));
    }
}

#[test]
fn content_that_cannot_be_seen_beforehand_is_packed_as_its_name_says() {
    let folder = three_files();
    folder.bytes("ssszip s1.fa; ssszip alz s1.fa");
    for input in ["s1.fa.alz", "<(cat s1.fa.sssz)"] {
        folder.bytes(&format!("ssszip -df {input} -o out.gz; gzip -dc out.gz | cmp - s1.fa"));
        folder.refuses(&format!("ssszip -d {input} -o out.xz"), "the name promises xz");
    }
    folder.bytes("ssszip alz -d s1.fa.alz -o alz.gz; gzip -dc alz.gz | cmp - s1.fa");
}
