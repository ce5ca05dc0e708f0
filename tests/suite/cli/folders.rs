//! `-r` and `--output-dir`.

use crate::common::folder::Folder;

fn logs() -> Folder {
    Folder::with(&[("logs/a", b"one\n"), ("logs/old/a", b"two\n"), ("logs/z.pid", b"7\n")])
}

/// The files under `root`, sorted and with blanks between.
fn files(folder: &Folder, root: &str) -> String {
    folder.text(&format!("find {root} -type f | LC_ALL=C sort | xargs")).trim_end().into()
}

#[test]
fn each_file_is_compressed_tested_and_restored() {
    let folder = logs();
    folder.bytes("ssszip -r --rm logs --exclude '*.pid'");
    assert_eq!(files(&folder, "logs"), "logs/a.sssz logs/old/a.sssz logs/z.pid");
    assert_eq!(folder.says("ssszip -tr logs", 0, "logs/old/a.sssz: OK").lines().count(), 2);
    assert_eq!(folder.text("ssszip -dcr logs"), "one\ntwo\n");
    folder.bytes("ssszip decompress --recursive --rm logs --exclude old");
    assert_eq!(files(&folder, "logs"), "logs/a logs/old/a.sssz logs/z.pid");
    assert_eq!(folder.read("logs/a"), b"one\n");
}

#[test]
fn a_second_run_does_only_what_is_new() {
    let folder = logs();
    folder.bytes("ssszip -r logs; echo three >logs/b");
    assert_eq!(folder.says("ssszip -r logs", 0, "logs/b: ").lines().count(), 1);
    for again in ["ssszip -r logs", "cd logs; ssszip -r *", "ssszip -dr logs"] {
        assert_eq!(folder.says(again, 0, ""), "", "{again}");
    }
}

#[test]
fn a_file_that_has_changed_is_not_taken_for_done() {
    let folder = logs();
    folder.bytes("ssszip -r logs; echo ONE >logs/a; touch -t 200101010000 logs/a");
    folder.bytes("echo longer >logs/old/a; touch -r logs/old/a.sssz logs/old/a");
    for line in ["ssszip -r logs", "ssszip -dr logs"] {
        assert_eq!(folder.says(line, 1, "-f overwrites it").lines().count(), 2, "{line}");
    }
    folder.says("ssszip -r --rm logs", 1, "logs/z.pid.sssz");
    assert_eq!(folder.text("ssszip -rf --rm logs; ssszip -dcr logs"), "ONE\nlonger\n7\n");
}

#[test]
fn links_and_pipes_are_passed_over_with_a_notice() {
    let folder = logs();
    folder.bytes("mkdir d; ln -s ../logs d/folder; ln -s ../logs/a d/file; mkfifo d/pipe");
    assert_eq!(folder.says("ssszip -r --rm d", 0, "d/pipe is no regular").lines().count(), 3);
    assert_eq!(files(&folder, "."), "./logs/a ./logs/old/a ./logs/z.pid");
    assert_eq!(folder.says("ssszip -tr d", 0, ""), "");
}

#[test]
fn the_output_folder_is_filled_as_cp_would_fill_it() {
    let folder = logs();
    folder.bytes("ssszip -r logs/old/ logs/a --output-dir out/1");
    assert_eq!(files(&folder, "out"), "out/1/a.sssz out/1/old/a.sssz");
    folder.bytes("ssszip create out/1/old/named.sssz logs/z.pid");
    folder.bytes("cd out/1; ssszip -dr . --output-dir ../../back");
    assert_eq!(files(&folder, "back"), "back/a back/old/a back/old/logs/z.pid");
    assert_eq!(folder.read("back/old/a"), b"two\n");
}

#[test]
fn two_inputs_never_share_an_output() {
    let folder = logs();
    folder.says("ssszip -f --rm logs/a logs/old/a --output-dir out", 1, "has the same output");
    assert_eq!(folder.text("ssszip -dc out/a.sssz; cat logs/old/a"), "one\ntwo\n");
}

#[test]
fn outputs_that_cannot_be_placed_are_refused() {
    let folder = logs();
    folder.says("ssszip -r logs -o out", 2, "-o takes one input");
    folder.says("ssszip --output-dir out", 2, "needs inputs that have names");
    folder.says("ssszip -r logs --exclude '['", 2, "no valid pattern");
    folder.refuses("ssszip missing --output-dir out", "missing");
}
