//! The flags, the outputs and the refusals of `ssszip locate`.

use serde_json::json;

use crate::common::data::{bases, record};
use crate::common::folder::Folder;

const HEADER: &str = "file\trecord\tquery\tstrand\tstart\tend\tdifferences\n";

/// all.sssz has GATTACAGG in a.fa, its other strand with a substitution in c.fa, and an empty file.
fn collection() -> Folder {
    let folder = Folder::with(&[
        ("a.fa", b">one first\nCCGATT\nacaggTT\n"),
        ("b.fa", b""),
        ("c.fa", b">two\nTTTTT\n>three\nACCTGAAATCA\n"),
        ("d.fa", b">four\nGGGGGGGGGGGG\n"),
    ]);
    folder.bytes("ssszip create -q all.sssz a.fa b.fa c.fa d.fa");
    folder
}

#[test]
fn a_table_counts_from_one_on_the_forward_strand() {
    let folder = collection();
    let exact = "a.fa\tone\tgauuacagg\t+\t3\t11\t0\n";
    assert_eq!(folder.text("ssszip locate all.sssz -p gauuacagg"), format!("{HEADER}{exact}"));
    assert_eq!(folder.text("ssszip locate all.sssz -p CGCGCGCG"), HEADER);
    let shown = folder.text("ssszip locate all.sssz -p GATTACAGG -m 1 --show-match | cut -f 1,4-");
    let rows = "a.fa\t+\t3\t11\t0\tGATTACAGG\nc.fa\t-\t2\t10\t1\tGATTTCAGG\n";
    assert_eq!(shown, format!("file\tstrand\tstart\tend\tdifferences\tmatch\n{rows}"));
}

#[test]
fn get_reads_the_bed_back() {
    let line = "ssszip locate all.sssz -p GATTWCAGG --bed | tee hits | ssszip get all.sssz --bed -";
    let folder = collection();
    assert_eq!(folder.text(line), ">one:3-11\nGATTacagg\n>three:2-10/rc\nGATTTCAGG\n");
    assert_eq!(folder.text("tail -n 1 hits"), "three\t1\t10\tGATTWCAGG\t0\t-\n");
}

#[test]
fn get_reads_the_bed_back_where_names_repeat() {
    let folder = Folder::with(&[
        ("a.fa", b">c one\nCCCCCCCCCCCC\n>d\nTT\n>c two\nTGATTACAGG\n>c\nGATTCCAGG\n"),
        ("b b.fa", b">c\nCCTGAAATCAAA\n"),
    ]);
    folder.bytes("ssszip create -q all.sssz *.fa; tar -cf x.tar *.fa; ssszip -q x.tar");
    for archive in ["all.sssz", "x.tar.sssz"] {
        let round_trip = |flags: &str| {
            let locate = format!("ssszip locate -q {archive} -p GATTNCAGG --bed {flags}");
            folder.text(&format!("{locate} | tee hits | ssszip get -q {archive} --bed - {flags}"))
        };
        let of_both = ">a.fa:c#2:2-10\nGATTACAGG\n>a.fa:c#3:1-9\nGATTCCAGG\n\
                       >b b.fa:c:1-9/rc\nGATTTCAGG\n";
        assert_eq!(round_trip(""), of_both);
        assert_eq!(folder.text("tail -n 1 hits"), "c\t0\t9\tGATTNCAGG\t0\t-\tfile=b b.fa\n");
        assert_eq!(round_trip("--file a.fa"), ">c#2:2-10\nGATTACAGG\n>c#3:1-9\nGATTCCAGG\n");
    }
}

/// Locates GATTNCAGG in all.sssz, and gets the hits.
const ROUND_TRIP: &str =
    "ssszip locate -q all.sssz -p GATTNCAGG --bed | ssszip get -q all.sssz --bed - | grep -v '>'";

#[test]
fn each_of_many_records_with_one_name_is_read_back() {
    let hit = |number: usize| format!("GATT{}CAGG\n", ["A", "C", "G"][number % 3]);
    let name = |number: usize| ["north", "south"][number % 7 % 2];
    let record = |number| format!(">{} x{number}\n{}", name(number), hit(number));
    let folder = Folder::with(&[("all", String::from_iter((0..3000).map(record)).as_bytes())]);
    folder.bytes("ssszip -q all");
    assert!(folder.text(ROUND_TRIP) == String::from_iter((0..3000).map(hit)));
}

#[test]
fn odd_names_are_read_back() {
    for name in [&b"x"[..], b"caf\xe9", b"#x", b""] {
        let content =
            [b">", name, b"\nGATTACAGG\n>", name, b"\nGATTCCAGG\n>", name, b"#2\nGATTGCAGG\n"];
        let folder = Folder::with(&[("all", &content.concat())]);
        folder.bytes("ssszip -q all");
        assert_eq!(folder.text(ROUND_TRIP), "GATTACAGG\nGATTCCAGG\nGATTGCAGG\n", "{name:?}");
    }
}

#[test]
fn a_line_that_could_mean_two_files_of_one_name_is_refused() {
    let folder = Folder::with(&[("c.fa", b">x\nGATTACAGG\n>member\nGATTCCAGG\n")]);
    folder.bytes("tar -cf b.tar c.fa; printf '>x\\nAGATTGCAGG\\n' >c.fa; ssszip create -q all.sssz c.fa b.tar");
    folder.bytes("ssszip locate all.sssz -p GATTNCAGG --bed >hits");
    folder.says(
        "ssszip get all.sssz --bed hits >out",
        1,
        "x is in several files with the name c.fa",
    );
    assert_eq!(folder.read("out"), b">c.fa:member:1-9\nGATTCCAGG\n");
}

#[test]
fn json_has_the_columns_of_the_table() {
    let folder = collection();
    let hit = json!({"file": "c.fa", "record": "three", "query": "GATTTC", "strand": "-",
        "start": 5, "end": 10, "differences": 0, "match": "GATTTC"});
    let found = folder.json("ssszip locate all.sssz -p GATTTC --json --show-match");
    assert_eq!(found, json!({"hits": [hit]}));
    assert_eq!(folder.json("ssszip locate all.sssz -p CGCGCG --json"), json!({"hits": []}));
    let two = folder.json("ssszip locate all.sssz -p GATTWC --json");
    assert_eq!(two["hits"].as_array().unwrap().len(), 2);
}

#[test]
fn files_are_listed_counted_and_chosen() {
    let folder = collection();
    let locate = |flags: &str| folder.text(&format!("ssszip locate all.sssz -p GATT,TTTT {flags}"));
    assert_eq!(locate("--files-with-matches"), "a.fa\nc.fa\n");
    assert_eq!(locate("-l --file '[b-d].fa'"), "c.fa\n");
    let rows = "a.fa\t1\t0\nb.fa\t0\t0\nc.fa\t1\t2\nd.fa\t0\t0\n";
    assert_eq!(locate("--matrix"), format!("file\tGATT\tTTTT\n{rows}"));
    assert_eq!(
        locate("--matrix --file d.fa --file c.fa"),
        "file\tGATT\tTTTT\nc.fa\t1\t2\nd.fa\t0\t0\n"
    );
    folder.refuses("ssszip locate all.sssz -p GATT --file e.fa", "no file is named e.fa");
}

#[test]
fn a_member_of_a_tar_file_counts_as_a_file() {
    let folder = collection();
    folder.bytes("tar -cf x.tar a.fa b.fa c.fa; ssszip create -q tar.sssz x.tar d.fa");
    let matrix =
        |archive| folder.text(&format!("ssszip locate {archive} -p GATT,GGGG --matrix | sort"));
    assert_eq!(matrix("tar.sssz"), matrix("all.sssz"));
    assert_eq!(folder.text("ssszip locate tar.sssz -p GATT -l --file c.fa"), "c.fa\n");
}

#[test]
fn a_hard_link_has_the_hits_of_its_target_and_an_updated_member_only_its_new_ones() {
    let folder = collection();
    folder.bytes("ln a.fa link.fa; tar -cf x.tar a.fa c.fa link.fa");
    folder.bytes("cp d.fa c.fa; tar -rf x.tar c.fa; ssszip create -q tar.sssz x.tar");
    let locate = |flags: &str| folder.text(&format!("ssszip locate tar.sssz -p ATT,GGGG {flags}"));
    assert_eq!(locate("-l"), "a.fa\nlink.fa\nc.fa\n");
    assert_eq!(locate("--matrix"), "file\tATT\tGGGG\na.fa\t1\t0\nlink.fa\t1\t0\nc.fa\t0\t9\n");
    assert_eq!(locate("--file link.fa | cut -f 1"), "file\nlink.fa\n");
}

#[test]
fn queries_come_from_fasta_as_people_save_it() {
    let folder = collection();
    folder.write("q.fa", b"\xef\xbb\xbf>p1 forward\r\nGATT\r\nacag \r\n\r\n;note\r\n>p2\r\nGATTTC");
    for source in ["-f q.fa", "-f - <q.fa", "-f <(gzip -c q.fa)"] {
        let found = folder.text(&format!("ssszip locate all.sssz --bed {source} | cut -f 1,4"));
        assert_eq!(found, "one\tp1\nthree\tp2\n");
    }
    for (content, words) in [
        ("GATTACA\n", "q.fa: queries must be FASTA"),
        ("\n", "q.fa: there is no query"),
        (">a\n>b\nACGT\n", "q.fa: the query \"a\" is empty"),
    ] {
        folder.write("q.fa", content.as_bytes());
        folder.refuses("ssszip locate all.sssz -f q.fa", words);
    }
}

#[test]
fn a_protein_that_could_be_bases_gets_a_warning() {
    let folder = Folder::with(&[("p.faa", b">p\nMKRSHHHHHHELVISLIVESQPF*\n")]);
    folder.bytes("ssszip -q p.faa");
    assert_eq!(folder.text("ssszip locate p.faa.sssz -p elvis --bed"), "p\t10\t15\telvis\t0\t+\n");
    folder.says("ssszip locate p.faa.sssz -p MKRSHH", 0, "could be a protein");
    assert_eq!(folder.text("ssszip locate p.faa.sssz -p MKRSHH --protein -l"), "p.faa\n");
}

#[test]
fn a_bad_query_is_refused_with_its_limit_before_the_archive_is_opened() {
    let folder = Folder::with(&[("long.fa", &record(1, &bases(100_001, 1)))]);
    for (flags, words) in [
        ("-p ''", "is empty"),
        ("-p NNNN", "no letter but N"),
        ("-p ACGT-ACGT", "has \"-\", which is no letter"),
        ("-p ACGTACGTIACGT", "I is no IUPAC code"),
        ("-p ACGTACGTACGTNNN -m 4", "too loose with 4 differences: its limit is 3"),
        ("-p ACGTACGTACGT --identity 89.9", "from 90 to 100"),
        ("-p ACGTACGTACGT --identity nan", "from 90 to 100"),
        ("-f long.fa", "100001 letters, and the limit is 100000"),
    ] {
        folder.refuses(&format!("ssszip locate missing.sssz {flags}"), words);
    }
    for flags in ["", "-p A -m 1 --identity 95", "-p A --bed --json", "-p A --matrix --show-match"]
    {
        folder.says(&format!("ssszip locate missing.sssz {flags}"), 2, "error");
    }
}

#[test]
fn the_output_is_bounded_and_overwrites_nothing() {
    let folder = Folder::with(&[("a.fa", &record(1, &[b'A'; 5000]))]);
    folder.bytes("ssszip -q a.fa");
    let locate = "ssszip locate a.fa.sssz -p AAAA";
    folder.says(&format!("{locate} --max-output 1000 >hits"), 1, "output limit of 1000 bytes");
    assert!((970..=1000).contains(&folder.read("hits").len()));
    folder.refuses(&format!("{locate} -o hits"), "hits");
    folder.refuses(&format!("{locate} -o a.fa.sssz --force"), "the output is the input");
    assert_eq!(folder.text(&format!("{locate} -o hits --force --bed; grep -c + hits")), "4997\n");
}

#[test]
fn an_archive_without_records_says_so_and_a_damaged_one_fails() {
    let folder = Folder::with(&[("a.txt", b"GATTACA\n"), ("a.fa", &record(1, &bases(9000, 1)))]);
    folder.bytes("ssszip -q a.txt a.fa");
    folder.says("ssszip locate a.txt.sssz -p GATT", 0, "no FASTA, GenBank or EMBL record");
    let mut archive = folder.read("a.fa.sssz");
    archive[1000] ^= 1;
    folder.write("a.fa.sssz", &archive);
    folder.says("ssszip locate a.fa.sssz -p GATT", 1, "damaged");
}

#[test]
fn like_queries_on_like_windows_each_get_their_own_answer() {
    let fasta = b">r1\nTTTTTTCGATCCTCATAGCTATTTTT\n>r2\nTTTTTTGGATCCTCGTAGCTATTTTT\n";
    let folder = Folder::with(&[("a.fa", fasta)]);
    let queries = "CCCCCCGGGGGACC,GATCCTCATAGCTA,GATCCTCGTAGCTC";
    let line = format!("ssszip -q a.fa; ssszip locate a.fa.sssz --identity 90 -p {queries}");
    let rows = "r1\tGATCCTCATAGCTA\t0\nr2\tGATCCTCATAGCTA\t1\nr2\tGATCCTCGTAGCTC\t1\n";
    assert_eq!(folder.text(&format!("{line} | tail -n +2 | cut -f 2,3,7 | sort")), rows);
}

#[test]
fn a_base_file_from_a_pipe_is_read_once() {
    let genome = bases(300_000, 7);
    let fasta = record(1, &genome);
    let folder = Folder::with(&[("old.fa", &fasta), ("new.fa", &fasta)]);
    folder.bytes("tar -cf new.tar new.fa; ssszip -q new.tar --base old.fa");
    let primer = String::from_utf8_lossy(&genome[1000..1024]);
    let line = format!("ssszip locate new.tar.sssz -T 2 --base <(cat old.fa) -p {primer} --bed");
    assert_eq!(folder.text(&format!("{line} | cut -f 1-3")), "g1\t1000\t1024\n");
}
