//! Small annotated genomes, in each syntax.

use std::fmt::Write;

use crate::formats::ops::Syntax;
use crate::support::test_texts::{random_bases, random_bytes};

/// A codon for each of some amino acids, and its reverse complement.
const CODONS: [(char, &str, &str); 6] = [
    ('K', "AAA", "TTT"),
    ('F', "TTC", "GAA"),
    ('E', "GAG", "CTC"),
    ('L', "CTG", "CAG"),
    ('P', "CCA", "TGG"),
    ('I', "ATC", "GAT"),
];

pub struct SampleGene {
    start: usize,
    end: usize,
    reversed: bool,
    protein: String,
}

pub struct SampleGenome {
    pub bases: String,
    genes: Vec<SampleGene>,
}

impl SampleGenome {
    /// The same `genes` genes each time, after `lead` other bases.
    pub fn new(genes: usize, lead: usize) -> Self {
        let spacer = |len, seed| String::from_utf8(random_bases(len, seed)).unwrap();
        let mut genome = Self { bases: spacer(lead, 0), genes: Vec::new() };
        for gene in 0..genes {
            let codons = random_bytes(30 + gene * 7 % 90, CODONS.len(), gene as u64 + 1);
            let codons = codons.iter().map(|&codon| CODONS[usize::from(codon) % CODONS.len()]);
            let start = genome.bases.len() + 1;
            let reversed = gene % 3 == 1;
            // Each starts with GTG, which is read as M only there.
            genome.bases += &match reversed {
                false => {
                    format!("GTG{}TAA", codons.clone().map(|codon| codon.1).collect::<String>())
                }
                true => format!(
                    "TTA{}CAC",
                    codons.clone().rev().map(|codon| codon.2).collect::<String>()
                ),
            };
            let protein = ['M'].into_iter().chain(codons.map(|codon| codon.0)).collect();
            genome.genes.push(SampleGene { start, end: genome.bases.len(), reversed, protein });
            genome.bases += &spacer(gene * 5 % 40, gene as u64);
        }
        genome
    }

    /// The genome as a file, whose tags have this `stem`.
    pub fn file(&self, syntax: Syntax, stem: &str) -> Vec<u8> {
        match syntax {
            Syntax::GenBank | Syntax::Embl => self.flat(syntax == Syntax::Embl, stem),
            Syntax::Gff3 | Syntax::Gtf => self.gff(syntax == Syntax::Gtf, stem),
        }
        .into_bytes()
    }

    fn flat(&self, is_embl: bool, stem: &str) -> String {
        let len = self.bases.len();
        let mut file = match is_embl {
            true => format!(
                "ID   X1; SV 1; linear; DNA; STD; PRO; {len} BP.\nXX\nAC   X1;\nXX\nFH   Key             Location/Qualifiers\n"
            ),
            false => format!(
                "LOCUS       X1 {len} bp\nVERSION     X1.1\nFEATURES             Location/Qualifiers\n"
            ),
        };
        let margin = if is_embl { "FT   " } else { "     " };
        for (number, gene) in self.genes.iter().enumerate() {
            let SampleGene { start, end, protein, .. } = gene;
            let location = match (gene.reversed, number % 2) {
                (false, 0) => format!("{start}..{end}"),
                (false, _) => format!("join({start}..{},{}..{end})", start + 9, start + 10),
                (true, _) => format!("complement({start}..>{end})"),
            };
            let tag = format!("/locus_tag=\"{stem}_{:05}\"", 5 * number + 5);
            let product = format!(
                "/product=\"protein {number} of a family whose name is too long for one line\""
            );
            let translation = format!("/translation=\"{protein}\"");
            let qualifiers =
                [&tag[..], "/transl_table=11", "/odd=\"a\"", "/bare", &product, &translation];
            for (kind, qualifiers) in [("gene", &qualifiers[..1]), ("CDS", &qualifiers[..])] {
                writeln!(file, "{margin}{kind:16}{location}").unwrap();
                for line in qualifiers
                    .iter()
                    .flat_map(|text| text.as_bytes().chunks(58 + usize::from(is_embl)))
                {
                    writeln!(file, "{margin:21}{}", str::from_utf8(line).unwrap()).unwrap();
                }
            }
        }
        file += if is_embl { "SQ   Sequence\n" } else { "ORIGIN      \n" };
        for (number, line) in self.bases.to_lowercase().as_bytes().chunks(60).enumerate() {
            let groups =
                String::from_utf8(line.chunks(10).collect::<Vec<_>>().join(&b' ')).unwrap();
            match is_embl {
                true => writeln!(file, "     {groups:65}{:10}", 60 * number + line.len()).unwrap(),
                false => writeln!(file, "{:9} {groups}", 60 * number + 1).unwrap(),
            }
        }
        file + "//\n"
    }

    fn gff(&self, is_gtf: bool, stem: &str) -> String {
        let mut file = String::from(if is_gtf { "" } else { "##gff-version 3\n" });
        for (number, SampleGene { start, end, reversed, .. }) in self.genes.iter().enumerate() {
            let place = format!("{start}\t{end}\t.\t{}", if *reversed { '-' } else { '+' });
            let tag = format!("{stem}_{:05}", 5 * number + 5);
            let [of_gene, of_cds] = match is_gtf {
                true => [
                    format!("gene_id \"{tag}\"; gene_biotype \"coding\";"),
                    format!("gene_id \"{tag}\"; transcript_id \"{tag}\"; odd \"{number}\";"),
                ],
                false => [
                    format!("ID=gene-{tag};locus_tag={tag}"),
                    format!(
                        "Parent=gene-{tag};Name=WP_0{number:08}.1;protein_id=WP_0{number:08}.1"
                    ),
                ],
            };
            writeln!(file, "X1\tsome tool\tgene\t{place}\t.\t{of_gene}").unwrap();
            writeln!(file, "X1\tsome tool\tCDS\t{place}\t0\t{of_cds}").unwrap();
        }
        let lines = self.bases.as_bytes().chunks(60).collect::<Vec<_>>().join(&b'\n');
        file + "##FASTA\n>X1\n" + str::from_utf8(&lines).unwrap() + "\n"
    }
}
