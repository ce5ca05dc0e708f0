//! Packed inputs whose names mislead.

use crate::common::folder::Folder;

#[test]
fn a_file_and_its_packed_copy_are_both_named() {
    let folder = Folder::with(&[("d/a.fa", b">a\nGGAT\n")]);
    folder.bytes("gzip -k d/a.fa");
    folder.refuses("ssszip create all.sssz d", "d/a.fa and d/a.fa.gz");
}
