//! Archives that are made against files which the reader has already.

use crate::common::data::{genomes, records};
use crate::common::folder::{Folder, stored};

/// Well below the 10,000 bytes that the bases of one genome take.
const SMALL: usize = 1500;

/// Four related genomes, as 0.fa to 3.fa.
fn related_files() -> Folder {
    let files = records(&genomes(4, 40_000, 1));
    Folder::with(&[
        ("0.fa", &files[0]),
        ("1.fa", &files[1]),
        ("2.fa", &files[2]),
        ("3.fa", &files[3]),
    ])
}

#[test]
fn the_same_content_in_any_form_is_the_same_base_file() {
    let folder = related_files();
    folder.bytes("gzip -k 0.fa; ssszip -1 0.fa; ssszip create named 0.fa");
    let forms = ["0.fa", "0.fa.gz", "0.fa.sssz", "named"];
    for written_with in forms {
        folder.bytes(&format!("ssszip -f --verify --patch-from={written_with} 1.fa -o new"));
        assert!(folder.read("new").len() < SMALL);
        for read_with in forms {
            folder.bytes(&format!("ssszip -dc new --base {read_with} | cmp - 1.fa"));
        }
    }
    folder.bytes("cat 1.fa | ssszip --base 0.fa | ssszip test --base <(cat 0.fa)");
}

#[test]
fn a_missing_or_wrong_base_file_is_refused_before_any_output() {
    let folder = related_files();
    folder.bytes("ssszip create new.sssz 1.fa --base 0.fa; rm 1.fa");
    assert!(folder.text("ssszip info new.sssz").contains("0.fa"));
    for command in ["test new.sssz", "-d --rm new.sssz", "append new.sssz 2.fa", "repack new.sssz"]
    {
        folder.refuses(&format!("ssszip {command}"), "needs the base that was called 0.fa");
        folder.refuses(&format!("ssszip {command} --base 3.fa"), "no given base has that");
    }
    assert_eq!(folder.text("ssszip -dc new.sssz --base 2.fa || true"), "");
}

#[test]
fn updates_form_a_chain() {
    let folder = related_files();
    folder.bytes(
        "ssszip 0.fa -o may; ssszip 1.fa -o june --base may
         ssszip 2.fa -o july --base may --base june
         ssszip -dc july --base june --base may | cmp - 2.fa
         ssszip -dc july --base 0.fa --base 1.fa | cmp - 2.fa",
    );
    assert!(folder.read("july").len() < SMALL);
    folder.refuses("ssszip test july --base may", "june");
}

#[test]
fn changes_keep_the_base_file_and_repack_drops_it() {
    let folder = related_files();
    for change in
        ["create new 1.fa", "append new 2.fa 3.fa", "remove new 1.fa", "append --replace new 2.fa"]
    {
        folder.bytes(&format!("ssszip {change} --base 0.fa"));
        assert!(folder.read("new").len() < 2 * SMALL, "{change}");
    }
    folder.bytes("ssszip repack new --base 0.fa; rm 0.fa; ssszip -dc new | cmp - <(cat 3.fa 2.fa)");
}

#[test]
fn only_an_append_makes_an_archive_depend_on_a_base_file() {
    let folder = related_files();
    folder.bytes(
        "echo a >a; echo b >b; ssszip create all a b
         ssszip remove all b --base 0.fa; ssszip test all",
    );
    folder.says("ssszip append all 1.fa --base 0.fa", 0, "from now on");
    assert!(folder.read("all").len() < SMALL);
    assert_eq!(stored(&folder, "all"), "a 1.fa");
    folder.bytes("ssszip -dc all --base 0.fa | cmp - <(cat a 1.fa)");
}

#[test]
fn no_command_changes_a_base_file() {
    let folder = related_files();
    folder.bytes("ssszip create base 0.fa 1.fa; ln base link; ssszip 2.fa --base base");
    let before = folder.read("base");
    for command in [
        "--rm link",
        "-f 2.fa -o link",
        "-f -o base <2.fa",
        "-df 2.fa.sssz -o base",
        "-df -o base <2.fa.sssz",
        "create -f base 2.fa",
        "append link 2.fa",
        "remove base 0.fa",
        "repack -f 2.fa.sssz -o base",
    ] {
        folder.refuses(&format!("ssszip {command} --base base"), "is a base");
    }
    folder.refuses("ssszip -c 2.fa --base base >>base", "the output is the input");
    assert!(folder.read("base") == before);
}

#[test]
fn text_that_starts_like_a_magic_number_is_plain() {
    let folder = related_files();
    for start in ["BZh_strain", "BZh91AY_strain", "LZIP gene", "ALZ cohort"] {
        folder.write("old.txt", format!("{start} and more\n").as_bytes());
        assert_eq!(folder.says("ssszip -f old.txt 2>&1 | grep -c data >&2 || true", 0, ""), "0\n");
        folder.bytes("ssszip -c --base old.txt 1.fa | ssszip -d --base old.txt | cmp - 1.fa");
    }
}

#[test]
fn a_base_file_from_a_pipe_works_or_is_refused_as_a_pipe() {
    let folder = related_files();
    folder.bytes(
        "ssszip create new 1.fa --base <(cat 0.fa); ssszip append new 2.fa --base <(gzip <0.fa)
         ssszip extract -c new 2.fa --base <(cat 0.fa) | cmp - 2.fa
         ssszip 3.fa -o both --base 0.fa --base 1.fa",
    );
    let before = folder.read("new");
    for command in [
        "create other 1.fa --verify",
        "--rm 1.fa",
        "append new 3.fa --verify",
        "remove new 1.fa",
        "test both --base 1.fa",
    ] {
        folder.refuses(&format!("ssszip {command} --base <(cat 0.fa)"), "is a pipe");
    }
    assert!(folder.read("new") == before);
    folder.says("ssszip 1.fa 2.fa --base <(cat 0.fa)", 1, "is a pipe");
    // A named pipe that is opened again would wait for a writer that never comes.
    folder.says("mkfifo fifo; cat 0.fa >fifo & ssszip remove new 1.fa --base fifo", 1, "is a pipe");
}

#[test]
fn a_base_file_that_only_later_files_need_is_checked_first() {
    let folder = related_files();
    folder.bytes("ssszip create all 1.fa; ssszip append all 2.fa --base 0.fa");
    for command in
        ["-dc all", "-d <all", "extract -c all", "extract all -C out", "get all --bytes 0:1M"]
    {
        for flags in ["", "--base 3.fa"] {
            let line = format!("ssszip {command} {flags}");
            folder.refuses(&line, "needs the base that was called 0.fa");
            assert_eq!(folder.text(&format!("{line} || true")), "", "{line}");
        }
    }
    folder.bytes("ssszip extract -c all 1.fa | cmp - 1.fa");
    folder.bytes("ssszip -dc all --base <(cat 0.fa) | cmp - <(cat 1.fa 2.fa)");
}

#[test]
fn no_region_is_printed_if_a_later_one_lacks_its_base_file() {
    let folder = crate::common::folder::three_files();
    folder.bytes("sed s/g2/g4/ s2.fa >s4.fa; ssszip create all s1.fa");
    folder.bytes(r"ssszip append --base s2.fa all s4.fa; printf 'g1\t0\t9\ng4\t0\t99\n' >bed");
    for wanted in ["g1 g4:1-99", "--each g1 g4", "--match g", "--bed bed", "--base s3.fa g1 g4"] {
        folder.says(&format!("ssszip get all {wanted} >out"), 1, "needs the base");
        assert_eq!(folder.read("out"), b"", "{wanted}");
    }
    let said = folder.says("ssszip get all g1:2999-3001 g9 >out", 1, "no record matches g9");
    assert_eq!(said.lines().count(), 2, "{said}");
    assert!(folder.read("out").starts_with(b">g1:2999-3001\n"));
    assert_eq!(folder.text("ssszip get all --base s2.fa g1 g4 | grep -c '>'"), "2\n");
}
