//! The regions that `get` takes, and how it prints them.

use super::{collection, compressed};
use crate::common::data::{bases, lines};
use crate::common::folder::Folder;

#[test]
fn options_shape_the_output() {
    let folder = collection();
    let cases = [
        ("a:2-6 -n 2", ">a:2-6\nAT\nTA\nC\n"),
        ("a -i", ">a/rc\nTGTAATC\n"),
        ("a:1-2 --mark-strand sign", ">a:1-2(+)\nGA\n"),
        ("a:1-2 -i --mark-strand 'custom,f, r'", ">a:1-2 r\nTC\n"),
        ("a:1-2 b --full-header", ">a:1-2 first one\nGA\n>b\nTTGA\n"),
        (
            "b -r <(printf '\\xef\\xbb\\xbfa:7\\r\\n\\r\\n \"b:4\" \\r\\n')",
            ">a:7\nA\n>b:4\nA\n>b\nTTGA\n",
        ),
        ("--bytes 0:2 --bytes 3:1 --file in/a.fa --file c.txt", ">af>sm"),
    ];
    for (arguments, printed) in cases {
        assert_eq!(folder.text(&format!("ssszip get all.sssz {arguments}")), printed);
    }
    assert_eq!(folder.text("ssszip get all.sssz b -o out; cat out"), ">b\nTTGA\n");
    folder.refuses("ssszip get all.sssz b -o out", "already exists");
    folder.refuses("ssszip get all.sssz b -fo all.sssz", "the output is the input");
}

#[test]
fn bed_is_counted_from_zero_and_has_strands() {
    let folder = collection();
    folder.write("x.bed", b"track name=x\n# note\na\t0\t3\na\t1\t4\tmy gene\t0\t-\r\nb 2 2\n");
    let printed = folder.text("ssszip get all.sssz --bed x.bed");
    assert_eq!(printed, ">a:1-3\nGAT\n>a:2-4/rc\nAAT\n>b:3-2\n");
    assert!(folder.text("ssszip get all.sssz -i --bed x.bed").contains(">a:2-4\nATT\n"));
    folder.write("bad.bed", b"a\t0\t3\na\t5\t2\n");
    folder.refuses(
        "ssszip get all.sssz --bed bad.bed",
        "bad.bed: the line \"a\\t5\\t2\" ends before",
    );
}

#[test]
fn a_name_in_several_files_needs_a_choice() {
    let folder = collection();
    folder.refuses("ssszip get all.sssz same", "in/a.fa and in/b.fa (choose one with --file)");
    folder.refuses("ssszip get all.sssz same --file in", "several files");
    assert_eq!(folder.text("ssszip get all.sssz same --file '*b.fa'"), ">same\nGGGGTT\n");
    assert_eq!(folder.text("ssszip get all.sssz a b --file in/b.fa --file in/a.fa").len(), 19);
    assert_eq!(
        folder.text("ssszip get all.sssz --each same:4-5 --file '*.fa'"),
        ">in/a.fa:same:4-5\nAC\n>in/b.fa:same:4-5\nGT\n"
    );
    assert_eq!(folder.text("ssszip get all.sssz --each same | grep -c '>'"), "3\n");
}

#[test]
fn repeated_and_ambiguous_names_are_warned_of() {
    let folder = compressed(b">x\nAAAA\n>x\nCC\n>y\nGGGG\n>y:1-2\nTT\n");
    assert_eq!(folder.text("ssszip get a.fa.sssz x y:1-2"), ">x\nAAAA\n>y:1-2\nTT\n");
    folder.says("ssszip get a.fa.sssz x", 0, "2 records in a.fa have the name x");
    folder.says("ssszip get a.fa.sssz y:1-2", 0, "as {y:1-2}, and not as {y}:1-2");
    folder.says("ssszip list --records a.fa.sssz", 0, "x is in a.fa more than once");
    assert_eq!(folder.text("ssszip get a.fa.sssz '{y}:1-2' 2>&1"), ">{y}:1-2\nGG\n");
}

#[test]
fn a_missing_record_costs_only_itself_and_has_its_cause() {
    let folder = compressed(b">x\nAAAA\n");
    assert_eq!(folder.text("ssszip get a.fa.sssz z x:3-1 x || echo $?"), ">x\nAAAA\n1\n");
    for (convert, cause) in [
        ("gzip", "b is gzip data"),
        ("iconv -t UTF-16", "b is text in UTF-16"),
        ("iconv -t UTF-16BE", "b is text in UTF-16"),
        ("tr '>' @", "b starts as FASTQ"),
        ("tr -d '>'", "there is no FASTA"),
    ] {
        folder.bytes(&format!("{convert} <a.fa >b; ssszip -qf b"));
        folder.refuses("ssszip get b.sssz x", cause);
    }
}

#[test]
fn fasta_from_a_windows_editor_gives_the_clean_result() {
    let sequence = bases(200, 1);
    let clean = compressed(&[b">x y\n", &*lines(&sequence, 70, b"\n")].concat());
    let body = lines(&sequence, 70, b"\r\n");
    let saved = compressed(&[b"\xef\xbb\xbf>x y\r\n", &*body, b"\r\n\x1a"].concat());
    for line in ["ssszip get --full-header a.fa.sssz x x:69-72", "ssszip list --records a.fa.sssz"]
    {
        assert_eq!(saved.text(line), clean.text(line));
    }
}

#[test]
fn a_record_behind_a_long_text_is_both_listed_and_found() {
    let text = b"Some words that say what follows.\n".repeat(1000);
    let record = [b">x\n", &*lines(&bases(6000, 2), 60, b"\n")].concat();
    let folder = Folder::with(&[("a", &[text, record.clone()].concat())]);
    assert_eq!(folder.text("ssszip -q a; ssszip list --records a.sssz"), "x\t6000\ta\n");
    assert_eq!(folder.bytes("ssszip get a.sssz x"), record);
}

#[test]
fn get_asks_for_the_file_of_an_ambiguous_name() {
    let folder = Folder::with(&[("a.fa", b">x\nACGT\n>y\nGG\n"), ("b.fa", b">x\nTTTTT\n")]);
    assert_eq!(folder.text("ssszip create c a.fa b.fa; ssszip get c y"), ">y\nGG\n");
    folder.refuses("ssszip get c x", "--file");
    assert_eq!(folder.text("ssszip get c x:2-3 --file b.fa"), ">x:2-3\nTT\n");
    assert_eq!(
        folder.text("ssszip get c --bytes 11:5; ssszip get c --bytes 3:2 --file b.fa"),
        "GG\n>xTT"
    );
}

#[test]
fn an_output_holds_what_its_name_promises() {
    let folder = compressed(&[b">x\n", &*lines(&bases(150_000, 3), 60, b"\n")].concat());
    folder.bytes(
        "ssszip get a.fa.sssz x -o x.fa.gz; gunzip <x.fa.gz | cmp - a.fa
         ssszip get a.fa.sssz --bytes 0:0 -o none.GZ; gunzip <none.GZ | cmp - /dev/null
         ssszip -d -o piped.gz <a.fa.sssz; cmp piped.gz x.fa.gz
         ssszip -q x.fa.gz; ssszip -d x.fa.gz.sssz -o same.gz; cmp same.gz x.fa.gz
         ssszip get x.fa.gz.sssz --bytes 0:1M -o once.gz; cmp once.gz x.fa.gz",
    );
    // bgzip's end mark is an empty block, whose length stands in the extra field.
    assert!(folder.read("x.fa.gz").ends_with(b"BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0"));
    folder.refuses("ssszip get a.fa.sssz x -o x.fa.xz", "x.fa.xz: the name promises xz data");
    folder.refuses("ssszip -d a.fa.sssz -o b.fa.gz", "b.fa.gz: the name promises gzip data");
}
