//! The members of tar files, held against what GNU tar extracts from them.

use crate::common::data::{bases, lines};
use crate::common::folder::Folder;

const FORMATS: [&str; 5] = ["v7", "oldgnu", "gnu", "ustar", "posix"];
/// The ways in which GNU tar stores a file with holes.
const SPARSE_FORMATS: [&str; 5] = [
    "oldgnu",
    "gnu",
    "posix --sparse-version=0.0",
    "posix --sparse-version=0.1",
    "posix --sparse-version=1.0",
];

/// Compresses t.tar, and checks that its members are the regular files that tar makes of it.
fn assert_members_as_tar_has_them(folder: &Folder) {
    folder.bytes("rm -rf theirs ours; mkdir theirs; tar -xf t.tar -C theirs; ssszip -qf -1 t.tar");
    assert_eq!(
        folder.text("ssszip list --members t.tar.sssz | cut -f 1,2 | sort"),
        folder.text(r"find theirs -type f -printf '%P\t%s\n' | sort")
    );
    folder.bytes(
        "ssszip list --members t.tar.sssz | cut -f 1 | xargs ssszip extract -q t.tar.sssz -C ours
         find theirs -type l -delete; diff -r theirs ours",
    );
}

fn samples() -> Folder {
    let long = [b">c\n", &*lines(&bases(3000, 1), 60, b"\n")].concat();
    let flat = b"LOCUS       G 4 bp    DNA\nORIGIN\n        1 ggat\n//\n";
    let files: [(&str, &[u8]); 4] =
        [("d/a.fa", b">c\nGGTT\n"), ("d/b.gb", flat), ("d/e", b""), ("d/sub/long.fa", &long)];
    let folder = Folder::with(&files);
    folder.bytes("ln d/a.fa d/twin.fa; ln -s a.fa d/pointer");
    folder
}

/// Writes the file `holes`, with so many parts that their map needs blocks of its own.
fn write_holes(folder: &Folder) {
    folder.bytes(
        "for n in $(seq 60); do echo $n | dd of=holes bs=8K seek=$n status=none; done
         truncate -s 600K holes",
    );
}

#[test]
fn a_hard_link_is_a_member_in_every_format() {
    let folder = samples();
    for format in FORMATS {
        folder.bytes(&format!("tar --format={format} --sort=name -cf t.tar ./d"));
        assert_members_as_tar_has_them(&folder);
        let headers =
            |files| folder.text(&format!("ssszip get t.tar.sssz --each c {files} | grep '>'"));
        assert_eq!(headers(""), ">d/a.fa:c\n>d/twin.fa:c\n>d/sub/long.fa:c\n", "{format}");
        assert_eq!(headers("--file d/twin.fa"), ">d/twin.fa:c\n");
        assert_eq!(folder.text("ssszip get t.tar.sssz G"), ">G\nGGAT\n");
    }
    let listed = folder.text("ssszip list --members t.tar.sssz --file d/twin.fa");
    assert_eq!(listed, "d/twin.fa\t8\tt.tar\n");
}

#[test]
fn labels_long_names_and_increments_hide_no_member() {
    let folder = samples();
    folder.bytes(&format!("ln d/b.gb d/{}; ln d/b.gb d/{}", "a".repeat(150), "z".repeat(150)));
    for flags in ["gnu -V spring", "posix -V spring", "gnu -g state", "posix --pax-option=a=b"] {
        folder.bytes(&format!("tar --format={flags} --sort=name -cf t.tar d"));
        assert_members_as_tar_has_them(&folder);
    }
}

#[test]
fn the_last_version_of_a_member_counts() {
    let folder = Folder::with(&[("a.fa", b">c\nAAAA\n>old\nTT\n"), ("b.fa", b">gone\nGG\n")]);
    folder.bytes(
        "tar -cf t.tar a.fa b.fa; cp t.tar first.tar
         printf '>c\\nCC\\n' >a.fa; ln -sf a.fa b.fa; tar -rf t.tar ./a.fa b.fa",
    );
    assert_members_as_tar_has_them(&folder);
    assert_eq!(folder.text("ssszip get t.tar.sssz c 2>&1"), ">c\nCC\n");
    assert_eq!(folder.text("ssszip list --records t.tar.sssz | cut -f 1,2"), "c\t2\n");
    folder.refuses("ssszip get t.tar.sssz old", "no record matches");
    folder.refuses("ssszip get t.tar.sssz gone", "no record matches");

    folder.bytes("cat first.tar t.tar | ssszip >joined");
    assert_eq!(folder.text("ssszip list --members joined | cut -f 1 | xargs"), "a.fa b.fa a.fa\n");
}

#[test]
fn a_sparse_member_has_its_real_name_and_length() {
    let folder = samples();
    write_holes(&folder);
    for format in SPARSE_FORMATS {
        folder.bytes(&format!("tar --format={format} --sparse -cf t.tar holes d/a.fa"));
        assert_members_as_tar_has_them(&folder);
        assert_eq!(folder.text("ssszip get t.tar.sssz c"), ">c\nGGTT\n");
        folder.refuses("ssszip get t.tar.sssz --file holes --bytes 0:9", "without its holes");
    }
}

#[test]
fn a_record_is_listed_with_its_member() {
    let folder = samples();
    folder.bytes("tar -czf t.tgz d/a.fa d/b.gb d/twin.fa; ssszip create -q all.sssz t.tgz d/a.fa");
    assert_eq!(
        folder.text("ssszip list --records all.sssz"),
        "c\t4\tt.tar\td/a.fa\nc\t4\tt.tar\td/twin.fa\nG\t4\tt.tar\td/b.gb\nc\t4\td/a.fa\n"
    );
    let listed = folder.json("ssszip list --records --json all.sssz --file d/twin.fa");
    let record =
        serde_json::json!({"name": "c", "length": 4, "file": "t.tar", "member": "d/twin.fa"});
    assert_eq!(listed["records"], serde_json::json!([record]));
}

#[test]
fn a_stored_file_is_extracted_before_a_member() {
    let folder = samples();
    folder.bytes("tar -cf t.tar d; echo newer >d/a.fa; ssszip create -q all.sssz t.tar d/a.fa");
    assert_eq!(folder.text("ssszip extract -c all.sssz d/a.fa '*.fa'"), "newer\nnewer\n");
    folder.bytes("ssszip extract -c --gzip all.sssz '*.gb' | gunzip | cmp - d/b.gb");
}

#[test]
fn a_member_that_is_cut_short_is_not_extracted() {
    let folder = samples();
    folder.bytes("tar -cf whole d/a.fa d/sub; head -c 3000 whole >t.tar; ssszip -q t.tar");
    folder.refuses("ssszip extract t.tar.sssz d/sub -C out", "long.fa is cut short");
    folder.bytes("ssszip extract -c t.tar.sssz d/a.fa | cmp - d/a.fa");
}
