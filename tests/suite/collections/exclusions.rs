//! `--exclude` for `create` and `append`.

use crate::common::folder::{Folder, stored};

fn folder() -> Folder {
    let names = ["in/a.fa", "in/a.fa.fai", "in/old/b.fa", "in/older/c.fa", "new/d.fa", "new/d.log"];
    Folder::with(&names.map(|name| (name, &b">r\nACGT\n"[..])))
}

#[test]
fn files_and_folders_that_match_are_left_out() {
    let folder = folder();
    folder.bytes("ssszip create x.sssz ./in --exclude '*.fai' --exclude old");
    assert_eq!(stored(&folder, "x.sssz"), "in/a.fa in/older/c.fa");
    folder.bytes("find new | ssszip append x.sssz in/old/b.fa --files-from - --exclude '*.log'");
    assert_eq!(stored(&folder, "x.sssz"), "in/a.fa in/older/c.fa in/old/b.fa new/d.fa");
}

#[test]
fn what_is_left_out_need_not_be_readable() {
    let folder = folder();
    folder.bytes("ln -s nowhere new/broken; mkfifo new/pipe; ln -s . new/circle");
    folder.bytes("ssszip create x.sssz new --exclude broken --exclude pipe --exclude circle");
    assert_eq!(stored(&folder, "x.sssz"), "new/d.fa new/d.log");
}

#[test]
fn a_wrong_pattern_and_one_that_leaves_nothing_are_errors() {
    folder().refuses("ssszip create x.sssz in --exclude 'a['", "a[ is no valid pattern");
    folder().refuses("ssszip create x.sssz in --exclude '*'", "no files to add");
}
