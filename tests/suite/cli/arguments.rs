//! Command lines and lists as people write them.

use crate::common::folder::{stored, three_files};

#[test]
fn a_mistyped_command_writes_nothing() {
    let folder = three_files();
    for (line, words) in [
        ("crate all.sssz s1.fa s2.fa", "did you mean 'create'?"),
        ("-q Append all.sssz s1.fa", "did you mean 'append'?"),
        ("craete all.sssz --files-from s1.fa", "did you mean 'create'?"),
        ("add all.sssz s1.fa", "did you mean 'append'?"),
        ("stuff all.sssz s1.fa", "lists the commands"),
    ] {
        folder.says(&format!("ssszip {line}"), 2, words);
        assert_eq!(folder.names(), "s1.fa s2.fa s3.fa");
    }
    folder.bytes("cp s1.fa crate; ssszip crate; ssszip test crate.sssz");
}

#[test]
fn lists_add_up() {
    let folder = three_files();
    folder
        .bytes("echo s2.fa >a; echo s1.fa | ssszip create all s3.fa --files-from a --files-from -");
    assert_eq!(stored(&folder, "all"), "s3.fa s2.fa s1.fa");
    folder.says("ssszip create other - --files-from -", 2, "only once");
}

#[test]
fn blanks_quotes_and_escapes_count_only_where_they_name_a_file() {
    let folder = three_files();
    folder.write(" s2.fa", b"with a blank");
    folder.write("tab\there", b"with a tab");
    folder.write("list", b"\ts1.fa \r\n\r\n s2.fa\n\"s2.fa\"\n 's3.fa'\ntab\\there\n");
    folder.bytes("ssszip create all --files-from list");
    assert_eq!(stored(&folder, "all"), "s1.fa  s2.fa s2.fa s3.fa tab\\there");
}

#[test]
fn the_output_of_find_takes_each_file_once() {
    let folder = three_files();
    folder.bytes("mkdir -p set/sub set/empty; mv s1.fa s2.fa set; mv s3.fa set/sub");
    for find in ["find set | sort", "find ./set/ -print0 | sort -z"] {
        folder.bytes(&format!("{find} | ssszip create -f all --files-from -"));
        assert_eq!(stored(&folder, "all"), "set/s1.fa set/s2.fa set/sub/s3.fa");
    }
    let line = "printf 'set/sub/s3.fa\nset\n' | ssszip create -f all --files-from -";
    folder.says(line, 0, "all of it is taken");
    assert_eq!(stored(&folder, "all"), "set/sub/s3.fa set/s1.fa set/s2.fa");
}

#[test]
fn the_usage_of_get_names_the_archive_before_the_regions() {
    let folder = three_files();
    let usage = "Usage: ssszip get [OPTIONS] <ARCHIVE> [RECORD[:FROM-TO]]...";
    assert!(folder.text("ssszip get --help").contains(usage));
    folder.says("ssszip get all.sssz", 2, usage);
}
