//! `create` keeps the order and the names of files, and the other commands see them so.

use crate::common::folder::{nested_files, stored};

#[test]
fn files_keep_their_order_and_names() {
    let folder = nested_files();
    folder.bytes("ssszip create all.sssz in; ssszip extract all.sssz -C out; diff -r in out/in");
    assert_eq!(stored(&folder, "all.sssz"), "in/a.fa in/b.fa in/sub/c.fa");
    folder.write("list", b"\xef\xbb\xbfin/sub/c.fa\r\n\r\n./in/a.fa\r\n");
    folder.bytes("ssszip create some.sssz in/b.fa --files-from list");
    assert_eq!(stored(&folder, "some.sssz"), "in/b.fa in/sub/c.fa in/a.fa");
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
    let folder = nested_files();
    folder.bytes("ssszip create all.sssz in; mv in old; ssszip -d all.sssz; diff -r old in");
    assert!(folder.bytes("ssszip -dc all.sssz") == folder.bytes("cat in/?.fa in/sub/c.fa"));
}

#[test]
fn joined_archives_list_extract_and_grow_as_one() {
    let folder = nested_files();
    folder.bytes("ssszip create a in/a.fa; ssszip create b in/b.fa; cat a b >all");
    assert_eq!(stored(&folder, "all"), "in/a.fa in/b.fa");
    assert!(folder.bytes("ssszip get all g3") == folder.bytes("ssszip get b g3"));
    folder.refuses("ssszip append all in/b.fa", "the same name");
    folder.bytes("ssszip append all in/sub; ssszip extract all -C out; diff -r in out/in");
}

#[test]
fn mistakes_that_would_lose_data_are_refused() {
    let folder = nested_files();
    folder.refuses("ssszip create -f in/*.fa", "in/a.fa: exists and is no archive");
    folder.bytes("ssszip create all in; ssszip create -f all in");
    folder.refuses("ssszip -d --rm all -o glued", "lose the names");
    folder.refuses("ssszip get all g1 >>all", "the output is the input");
    let line = "ssszip create more in/a.fa; cat all more | head -c -90 >cut; ssszip list cut";
    folder.says(line, 1, "ssszip extract --salvage cut");
}
