//! Collections whose genomes differ in many bases, or in the same ones again and again.

use ssszip::{Archive, Options};

use crate::common::data::{bases, random, records, reverse_complement, round_trip, size};

fn transition(base: u8) -> u8 {
    b"GTAC"[b"ACGT".iter().position(|&known| known == base).unwrap()]
}

/// Genomes of which each has a transition in every second codon of the one before, and lies on the
/// other strand.
fn distant_relatives(count: usize, len: usize) -> Vec<Vec<u8>> {
    let mut genomes = vec![bases(len, 1)];
    for number in 1..count {
        let mut genome = genomes[number - 1].clone();
        let struck = (1..len).step_by(3).filter(|&at| random(at, number as u64).is_multiple_of(2));
        struck.for_each(|at| genome[at] = transition(genome[at]));
        genomes.push(reverse_complement(&genome));
    }
    genomes
}

#[test]
fn a_distant_relative_costs_little_more_than_a_bit_for_each_codon() {
    const LEN: usize = 150_000;
    let records = records(&distant_relatives(2, LEN));
    let added = size(&records.concat()) - size(&records[0]);
    assert!(8 * added < LEN / 3 * 115 / 100, "{added}");
}

#[test]
fn a_substitution_costs_less_in_a_column_that_had_one_before() {
    const LEN: usize = 30_000;
    let ancestor = bases(LEN, 1);
    let collection = |sites: usize| {
        let genome = |number: usize| {
            let mut genome = ancestor.clone();
            for change in 0..6 {
                let at = random(random(6 * number + change, 2) % sites, 3) % LEN;
                genome[at] = transition(ancestor[at]);
            }
            genome.drain(..number % 50);
            genome
        };
        records(&(0..600).map(genome).collect::<Vec<_>>()).concat()
    };
    let first = LEN / 4;
    let (anywhere, recurring) = (size(&collection(LEN)) - first, size(&collection(300)) - first);
    assert!(recurring < anywhere * 3 / 4, "{recurring} against {anywhere}");
}

#[test]
fn any_range_of_distant_relatives_reads_as_it_was() {
    let content = records(&distant_relatives(9, 30_000)).concat();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("all.sssz");
    for level in [6, 9] {
        std::fs::write(&path, round_trip(&content, &Options::new().level(level))).unwrap();
        let archive = Archive::open(&path, &Options::new()).unwrap();
        // The first reads follow phrases, and the later ones come from the balanced text.
        for number in 0..200 {
            let start = random(number, 1) % (content.len() - 3000);
            let range = start..start + random(number, 2) % 3000;
            let mut read = Vec::new();
            archive
                .write_ranges(
                    std::slice::from_ref(&(range.start as u64..range.end as u64)),
                    &mut read,
                )
                .unwrap();
            assert!(read == content[range]);
        }
    }
}
