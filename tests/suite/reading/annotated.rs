//! Records of GenBank, EMBL, GFF and protein files.

use crate::common::data::{bases, lines};
use crate::common::folder::Folder;

/// Lines of sixty bases in groups of ten, which `number` is given with the count before and after.
fn numbered(sequence: &[u8], number: fn(usize, usize, String) -> String) -> String {
    let lower = sequence.to_ascii_lowercase();
    let line = |(row, line): (usize, &[u8])| {
        let groups: Vec<_> = line.chunks(10).map(String::from_utf8_lossy).collect();
        number(60 * row, 60 * row + line.len(), groups.join(" "))
    };
    lower.chunks(60).enumerate().map(line).collect()
}

fn genbank(sequence: &[u8]) -> String {
    let len = sequence.len();
    let body = numbered(sequence, |before, _, groups| format!("{:9} {groups}\n", before + 1));
    format!(
        "LOCUS       PLASMID1 {len} bp    DNA     circular BCT 01-JAN-2020\n\
         DEFINITION  A plasmid,\n            complete.\nACCESSION   AB000001\nVERSION     AB000001.2\n\
         FEATURES             Location/Qualifiers\n     gene            1..9\n\
         {0:21}/note=\"longer\n{0:21}>9 bases\"\nORIGIN      \n{body}//\n\
         LOCUS       SCAFFOLD 9 bp    DNA     linear   CON 01-JAN-2020\nCONTIG      join(X.1:1..9)\n//\n",
        ""
    )
}

fn embl(sequence: &[u8]) -> String {
    let len = sequence.len();
    let body = numbered(sequence, |_, after, groups| format!("     {groups:65}{after:10}\n"));
    format!(
        "ID   X56734; SV 3; linear; DNA; STD; PLN; {len} BP.\nXX\nAC   X56734; S46826;\nXX\n\
         DE   A clover.\nXX\nFH   Key             Location/Qualifiers\nFT   gene            1..9\n\
         SQ   Sequence {len} BP;\n{body}//\n"
    )
}

fn gff(name: &str, sequence: &[u8]) -> String {
    let body = String::from_utf8(lines(sequence, 60, b"\n")).unwrap();
    let rows = format!("{name}\ttool\tgene\t1\t9\t.\t+\t.\tID=gene_1;note=a>b\n").repeat(400);
    format!("##gff-version 3\n{rows}##FASTA\n>{name}\n{body}")
}

#[test]
fn records_are_found_in_every_syntax_split_or_not() {
    let sequences = [1, 2, 3, 4].map(|seed| bases(40_000 + seed, seed as u64));
    let protein = "MKVLWAALLVTFLAGCQAKVEQAVETEPEPELRQQTEWQSGQRWELALGRFWDYLRWVQT*";
    let content = [
        gff("contig1", &sequences[0]),
        gff("contig2", &sequences[1]),
        genbank(&sequences[2]),
        embl(&sequences[3]),
        format!(">apoE\n{protein}\n"),
    ];
    let names =
        [("contig1", 0), ("contig2", 1), ("PLASMID1", 2), ("AB000001.2", 2), ("X56734.3", 3)];
    for (ending, format) in [("\n", "auto"), ("\r\n", "auto"), ("\n", "raw")] {
        let folder = Folder::with(&[("a", content.concat().replace('\n', ending).as_bytes())]);
        assert_eq!(
            folder.text(&format!(
                "ssszip -q --format {format} a; ssszip list --records a.sssz | cut -f1,2"
            )),
            "contig1\t40001\ncontig2\t40002\nPLASMID1\t40003\nSCAFFOLD\t0\nX56734\t40004\napoE\t61\n"
        );
        for (name, number) in names {
            let printed = folder
                .bytes(&format!("ssszip get a.sssz -n 0 {name} {name}:33333-33444 | grep -v '>'"));
            let sequence = &sequences[number][..];
            assert!(
                printed == [sequence, b"\n", &sequence[33_332..33_444], b"\n"].concat(),
                "{name}"
            );
        }
        assert_eq!(
            folder.text("ssszip get a.sssz --full-header PLASMID1:1-1 X56734:1-1 | grep '>'"),
            ">PLASMID1:1-1 A plasmid, complete\n>X56734:1-1 A clover\n"
        );
        assert_eq!(folder.text("ssszip get a.sssz apoE:59"), ">apoE:59\nQT*\n");
        let listed = folder.json("ssszip list --records --json a.sssz");
        assert_eq!(listed["records"][2]["accession"], "AB000001.2");
    }
}
