//! Records by their whole header.

use super::compressed;

const FASTA: &[u8] =
    b">a Peru 2021\r\nAAAC\r\n>b Chile 2021 \r\nCCCG\r\n>a Per\xfa\t2022:1\r\nGGGT\r\n>a\r\nTT\r\n";

#[test]
fn a_whole_header_tells_records_of_one_name_apart() {
    let folder = compressed(b">a one\nAAAC\n>a one more\nCCCG\n>a at:1-2\nGGGT\n>b x \r\nTT\r\n");
    for (region, printed) in [
        ("'a one more'", ">a one more\nCCCG\n"),
        ("'a one'", ">a one\nAAAC\n"),
        ("'a one more:3-4'", ">a one more:3-4\nCG\n"),
        ("'a at:1-2'", ">a at:1-2\nGGGT\n"),
        ("'b x' --each", ">a.fa:b x\nTT\n"),
    ] {
        assert_eq!(folder.text(&format!("ssszip get a.fa.sssz {region} 2>&1")), printed);
    }
    folder.refuses("ssszip get a.fa.sssz 'a two'", "no record matches a two");
}

#[test]
fn match_chooses_records_by_any_part_of_the_header() {
    let folder = compressed(FASTA);
    folder.bytes("ssszip -q --format raw a.fa -o raw.sssz");
    for (flags, printed) in [
        ("--match 'Per.\\s202[12]'", ">a AAAC >a GGGT"),
        ("--match '(?i)CHILE 2021$' --match '^a$'", ">b CCCG >a TT"),
        ("--match Peru --full-header -i -n 3", ">a/rc Peru 2021 GTT T"),
    ] {
        for archive in ["a.fa.sssz", "raw.sssz"] {
            let got = folder.text(&format!("ssszip get {archive} {flags} | xargs"));
            assert_eq!(got.trim_end(), printed);
        }
    }
    let list = "ssszip list --records a.fa.sssz --match";
    assert_eq!(folder.text(&format!("{list} 2021")), "a\t4\ta.fa\nb\t4\ta.fa\n");
    assert_eq!(folder.json(&format!("{list} Chile --json"))["records"][0]["name"], "b");
    assert_eq!(folder.text(&format!("{list} AAAC")), "");
}

#[test]
fn match_looks_in_all_files_or_in_those_chosen() {
    let folder = super::collection();
    let get = |flags| folder.text(&format!("ssszip get all.sssz --match ^same {flags} | xargs"));
    assert_eq!(get(""), ">same AAAACC >same GGGGTT >same CCCCAA\n");
    assert_eq!(get("--file in --each"), ">in/a.fa:same AAAACC >in/b.fa:same GGGGTT\n");
}

#[test]
fn match_sees_the_description_of_a_flat_record() {
    let flat = |name, place| {
        format!(
            "LOCUS       {name} 4 bp\nDEFINITION  Phage\n            from {place}.\nORIGIN\n        1 acgt\n//\n"
        )
    };
    let folder = compressed((flat("X1", "Peru") + &flat("X2", "Chile")).as_bytes());
    assert_eq!(folder.text("ssszip get a.fa.sssz --match 'Phage from Chile'"), ">X2\nACGT\n");
}

#[test]
fn no_match_and_wrong_usage_are_errors() {
    let folder = compressed(b">a one\nAC\n");
    folder.refuses("ssszip get a.fa.sssz --match two -o out", "no record's header matches");
    folder.says("ssszip get a.fa.sssz --match '('", 2, "unclosed group");
    folder.says("ssszip get a.fa.sssz --match one a:1-2", 2, "cannot be used with");
    folder.says("ssszip list a.fa.sssz --match one", 2, "--records");
}
