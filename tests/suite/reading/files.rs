//! Choosing files and tar members, and extracting them.

use super::collection;
use crate::common::data::{bases, fasta, lines, random_bytes, versions};
use crate::common::folder::Folder;
use crate::common::forge::{self, FRAME, INDEX};

#[test]
fn a_name_is_a_file_or_a_folder_before_it_is_a_pattern() {
    let names = ["a[1].fa", "a1.fa", "d/tab\there.fa", "d/x.txt", "d.fa"];
    let folder = Folder::with(&names.map(|name| (name, name.as_bytes())));
    folder.bytes(
        "printf '>p\\nACGT\\n' | gzip >p.fa.gz; ssszip create -q all.sssz a* d d.fa p.fa.gz",
    );
    let cases = [
        ("'a[1].fa'", "a[1].fa"),
        ("'a[0-9].fa'", "a1.fa"),
        ("'*.txt' ./d.fa", "d/x.txtd.fa"),
        ("d/", "d/tab\there.fad/x.txt"),
        ("'?'", "d/tab\there.fad/x.txt"),
        ("'d/tab\\there.fa'", "d/tab\there.fa"),
        ("p.fa.gz", ">p\nACGT\n"),
    ];
    for (names, content) in cases {
        assert_eq!(folder.text(&format!("ssszip extract -c all.sssz {names}")), content);
    }
    assert_eq!(
        folder.text("ssszip list all.sssz --file 'd.*' --file a1.fa"),
        "d.fa\t4\na1.fa\t5\n"
    );
    folder.refuses("ssszip extract -C out all.sssz a1.fa '*.gbk'", "no file is named *.gbk");
}

#[test]
fn files_that_fuse_or_share_a_name_are_warned_of() {
    let folder = Folder::with(&[("a.fa", b">a\nAC"), ("b.fa", b">b\nGT\n")]);
    folder.bytes("ssszip create -q one.sssz a.fa b.fa; cat one.sssz one.sssz >two.sssz");
    folder.says("ssszip extract -c one.sssz", 0, "a.fa has no last line end");
    folder.says("ssszip extract -c two.sssz b.fa", 0, "2 files have the name b.fa");
    folder.says("ssszip get two.sssz b --file b.fa", 0, "2 records in b.fa have the name b");
}

#[test]
fn members_of_a_tar_count_as_files() {
    let folder = collection();
    let long = format!("{0}/{0}.fa", "n".repeat(60));
    // It fills its block, so the next header follows its last base at once.
    folder.write(&long, &[&b">full\n"[..], &[b'A'; 506]].concat());
    for format in ["gnu", "pax", "ustar"] {
        for split in ["auto", "raw"] {
            let tar = format!("tar --format={format} --sort=name -c ./in {long} c.txt");
            folder.bytes(&format!("{tar} | ssszip --format {split} >t.tar.sssz"));
            assert_eq!(
                folder.text("ssszip list --members t.tar.sssz"),
                format!(
                    "in/a.fa\t34\tt.tar\nin/b.fa\t21\tt.tar\n{long}\t512\tt.tar\nc.txt\t13\tt.tar\n"
                )
            );
            assert_eq!(folder.text("ssszip get t.tar.sssz full:504"), ">full:504\nAAA\n");
            assert_eq!(folder.text("ssszip get t.tar.sssz same --file in/b.fa"), ">same\nGGGGTT\n");
        }
    }
    let each = folder.text("ssszip get t.tar.sssz --each same:1-1");
    assert_eq!(each, ">in/a.fa:same:1-1\nA\n>in/b.fa:same:1-1\nG\n>c.txt:same:1-1\nC\n");
    assert_eq!(folder.text("ssszip get t.tar.sssz --file c.txt --bytes 6:1K"), "CCCCAA\n");
    assert_eq!(
        folder.text("ssszip list --records t.tar.sssz --file '*.txt'"),
        "same\t6\tt.tar\tc.txt\n"
    );
    let listed = folder.json("ssszip list --members --json t.tar.sssz --file c.txt");
    assert_eq!(listed["members"].as_array().unwrap().len(), 1);
    assert_eq!(listed["members"][0]["file"], "t.tar");
}

#[test]
fn gzip_reads_what_is_extracted_with_gzip() {
    let noise = random_bytes(4 * 0xff00, 256, 3);
    let folder =
        Folder::with(&[("d/a.fa", &fasta(9, 70_000, 1)), ("d/empty", b""), ("d/noise", &noise)]);
    folder.bytes("ssszip create -q all.sssz d; ssszip extract -q --gzip all.sssz -C out");
    assert_eq!(folder.text("ls out/d"), "a.fa.gz\nempty.gz\nnoise.gz\n");
    folder.bytes("ssszip extract -c --gzip -T1 all.sssz | cmp - <(cat out/d/*)");
    folder.bytes("gunzip out/d/*; diff -r d out/d");
}

#[test]
fn holes_are_extracted_as_holes() {
    let folder = Folder::with(&[]);
    folder.bytes("truncate -s 8M disk; echo end >>disk; ssszip create -q all.sssz disk");
    folder.bytes("ssszip extract -q all.sssz -C out; cmp disk out/disk");
    let blocks =
        |path| std::os::unix::fs::MetadataExt::blocks(&folder.path(path).metadata().unwrap());
    assert!(blocks("out/disk") <= blocks("disk") + 1024);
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
