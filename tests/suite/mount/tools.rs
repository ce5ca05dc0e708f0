//! Other programs give the same results through a mount as on the plain files.

use super::Place;
use crate::common::data::{bases, fasta, genomes, lines, random, record};
use crate::common::folder::Folder;

const INDEX_ALL: &str = "for file in in/*; do samtools faidx $file 2>/dev/null || true; done";

/// A few records, with the oddities of real files thrown in by chance.
fn odd_fasta(seed: u64) -> Vec<u8> {
    const ODDITIES: [&[u8]; 14] = [
        b"\n", b"\r\n", b"\r", b" ", b"\t", b"\x0b", b"\0", b"\xe9", b"\x7f", b">", b">g0\n", b";",
        b"@", b"--n",
    ];
    let mut throws = 0..;
    let mut dice = |sides: usize| random(throws.next().unwrap(), seed) % sides;
    let ending: &[u8] = if dice(4) == 0 { b"\r\n" } else { b"\n" };
    let mut file = Vec::new();
    for number in 0..1 + dice(3) {
        let header = format!(">g{}{}", dice(9), ["", " sample", "\tACGTACGT"][number]);
        file.extend([header.as_bytes(), ending].concat());
        file.extend(lines(&bases(dice(300), seed), [1, 7, 60, 999][dice(4)], ending));
    }
    for _ in 0..dice(3) {
        let line_starts = memchr::memchr_iter(b'\n', &file).map(|end| end + 1).chain([0]);
        let line_starts: Vec<_> = line_starts.collect();
        let at = [dice(file.len()), line_starts[dice(line_starts.len())], file.len()][dice(3)];
        let replaced = at..file.len().min(at + dice(2));
        file.splice(replaced, ODDITIES[dice(ODDITIES.len())].iter().copied());
    }
    file.truncate(file.len() - usize::from(dice(4) == 0));
    file
}

#[test]
#[ignore = "needs FUSE and samtools"]
fn each_index_is_that_of_samtools_and_is_missing_where_samtools_refuses() {
    let folder = Folder::with(&[
        ("in/wrapped.fa", &fasta(8, 300_000, 1)),
        ("in/one_line.fa", &[&b">long\n"[..], &bases(700_000, 2), b"\n>short\nACGT"].concat()),
    ]);
    (0..400).for_each(|seed| folder.write(&format!("in/{seed}.fa"), &odd_fasta(seed)));
    let place = Place(folder);
    place.bytes("ssszip create -1 split.sssz in; ssszip create -1 --format raw raw.sssz in");
    place.bytes(INDEX_ALL);
    let indexed: usize = place.text("ls in/*.fai | wc -l").trim().parse().unwrap();
    assert!((100..350).contains(&indexed), "{indexed}");
    for archive in ["split.sssz", "raw.sssz"] {
        // cp goes by the end of a file. diff trusts the size that it finds before it opens one.
        place.bytes(&format!("ssszip mount {archive} mnt; cp -r mnt/in copy; diff -r in copy"));
        place.bytes("diff -r in mnt/in; rm -r copy; fusermount3 -u mnt");
    }
}

#[test]
#[ignore = "needs FUSE, samtools, minimap2 and BLAST"]
fn samtools_minimap2_blast_grep_and_diff_find_no_difference() {
    let query = record(99, &genomes(6, 50_000, 3)[4][20_000..22_000]);
    let folder = Folder::with(&[("in/a.fa", &fasta(6, 50_000, 3)), ("query.fa", &query)]);
    let place = Place::mounted(folder, "ssszip create -1 a.sssz in");
    place.bytes(INDEX_ALL);
    place.bytes("diff -r in mnt/in");
    for command in [
        "samtools faidx FOLDER/a.fa g5:40000-41000 g0",
        "minimap2 -c FOLDER/a.fa query.fa",
        "makeblastdb -dbtype nucl -parse_seqids -in FOLDER/a.fa -out db >/dev/null; \
         blastdbcmd -db db -entry all; blastn -db db -query query.fa -outfmt 6; rm db.*",
        "grep -rhb GATTACA FOLDER",
    ] {
        // BLAST would otherwise report its use over the network.
        let command = format!("export BLAST_USAGE_REPORT=false; {command}");
        let [plain, mounted] =
            ["in", "mnt/in"].map(|at| place.text(&command.replace("FOLDER", at)));
        assert!(!plain.is_empty() && mounted == plain, "{command}");
    }
}
