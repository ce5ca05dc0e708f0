//! `get --bed` with `--name` and `--split`.

use super::compressed;
use crate::common::data::{bases, random, record};
use crate::common::folder::Folder;

const FASTA: &[u8] = b">c\nAAAACCCC\nGGGGTTTT\n";

#[test]
fn split_joins_the_blocks_and_name_heads_them() {
    let folder = compressed(FASTA);
    let genes = "c\t2\t14\tone\t0\t+\t2\t14\t0\t2\t2,4,\t0,8,\n\
                 c\t2\t14\ttwo\t0\t-\t2\t14\t0\t2\t2,4\t0,8\nc\t3\t5\tshort\n";
    folder.write("bed", genes.as_bytes());
    for (flags, printed) in [
        ("--split", ">c:3-14 AAGGTT >c:3-14/rc AACCTT >c:4-5 AC"),
        ("--split -i -n 4", ">c:3-14/rc AACC TT >c:3-14 AAGG TT >c:4-5/rc GT"),
        ("--split --name", ">one::c:2-14 AAGGTT >two::c:2-14/rc AACCTT >short::c:3-5 AC"),
        ("--name", ">one::c:2-14 AACCCCGGGGTT >two::c:2-14/rc AACCCCGGGGTT >short::c:3-5 AC"),
    ] {
        let got = folder.text(&format!("ssszip get a.fa.sssz --bed bed {flags} | xargs"));
        assert_eq!(got.trim_end(), printed);
    }
    folder.says("ssszip get a.fa.sssz c --split", 2, "--bed");
}

#[test]
fn blocks_that_make_no_sense_are_refused_only_with_split() {
    let folder = compressed(FASTA);
    for (blocks, words) in [
        ("3\t2,4\t0,8", "as many sizes and starts"),
        ("2\t2,4", "as many sizes and starts"),
        ("0\t\t", "has no blocks"),
        ("2\t2,x\t0,8", "no number"),
        ("2\t2,5\t0,8", "reaches past its end"),
    ] {
        folder.write("bed", format!("c\t2\t14\tg\t0\t+\t2\t14\t0\t{blocks}\n").as_bytes());
        folder.refuses("ssszip get a.fa.sssz --bed bed --split", words);
        folder.bytes("ssszip get a.fa.sssz --bed bed");
    }
}

#[test]
#[ignore = "needs bedtools"]
fn get_prints_what_getfasta_prints() {
    let mut genome = bases(5000, 1);
    genome[1000..2000].make_ascii_lowercase();
    let folder = compressed(&record(1, &genome));
    let line = |gene: usize| {
        let (start, count) = (random(gene, 1) % 4000, 1 + gene % 5);
        let sizes: Vec<_> = (0..count).map(|block| 1 + random(block, gene as u64) % 100).collect();
        let end = start + 100 * (count - 1) + sizes[count - 1];
        let sizes: String = sizes.iter().map(|size| format!("{size},")).collect();
        let starts: String = (0..count).map(|block| format!("{},", 100 * block)).collect();
        let columns = format!("g1\t{start}\t{end}\tgene {gene}\t0\t{}", ["+", "-"][gene % 2]);
        format!("{columns}\t{start}\t{end}\t0\t{count}\t{sizes}\t{starts}\n")
    };
    folder.write("12.bed", (0..60).map(line).collect::<String>().as_bytes());
    folder.bytes("cut -f1-6 12.bed >6.bed; cut -f1-3 12.bed >3.bed");
    for (bed, ours, theirs) in [
        ("12.bed", "--mark-strand sign --split", "-s -split"),
        ("12.bed", "--mark-strand sign", "-s"),
        ("6.bed", "--mark-strand sign --split", "-s -split"),
        ("3.bed", "", ""),
    ] {
        assert_eq!(
            folder.text(&format!("ssszip get a.fa.sssz --bed {bed} -n 0 --name {ours}")),
            folder.text(&format!("bedtools getfasta -fi a.fa -bed {bed} -name {theirs}"))
        );
    }
}

#[test]
fn a_seventh_column_may_name_the_file() {
    let folder = Folder::with(&[
        ("a.fa", b">chr\nAAAA\n"),
        ("b.fa", b">chr\nCCGG\n>own\nTT\n"),
        ("in.bed", b"chr\t0\t2\tx\t0\t-\tfile=b.fa\nown\t0\t2\ty\t0\t+\ta.fa\n"),
    ]);
    folder.bytes("ssszip create -q all.sssz a.fa b.fa");
    let get = "ssszip get all.sssz --bed in.bed";
    assert_eq!(folder.text(get), ">b.fa:chr:1-2/rc\nGG\n>own:1-2\nTT\n");
    assert_eq!(folder.text(&format!("{get} --each")), ">b.fa:chr:1-2/rc\nGG\n>b.fa:own:1-2\nTT\n");
    assert_eq!(folder.text(&format!("{get} --name | grep x")), ">x::b.fa:chr:0-2/rc\n");
    folder.says(&format!("{get} --file a.fa"), 1, "b.fa is not among the chosen files");
    folder.says(
        "sed s/b.fa/c.fa/ in.bed | ssszip get all.sssz --bed -",
        1,
        "no file is named c.fa",
    );
}
