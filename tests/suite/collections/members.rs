//! `--members`, on tar and zip files as they are downloaded.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::common::data::{bases, record};
use crate::common::folder::{Folder, stored, three_files};

pub fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

pub fn zip_with(options: SimpleFileOptions, members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        writer.start_file(*name, options).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// A zip whose members lie in it as they are, so that a test can find their bytes.
pub fn plain_zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    zip_with(SimpleFileOptions::default().compression_method(CompressionMethod::Stored), members)
}

/// [`three_files`], with s2.fa.gz too, and all.tar of s1.fa, s2.fa.gz and s3.fa.
pub fn with_tar() -> Folder {
    let folder = three_files();
    folder.write("s2.fa.gz", &gzip(&folder.read("s2.fa")));
    folder.bytes("COPYFILE_DISABLE=1 tar cf all.tar s1.fa s2.fa.gz s3.fa");
    folder
}

/// Checks that x.sssz has just the files `names`, as they are in the folder, and removes it.
fn check(folder: &Folder, names: &str) {
    assert_eq!(stored(folder, "x.sssz"), names);
    let each = format!("for f in {names}; do ssszip extract -c x.sssz $f | cmp - $f; done");
    folder.bytes(&format!("ssszip test x.sssz; {each}; rm x.sssz"));
}

#[test]
fn a_tar_gives_its_files_however_it_is_packed_and_from_wherever_it_comes() {
    let folder = with_tar();
    let tar = &folder.read("all.tar")[..];
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
    bzip2.write_all(tar).unwrap();
    folder.write("all.tbz2", &bzip2.finish().unwrap());
    folder.write("all.tgz", &gzip(tar));
    folder.write("all.tar.xz", &liblzma::encode_all(tar, 1).unwrap());
    folder.write("download", &zstd::encode_all(tar, 1).unwrap());
    for name in ["all.tar", "all.tbz2", "all.tgz", "all.tar.xz", "download"] {
        for input in [name.into(), format!("- <{name} -T1"), format!("<(cat {name}) --memory 32M")]
        {
            let line = format!("ssszip create --members x.sssz {input}");
            folder.says(&line, 0, "added 3 files (1 unpacked");
            check(&folder, "s1.fa s2.fa s3.fa");
        }
    }
}

#[test]
fn a_zip_gives_its_files_in_each_form() {
    let folder = with_tar();
    let (one, two) = (folder.read("s1.fa"), folder.read("s2.fa.gz"));
    let deflated = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
    let bzip2 = deflated.compression_method(CompressionMethod::Bzip2);
    for options in [deflated, deflated.large_file(true), bzip2] {
        folder.write("a.zip", &zip_with(options, &[("s1.fa", &one), ("s2.fa.gz", &two)]));
        for input in ["a.zip", "<(cat a.zip)"] {
            folder.bytes(&format!("ssszip create --members x.sssz s3.fa {input}"));
            check(&folder, "s3.fa s1.fa s2.fa");
        }
    }
}

#[test]
fn a_large_member_keeps_its_place_among_small_ones() {
    let folder = with_tar();
    let large = record(4, &bases(60_000, 4)).repeat(75);
    folder.write("large", &large);
    folder.write("expands", &large.repeat(3));
    folder.write("expands.gz", &gzip(&large.repeat(3)));
    folder.bytes("tar cf a.tar s2.fa.gz large s1.fa expands.gz s3.fa");
    for flags in ["", "--keep-going"] {
        folder.bytes(&format!("ssszip create -1 --members x.sssz a.tar {flags}"));
        check(&folder, "s2.fa large s1.fa expands s3.fa");
    }
}

#[test]
fn names_are_made_safe() {
    let names = ["/etc/a", "../../b", "./c/../d", "e//f"];
    let folder = Folder::with(&[("a.zip", &plain_zip(&names.map(|name| (name, &b"x"[..]))))]);
    folder.bytes("ssszip create --members x.sssz a.zip");
    assert_eq!(stored(&folder, "x.sssz"), "etc/a b d e/f");
    for (name, words) in [("a/..", "is empty"), ("a\0b", "zero byte")] {
        folder.write("a.zip", &plain_zip(&[(name, b"x")]));
        folder.refuses("ssszip create --members y.sssz a.zip", words);
    }
    folder.write("a.zip", &plain_zip(&[("a", b"x"), ("a/b", b"y")]));
    folder.refuses("ssszip create --members y.sssz a.zip", "same name");
}

/// [`with_tar`], and links.tar with links of every kind.
fn with_links() -> Folder {
    let folder = with_tar();
    folder.bytes(
        "ln s1.fa h1.fa; ln s1.fa again.fa; ln s2.fa.gz h2.fa.gz; cp s2.fa h2.fa
         touch empty; ln empty void; mkdir d; ln -s ../h1.fa d/soft; ln -s /etc/hosts d/outside
         tar cf links.tar d s1.fa empty s2.fa.gz h2.fa.gz h1.fa void again.fa s1.fa",
    );
    folder
}

const LINKED: &str = "s1.fa empty s2.fa d/soft h1.fa again.fa void h2.fa";

#[test]
fn links_become_files() {
    let folder = with_links();
    for input in ["links.tar", "- --verify --protect < <(cat links.tar)"] {
        let line = format!("ssszip create --members x.sssz {input}");
        folder.says(&line, 0, "d/outside is a link to no file that is stored");
        check(&folder, LINKED);
    }
    folder.bytes("tar cf - empty void | ssszip create --members x.sssz -");
    check(&folder, "empty void");
    let line = "ssszip create --members x.sssz links.tar --exclude s1.fa --exclude d";
    folder.refuses(line, "links.tar: h1.fa: is a link to s1.fa, which is not stored");
}

#[test]
fn links_become_files_in_an_archive_that_builds_on_something() {
    let folder = with_links();
    for line in [
        "ssszip create x.sssz s3.fa; ssszip append --members x.sssz links.tar",
        "ssszip create x.sssz h1.fa s3.fa s2.fa; ssszip append --members --replace x.sssz links.tar",
        "ssszip create 0.sssz s3.fa; ssszip create --members 1.sssz links.tar --continue-from 0.sssz
         cat 0.sssz 1.sssz >x.sssz",
        "ssszip create x.sssz s3.fa; ssszip append --members x.sssz links.tar --base s2.fa
         ssszip repack x.sssz --base s2.fa",
    ] {
        folder.bytes(line);
        check(&folder, &format!("s3.fa {LINKED}"));
    }
}

#[test]
fn joined_tars_are_all_read() {
    let folder = three_files();
    folder.bytes("{ tar cf - s1.fa; tar cf - s2.fa; } | ssszip create --members x.sssz -");
    check(&folder, "s1.fa s2.fa");
}

#[test]
fn members_can_be_left_out() {
    let folder = with_tar();
    folder.write("a.zip", &plain_zip(&[("README.md", b"a"), ("s1.fa", &folder.read("s1.fa"))]));
    folder.write("b.zip", &plain_zip(&[("README.md", b"b"), ("s3.fa", &folder.read("s3.fa"))]));
    let line = "ssszip create --members x.sssz a.zip b.zip";
    folder.refuses(line, "b.zip: README.md: two files have the same name (--exclude");
    folder.bytes(&format!("{line} --exclude '*.md'"));
    check(&folder, "s1.fa s3.fa");
}

#[test]
fn a_stored_name_is_replaced_only_on_request_and_only_from_a_file() {
    let folder = with_tar();
    folder.bytes("echo old | ssszip create x.sssz - --stdin-name s2.fa; cp x.sssz before");
    folder.refuses("ssszip append --members x.sssz all.tar", "--replace takes the new one");
    folder.refuses("ssszip append --members --replace x.sssz - <all.tar", "replace none");
    folder.bytes("cmp x.sssz before; ssszip append --members --replace x.sssz all.tar");
    check(&folder, "s1.fa s2.fa s3.fa");
}

#[test]
fn documents_and_inner_bundles_stay_whole() {
    let folder = with_tar();
    folder.write("table.xlsx", &plain_zip(&[("sheet.xml", b"<a/>")]));
    folder.write("inner.zip", &plain_zip(&[("a", b"a")]));
    folder.bytes("tar cf outer.tar inner.zip");
    let line = "ssszip create --members x.sssz table.xlsx outer.tar";
    let said = folder.says(line, 0, "inner.zip is a zip file, and is stored packed");
    assert!(!said.contains("--members") && !said.contains("xlsx"), "{said}");
    check(&folder, "table.xlsx inner.zip");
}

#[test]
#[ignore = "needs GNU tar"]
fn every_format_of_gnu_tar_is_read() {
    let folder = three_files();
    let long = format!("{0}/{0}.fa", "n".repeat(90));
    folder.write(&long, b">long\nAC\n");
    folder.bytes(
        "ln s1.fa linked; truncate -s 700001 holes
         for at in 1 3 5 7 9 11; do dd if=s2.fa of=holes bs=50k seek=$at conv=notrunc; done",
    );
    for (flags, name) in [
        ("--format=v7", "s3.fa"),
        ("--format=ustar", &long),
        ("--format=oldgnu -S", &long),
        ("--format=gnu -S -V label", &long),
        ("--format=gnu -g snapshot", "s3.fa"),
        ("--format=pax -S --sparse-version=0.0", &long),
        ("--format=pax -S --sparse-version=0.1", &long),
        ("--format=pax -S -V label", &long),
    ] {
        let tar = format!("tar cf - {flags} s1.fa holes {name} linked");
        folder.says(&format!("{tar} | ssszip create -1 --members x.sssz -"), 0, "added 4 files");
        let mut names: Vec<_> = stored(&folder, "x.sssz").split(' ').map(String::from).collect();
        check(&folder, &names.join(" "));
        names.retain(|found| !["s1.fa", "holes", "linked"].contains(&found.as_str()));
        assert_eq!(names, [name], "{flags}");
    }
}

#[test]
#[ignore = "needs zip"]
fn what_the_zip_program_writes_is_read() {
    let folder = with_tar();
    folder.bytes("mkdir d; ln -s ../s1.fa d/link");
    for zip in ["zip -ry a.zip", "zip -ry -fz a.zip", "zip -ry - >a.zip", "zip -ry -fd a.zip"] {
        folder.bytes(&format!(
            "{zip} s1.fa s2.fa.gz d; ssszip create --members x.sssz a.zip; rm a.zip"
        ));
        check(&folder, "s1.fa s2.fa d/link");
    }
    folder.bytes("zip a.zip s1.fa; zip -P secret a.zip s3.fa");
    folder.refuses("ssszip create --members x.sssz a.zip", "a.zip: s3.fa: is encrypted");
}
