//! Lists and BED files, as people and their tools save them.

use super::compressed;

const FASTA: &[u8] = b">c\nAAGGCCTTACGT\n>id\nGGG\n";

#[test]
fn lists_may_be_packed() {
    let folder = compressed(FASTA);
    folder.bytes(r"printf 'c\t2\t6\n' | gzip >a.bed.gz; echo c:3-6 | gzip >regions");
    for flags in ["--bed a.bed.gz", "-r regions", "-r - <regions"] {
        assert_eq!(folder.text(&format!("ssszip get a.fa.sssz {flags}")), ">c:3-6\nGGCC\n");
    }
    folder
        .bytes("echo a.fa | gzip | ssszip create all --files-from -; ssszip -dc all | cmp - a.fa");
    folder.refuses("ssszip get a.fa.sssz -r <(head -c 20 regions)", "gzip data is damaged");
    folder.write("regions.xlsx", b"PK\x03\x04\x14\0\x06\0");
    folder.refuses("ssszip get a.fa.sssz -r regions.xlsx", "regions.xlsx: is zip data");
}

#[test]
fn a_list_may_be_a_table_of_one_column() {
    let folder = compressed(FASTA);
    for form in [
        "A \n\tB\t\n",
        "\"x\"\n\"1\" \"A\"\n\"2\" \"B\"\n",
        "\"\",\"wanted\"\n\"1\",\"A\"\n\"2\",\"B\"\n",
        ",0\n0,A\n1,B\n",
        "\tanything\n7\tA\n9\tB\n",
        "\u{feff}Sample_Name\r\nA\r\n\"\"\r\n\"B\"\r\n",
    ] {
        let filled = |a, b| form.replace('A', a).replace('B', b).into_bytes();
        folder.write("regions", &filled("c:3-6", "id"));
        let printed = folder.text("ssszip get a.fa.sssz -r regions");
        assert_eq!(printed, ">c:3-6\nGGCC\n>id\nGGG\n", "{form}");
        folder.write("list", &filled("a.fa", "regions"));
        folder.bytes("ssszip create -f all --files-from list");
        assert_eq!(folder.text("ssszip list all | cut -f 1"), "a.fa\nregions\n", "{form}");
    }
}

#[test]
fn a_first_line_that_may_be_a_name_is_no_title() {
    let folder = compressed(FASTA);
    let get = |first| format!(r"printf '{first}\nc:1-1\n' | ssszip get a.fa.sssz -r -");
    assert_eq!(folder.text(&get("id")), ">id\nGGG\n>c:1-1\nA\n");
    folder.says(&get("region"), 0, "region, is taken for a title");
    folder.says(&get("chr9"), 1, "no record matches chr9");
}

#[test]
fn bed_may_be_any_table_of_intervals() {
    let folder = compressed(FASTA);
    for table in [
        "c\t2.0\t6.0\nc\t8\t1e+01\tg\t0\t- \n",
        "\"V1\" \"V2\" \"V3\" \"V4\" \"V5\" \"V6\"\n\"1\" \"c\" 2 6 \"g h\" 0 \"*\"\n\"2\" \"c\" 8 10 NA 0 \"-\"\n",
        "\"\",\"chr\",\"start\",\"end\",\"strand\"\n\"1\",\"c\",2,6,\"+\"\n\"2\",\"c\",8,10,\"-\"\n",
        "\t0\t1\t2\t3\t4\t5\n0\tc\t2\t6\t\t\t\n1\tc\t8\t10\tg\t0\t-\n",
        "Gene;Strand;Contig;Start;Stop\r\na b c;+;c;2,0;6\r\n;;;;\r\ng;-;c;8;10\r\n",
        "chrom\tchromStart\tchromEnd\n c \t2\t6\nc\t8\t10\tg\t0\t-\n",
    ] {
        folder.write("a.bed", table.as_bytes());
        let printed = folder.text("ssszip get a.fa.sssz --bed a.bed");
        assert_eq!(printed, ">c:3-6\nGGCC\n>c:9-10/rc\nGT\n", "{table}");
    }
}

#[test]
fn a_doubtful_interval_is_refused() {
    let folder = compressed(FASTA);
    for (table, cause) in [
        ("c\t2.5\t6\n", "no whole number"),
        ("c\t-1\t6\n", "no whole number"),
        ("c\t1.000\t2.000\n", "thousands or decimals"),
        ("c\tNA\tNA\nc\t2\t6\n", "no number"),
        ("seqnames\tstart\tend\twidth\nc\t3\t6\t4\n", "counts from 1"),
        ("chr\tstart\tend\n1\t5\t100\t200\n", "one title too few"),
    ] {
        folder.write("a.bed", table.as_bytes());
        folder.refuses("ssszip get a.fa.sssz --bed a.bed", cause);
    }
}
