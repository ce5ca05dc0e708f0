//! Packed inputs whose names mislead.

use crate::common::folder::Folder;

#[test]
fn a_file_and_its_packed_copy_are_both_named() {
    let folder = Folder::with(&[("d/a.fa", b">a\nGGAT\n")]);
    folder.bytes("gzip -k d/a.fa");
    folder.refuses("ssszip create all.sssz d", "d/a.fa and d/a.fa.gz");
}

#[test]
fn a_file_that_is_packed_twice_is_said_to_be() {
    let folder = Folder::with(&[("a.fa", b">a\nGGAT\n")]);
    folder.bytes("gzip <a.fa >once.gz; gzip <once.gz >twice.gz");
    let said = folder.says("ssszip create all.sssz *.gz", 0, "twice is stored as gzip data");
    assert!(!said.contains("once"), "{said}");
    folder.says("cat twice.gz | ssszip create piped - --stdin-name b.gz", 0, "packed twice");
    folder.bytes("ssszip extract -c all.sssz twice | cmp - once.gz");
}
