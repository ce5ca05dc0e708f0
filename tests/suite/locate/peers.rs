//! Agreement with the real seqkit and edlib. Run these with `--ignored` where they are installed.

use super::mutated;
use crate::common::data::{bases, genomes, records, reverse_complement};
use crate::common::folder::Folder;

#[test]
#[ignore = "needs seqkit"]
fn locate_finds_what_seqkit_finds() {
    let mut genomes = genomes(8, 20_000, 1);
    let primer =
        |at: usize, len: usize| String::from_utf8(genomes[0][at..at + len].into()).unwrap();
    let plain =
        [primer(0, 20), primer(5000, 9), primer(19_976, 24), "GAATTCGAATTC".into()].join(",");
    let degenerate = format!("{}NRY{},GGWCC", primer(700, 4), primer(707, 3));
    genomes[2] = reverse_complement(&genomes[2]);
    genomes[3][4000..9000].make_ascii_lowercase();
    genomes[4].splice(90..90, b"GAATTC".repeat(9));
    let folder = Folder::with(&[("a.fa", &records(&genomes).concat())]);
    folder.bytes("ssszip -q a.fa");
    for (patterns, ours, theirs) in [
        (&plain, "", ""),
        (&plain, "-m 1", "-m 1"),
        (&plain, "-m 2", "-m 2"),
        (&degenerate, "", "-d"),
    ] {
        let rows = |line: String| folder.text(&format!("{line} | tail -n +2 | tr a-z A-Z | sort"));
        let found = rows(format!(
            "ssszip locate a.fa.sssz -p {patterns} {ours} --show-match | cut -f 2-6,8"
        ));
        assert_eq!(
            found,
            rows(format!("seqkit locate -i a.fa -p {patterns} {theirs} | cut -f 1,2,4-7"))
        );
        assert!(found.lines().count() > 20);
    }
}

#[test]
#[ignore = "needs edlib-aligner"]
fn locate_aligns_as_well_as_edlib() {
    let gene = bases(1000, 1);
    let copy = |count| {
        [bases(300, count), mutated(&gene, count as usize, true, count), bases(300, 1 + count)]
    };
    let copies = records(&Vec::from_iter((2..160).step_by(6).map(|count| copy(count).concat())));
    let query = [&b">gene\n"[..], &gene, b"\n"].concat();
    let folder = Folder::with(&[("a.fa", &copies.concat()), ("gene.fa", &query)]);
    let table = folder.text("ssszip -q a.fa; ssszip locate a.fa.sssz -f gene.fa --identity 90");
    let mut rows = table.lines().skip(1).map(|row| Vec::from_iter(row.split('\t'))).peekable();
    let mut hit_count = 0;
    for (number, copy) in copies.iter().enumerate() {
        folder.write("target.fa", copy);
        // A result is `#0: DISTANCE COUNT [ (START, END)... ]`, with an end that counts from 0.
        let printed = folder.text("edlib-aligner -m HW -k 100 gene.fa target.fa");
        let result = printed.lines().find_map(|line| line.strip_prefix("#0: "));
        let row = rows.next_if(|row| row[1] == format!("g{number}"));
        assert_eq!(
            row.as_ref().map(|row| row[6]),
            result.and_then(|result| result.split(' ').next())
        );
        if let Some((row, result)) = row.zip(result) {
            assert!(
                result.contains(&format!(", {})", row[5].parse::<u64>().unwrap() - 1)),
                "{result}"
            );
            hit_count += 1;
        }
    }
    assert_eq!(rows.next(), None);
    assert!(15 < hit_count && hit_count < copies.len());
}
