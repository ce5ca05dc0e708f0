//! `extract --files-from`.

use crate::common::folder::Folder;

fn archived() -> Folder {
    let folder = Folder::with(&[("d/a", b"1\n"), ("d/b c", b"2\n"), ("d/e/f", b"3\n")]);
    folder.bytes("mkdir d/empty; ssszip create -q x.sssz d");
    folder
}

#[test]
fn a_list_chooses_files_in_its_own_order() {
    let folder = archived();
    for list in ["d/e/f\nd/b c", "\u{feff}./d/e/f\r\n\r\n\"d/b c\"\r\n", "d/e\0d/b*\0"] {
        folder.write("list", list.as_bytes());
        assert_eq!(folder.text("ssszip extract -c x.sssz --files-from list"), "3\n2\n", "{list}");
    }
    folder.bytes("echo d/a | ssszip extract x.sssz -C out --files-from - 'd/b c'");
    assert_eq!(folder.text("ls out/d"), "a\nb c\n");
}

#[test]
fn the_output_of_find_gives_each_file_once() {
    let folder = archived();
    let line = "find d | ssszip extract -c x.sssz --files-from - >out";
    folder.says(line, 0, "d/empty is listed, but is not stored");
    assert_eq!(folder.read("out"), b"1\n2\n3\n");
}

#[test]
fn an_empty_list_restores_nothing_and_a_wrong_name_is_an_error() {
    let folder = archived();
    assert_eq!(folder.text("ssszip extract -c x.sssz --files-from /dev/null"), "");
    folder.says("ssszip extract x.sssz --files-from /dev/null", 0, "restored 0 files");
    let line = "printf 'd/a\\nd/z\\n' | ssszip extract x.sssz -C out --files-from -";
    folder.refuses(line, "no file is named d/z");
}
