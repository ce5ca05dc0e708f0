//! Agreement with the real samtools. Run these with `--ignored` where it is installed.

use super::compressed;
use crate::common::data::{fasta, genomes, lines, random_bytes, records, reverse_complement};
use crate::common::folder::Folder;

#[test]
#[ignore = "needs samtools"]
fn get_prints_what_faidx_prints() {
    let letter = |byte: u8| b"ACGTUNRYKMSWBDHVacgtunrykmswbdhv-*."[usize::from(byte)];
    let letters: Vec<_> = random_bytes(3000, 35, 1).into_iter().map(letter).collect();
    let body = lines(&letters, 77, b"\n");
    let folder = compressed(&[b">a one\n", &*body, b">b:7\nACGGT\n>{z}\nAAC\n"].concat());
    let regions = "a a: a:0 a:-5 a:2995- a:1-0 a:3001 a:2990-1g a:1.5-3.7 a:1e1-1.2E2 a:1,0-1,2 \
                   a:+5-+7 a:.5k-1K {a}:3-200 b:7 b:7:2 {b:7}:2-3 {{z}}";
    folder.write("regions", regions.replace(' ', "\n").as_bytes());
    for options in ["", "-i -n 7", "--mark-strand sign", "-i --mark-strand custom,f,r", "a:5-9"] {
        assert_eq!(
            folder.text(&format!("ssszip get a.fa.sssz -r regions {options}")),
            folder.text(&format!("samtools faidx a.fa -r regions {options}"))
        );
    }
}

#[test]
#[ignore = "needs samtools"]
fn samtools_indexes_what_is_extracted_with_gzip() {
    let folder = Folder::with(&[("a.fa", &fasta(8, 90_000, 2))]);
    folder.bytes("ssszip create -q all.sssz a.fa; ssszip extract -q --gzip all.sssz");
    let printed = folder.text("samtools faidx a.fa.gz g7:70000-70100 2>&1");
    assert_eq!(printed, folder.text("ssszip get all.sssz g7:70000-70100"));
}

#[test]
#[ignore = "needs samtools and bgzip"]
fn get_prints_what_samtools_prints() {
    let mut genomes = genomes(4, 150_000, 4);
    genomes[1][500..90_000].make_ascii_lowercase();
    genomes[2] = reverse_complement(&genomes[2]);
    genomes[3].splice(70..70, *b"---*..");
    let odd = b">HLA:01\tnote\r\nACGTAC\r\nGT\r\n>g0 again\nTTTT\n>last\nACGU";
    let folder = Folder::with(&[("a.fa", &[&records(&genomes).concat()[..], odd].concat())]);
    folder.bytes("ssszip a.fa; bgzip -c a.fa >b.fa.gz; ssszip create b.sssz b.fa.gz");
    let regions = "g0 g1 g2 g3 last HLA:01 HLA:01:2-7 {HLA:01}:3 g1:1-60 g1:61-121 \
                   g2:70,000-140,001 g3:65-80 \
                   g0:149000 g0:149000- g0:-100 g0:7-7 \
                   g1:149900-999999 g1:999999-9999999 g2:1k-2k";
    let expected = folder.text(&format!("samtools faidx a.fa {regions}"));
    for archive in ["a.fa.sssz", "b.sssz"] {
        assert!(folder.text(&format!("ssszip get {archive} {regions}")) == expected);
    }
}
