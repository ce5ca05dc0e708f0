//! Records in untidy files: where they start and end, and what they are called.

use crate::common::data::{bases, lines};
use crate::common::folder::Folder;

const FORMATS: [&str; 6] = ["auto", "raw", "fasta", "genbank", "gff", "protein"];

fn text_of(len: usize, seed: u64) -> String {
    String::from_utf8(bases(len, seed)).unwrap()
}

fn wrapped(sequence: &str) -> String {
    String::from_utf8(lines(sequence.as_bytes(), 60, b"\n")).unwrap()
}

/// A GenBank record of twelve bases, with the lines `topics` behind its first.
fn genbank(name: &str, topics: &str) -> String {
    format!(
        "LOCUS       {name} 12 bp    DNA     linear   BCT 01-JAN-2020\n{topics}\
         FEATURES             Location/Qualifiers\n     source          1..12\n\
         ORIGIN\n        1 ttgacattga ca\n//\n"
    )
}
const OF_GENBANK: &str = "TTGACATTGACA";

/// Checks that `content` has just these names and sequences, however it is split.
fn assert_records(content: &str, records: &[(&str, &str)]) {
    let folder = Folder::with(&[("a", content.as_bytes())]);
    let row = |(name, sequence): &(&str, &str)| format!("{name}\t{}\ta\n", sequence.len());
    let listing: String = records.iter().map(row).collect();
    for format in FORMATS {
        folder.bytes(&format!("ssszip -qf -1 --verify --format {format} a"));
        assert_eq!(folder.text("ssszip list --records a.sssz"), listing, "{format}");
        for (name, sequence) in records {
            let printed = folder.text(&format!("ssszip get -n 0 a.sssz '{name}' 2>&1"));
            assert_eq!(printed, format!(">{name}\n{sequence}\n"), "{format}");
        }
    }
}

#[test]
fn comments_are_no_bases() {
    let long = text_of(120, 1);
    let (front, back) = long.split_at(60);
    let content = format!(
        ">p\nGGAT\n# batch 2\nCC ; checked\nAA # twice\n\n==> q.fa <==\n\
         >q\n{front}#glued\n  # indented\n{back};glued\n"
    );
    assert_records(&content, &[("p", "GGATCCAA"), ("q", &long)]);
}

#[test]
fn files_without_a_last_line_end_may_be_joined() {
    for len in [5, 59, 60, 115, 120, 600, 611] {
        let sequence = text_of(len, 2);
        let body = wrapped(&sequence);
        let content = format!(">p\n{0}>q\n{0}>r more\n{0}", body.trim_end());
        assert_records(&content, &["p", "q", "r"].map(|name| (name, sequence.as_str())));
    }
    let [one, two] = ["ONE", "TWO"].map(|name| genbank(name, ""));
    let content = [one.trim_end(), two.trim_end(), ">p\nGGAT\n"].concat();
    assert_records(&content, &[("ONE", OF_GENBANK), ("TWO", OF_GENBANK), ("p", "GGAT")]);
}

#[test]
fn a_flat_file_may_be_glued_to_the_last_bases() {
    let embl =
        "ID   TWO; SV 1; linear; DNA; STD; PRO; 4 BP.\nSQ   Sequence 4 BP;\n     ggat  4\n//\n";
    for len in [3, 55, 60, 115, 611] {
        let sequence = text_of(len, 2);
        let body = wrapped(&sequence);
        let content = format!(">p\n{0}{1}>q\n{0}{embl}", body.trim_end(), genbank("ONE", ""));
        let records = [("p", &*sequence), ("ONE", OF_GENBANK), ("q", &sequence), ("TWO", "GGAT")];
        assert_records(&content, &records);
    }
}

#[test]
fn what_is_glued_to_a_long_line_may_lie_across_two_reads() {
    let sequence = text_of((96 << 10) - 6, 5);
    let content = format!(">p\n{sequence}{}", genbank("ONE", ""));
    assert_records(&content, &[("p", &sequence), ("ONE", OF_GENBANK)]);
    let content = format!(">p\n{sequence}>second\nGGAT\n");
    assert_records(&content, &[("p", &sequence), ("second", "GGAT")]);
}

#[test]
fn annotation_hides_no_record() {
    let sequence = text_of(600, 6);
    let numbered: String = (sequence.as_bytes().chunks(60).zip((1..).step_by(60)))
        .map(|(line, first)| {
            let groups = String::from_utf8(lines(line, 10, b" ")).unwrap();
            format!("{first:9} {}\n", groups.trim_end())
        })
        .collect();
    let flat = genbank("ONE", "").replace("        1 ttgacattga ca\n", &numbered);
    assert_records(&format!("\u{feff}{flat}"), &[("ONE", &sequence)]);

    let row = "chr\ttool\tgene\t1\t9\t.\t+\t.\tID=g1\n";
    assert_records(&format!("{row}>p {row}GGAT\n{row}"), &[("p", "GGAT")]);
    assert_records(&format!("{}{row}GGAT\n", flat.trim_end()), &[("ONE", &sequence)]);
    assert_records(&flat.replace("//\n", row), &[("ONE", &sequence)]);
}

#[test]
fn formats_may_follow_each_other_in_any_order() {
    let sequence = text_of(180, 3);
    let fasta = format!(">p\n{}", wrapped(&sequence));
    let row = "chr\ttool\tgene\t1\t9\t.\t+\t.\tID=g1;Name=g\n";
    let flat = genbank("ONE", "");
    let (of_fasta, of_flat) = (("p", sequence.as_str()), ("ONE", OF_GENBANK));
    assert_records(&[&fasta, &*flat].concat(), &[of_fasta, of_flat]);
    assert_records(&[&fasta, row, &flat, row].concat(), &[of_fasta, of_flat]);
    assert_records(&[row, &flat, &fasta, row].concat(), &[of_flat, of_fasta]);
}

#[test]
fn behind_much_prose_a_header_needs_its_sequence() {
    let prose = "Notes on the samples of this spring.\n".repeat(1500);
    let content = format!("{prose}> a quote\nand its answer\n>p\nGGAT\n>q\nMKV\n");
    assert_records(&content, &[("p", "GGAT"), ("q", "MKV")]);
    assert_records(&format!("{prose}{}", genbank("ONE", "")), &[("ONE", OF_GENBANK)]);
}

#[test]
fn a_first_record_is_found_behind_any_amount_of_text() {
    let prose = format!("{}\n", "Notes on the samples of this spring. ".repeat(30)).repeat(4000);
    let sequence = text_of(60, 7);
    assert_records(&format!("{prose}>p\n{sequence}\n"), &[("p", &sequence)]);
}

#[test]
fn a_search_in_each_file_finds_a_record_behind_any_amount_of_text() {
    let prose = format!("{}\n", "Notes on the samples of this spring. ".repeat(30)).repeat(4000);
    let record = format!(">p\n{}\n", text_of(60, 7));
    let folder = Folder::with(&[("a", record.as_bytes()), ("b", (prose + &record).as_bytes())]);
    folder.bytes("ssszip create -q --format raw all.sssz a b");
    assert_eq!(folder.text("ssszip get --each all.sssz p | grep '>'"), ">a:p\n>b:p\n");
}

#[test]
fn a_gff_file_that_is_glued_behind_a_blank_ends_the_record() {
    assert_records(">n\naat ##gff-version 3\nACGT\n", &[("n", "aat")]);
}

#[test]
fn a_name_that_runs_into_the_length_is_parted_from_it() {
    let run_in = |name| genbank(name, "").replacen(" 12 bp", "12 bp", 1);
    let names = ["NODE_1_length_12_cov_3.512", "a_very_long_scaffold_12", "contig12"];
    let content = [run_in(names[0]), run_in(names[1]), genbank(names[2], "")].concat();
    assert_records(&content, &names.map(|name| (name, OF_GENBANK)));

    let folder = Folder::with(&[("a.gbk", content.as_bytes())]);
    folder.write("a.fa", format!(">{}\n{OF_GENBANK}\n", names[1]).as_bytes());
    folder.bytes("ssszip create -q all.sssz a.fa a.gbk");
    let count = folder.text(&format!("ssszip get all.sssz --each {} | grep -c '>'", names[1]));
    assert_eq!(count, "2\n");
}

#[test]
fn a_second_name_is_found_however_late_it_comes() {
    let filler = "            AB000002 AB000003\n".repeat(40);
    let submitted = |name: &str, sequence: &str| {
        format!(
            "ID   XXX; SV XXX; linear; DNA; XXX; PRO; 4 BP.\nXX\nAC   XXX;\nXX\nAC * {name}\nXX\n\
             FH   Key             Location/Qualifiers\nSQ   Sequence 4 BP;\n     {sequence:70}    4\n//\n"
        )
    };
    let content = [
        genbank("ONE", &format!("ACCESSION   AB000001\n{filler}VERSION     AB000001.7\n")),
        genbank("TWO", &format!("DEFINITION  Long.\n{filler}\nVERSION     CD000001.2\n")),
        submitted("_first", "ggat"),
        submitted("_second", "ccta"),
    ];
    let folder = Folder::with(&[("a", content.concat().as_bytes())]);
    for format in FORMATS {
        folder.bytes(&format!("ssszip -qf -1 --format {format} a"));
        let printed = folder.text("ssszip get a.sssz AB000001.7 CD000001.2 _second | grep -v '>'");
        assert_eq!(printed, format!("{OF_GENBANK}\n{OF_GENBANK}\nCCTA\n"), "{format}");
    }
}

#[test]
fn what_cannot_be_bases_is_warned_of() {
    let long = wrapped(&text_of(300, 4));
    let content = format!(
        ">empty\n>digits\n1 GGAT\n>prose\n{long}second file\n{long}>reads\n{long}@r1\n\
         >protein\nMKVLE*\n>aligned\nGG--RY.n?\n\
         LOCUS       MAP 90 bp    DNA     linear   CON 01-JAN-2020\nCONTIG      join(A.1:1..90)\n//\n"
    );
    let folder = Folder::with(&[("a", content.as_bytes())]);
    for format in ["auto", "raw"] {
        folder.bytes(&format!("ssszip -qf --format {format} a"));
        for (name, warning) in [
            ("empty", "the record empty has no sequence"),
            ("MAP", "does not hold its bases"),
            ("digits", "holds \"1\""),
            ("prose", "holds \"e\""),
            ("reads -i", "cannot be a base"),
        ] {
            folder.says(&format!("ssszip get a.sssz {name}"), 0, warning);
        }
        assert_eq!(folder.says("ssszip get a.sssz protein aligned prose:1-300", 0, ""), "");
    }
}

#[test]
fn every_record_can_be_reached() {
    let content = b">flu/New York/1 \r\nAA\n>flu/New York/2\nCC\n>x\nGG\n>x\nTT\n>x\nAC\n>x#3\nAG\n>\nAT\n>\nCA\n";
    let folder = Folder::with(&[("a", content)]);
    folder.bytes("ssszip -q a");
    for (name, sequence) in [
        ("flu/New York/1", "AA"),
        ("flu/New York/2", "CC"),
        (">flu/New York/2 ", "CC"),
        ("flu/New York/2:2-2", "C"),
        ("flu/New#2", "CC"),
        ("x#2", "TT"),
        ("x#3", "AG"),
        ("#2", "CA"),
    ] {
        let printed = folder.text(&format!("ssszip get a.sssz '{name}' 2>&1"));
        assert_eq!(printed, format!(">{}\n{sequence}\n", name.trim_matches(['>', ' '])));
    }
    folder.says("ssszip get a.sssz x", 0, "x#2 gives another");
    for name in ["flu/New York", "x#1", "x#4"] {
        folder.refuses(&format!("ssszip get a.sssz '{name}'"), "no record matches");
    }
}
