//! What keeps `append --replace` and `remove` from dropping a file by mistake.

use crate::common::folder::{stored, three_files};

#[test]
fn dropping_a_name_that_two_files_have_is_said() {
    let folder = three_files();
    folder.bytes("ssszip create a s1.fa s2.fa; ssszip create b s1.fa s3.fa");
    folder.says("cat a b >all; ssszip remove all ./s1.fa", 0, "2 files have the name s1.fa");
    assert_eq!(stored(&folder, "all"), "s2.fa s3.fa");
    folder.says(
        "cat a b >all; ssszip append --replace all s1.fa",
        0,
        "2 files have the name s1.fa",
    );
    assert_eq!(stored(&folder, "all"), "s2.fa s3.fa s1.fa");
    assert!(!folder.says("cat a b >all; ssszip remove all s2.fa", 0, "").contains("have the name"));
}

#[test]
fn a_packed_file_of_no_bytes_is_warned_of_and_replaces_nothing() {
    let folder = three_files();
    folder.bytes("echo notes >n.bz2; ssszip create all s1.fa s2.fa n.bz2");
    let before = folder.read("all");
    for empty in ["s1.fa.gz", "s1.fa.XZ", "s1.fa.zst", "n.bz2"] {
        folder.write(empty, b"");
        let warning = format!("{empty}: is empty");
        folder.says(&format!("ssszip create -f other {empty}"), 0, &warning);
        folder.says(
            &format!("ssszip create -f other s3.fa; ssszip append other {empty}"),
            0,
            &warning,
        );
        for flags in ["", "--replace", "--replace --keep-going"] {
            let said =
                folder.says(&format!("ssszip append {flags} all s3.fa {empty}"), 1, &warning);
            assert!(!said.contains("--replace"), "{said}");
        }
    }
    folder.says(": | ssszip create -f other - --stdin-name a.gz", 0, "standard input: is empty");
    assert!(folder.read("all") == before);
}

#[test]
fn an_empty_pipe_replaces_nothing_and_an_empty_file_is_said_to() {
    let folder = three_files();
    folder.bytes("ssszip create all s1.fa s2.fa");
    for (source, name) in [(":", "s1.fa"), (":", "s1.fa.gz"), (": | gzip", "s1.fa.gz")] {
        let line = format!("{source} | ssszip append --replace all - --stdin-name {name}");
        folder.says(&line, 1, "nothing was changed");
    }
    folder.bytes("ssszip extract -c all s1.fa | cmp - s1.fa");
    folder.says(": >s1.fa; ssszip append --replace all s1.fa", 0, "the new s1.fa is empty");
}

#[test]
fn the_name_that_a_pipe_gets_by_chance_replaces_nothing() {
    let folder = three_files();
    for input in ["<(cat FILE)", "- <FILE", "/dev/stdin <FILE", "/dev/fd/7 7<FILE"] {
        folder.bytes(&format!("ssszip create -f all {}", input.replace("FILE", "s1.fa")));
        for flag in ["", "--replace"] {
            let line = format!("ssszip append {flag} all {}", input.replace("FILE", "s2.fa"));
            assert!(!folder.says(&line, 1, "--stdin-name").contains("--replace"));
        }
        folder.bytes("ssszip -dc all | cmp - s1.fa");
    }
    folder.bytes(
        "ssszip create -f all s1.fa; ssszip append --replace all - --stdin-name s1.fa <s2.fa",
    );
    folder.bytes("ssszip extract -c all s1.fa | cmp - s2.fa");
}
