use proptest::prelude::*;

use super::sync::Strands;
use super::*;
use crate::support::memory::Memory;
use crate::support::test_texts::{any_text, random_bases};
use crate::text::Text;
use crate::text::phrase::{Phrase, Source};
use crate::text::strand::{complement, reverse_complement};
use crate::text::substitution::{Substitution, TRANSITION, changed, suit, within};

#[derive(Clone, Copy)]
struct Setup {
    tau: usize,
    alphabet: Alphabet,
    chunk_len: usize,
    batch: usize,
    ring_len: usize,
}

const BASES: Setup =
    Setup { tau: 512, alphabet: Alphabet::Bases, chunk_len: 15_000, batch: 2, ring_len: 0 };

/// Parses the text, and checks every phrase and the store against it.
fn parse(text: &[u8], setup: Setup) -> Vec<Phrase> {
    let Setup { alphabet, .. } = setup;
    let memory = Memory::unlimited();
    let strands = if alphabet == Alphabet::Bases { Strands::Both } else { Strands::One };
    let sampling = Sampling { tau: strands.fit(setup.tau), strands, thinning: 1, first_doubled: 3 };
    let literal_price = 2 * BIT;
    let tuning = Tuning {
        literal_price,
        alphabet,
        index_gaps: true,
        recent_sources: 8,
        reverses: true,
        substitutes: alphabet == Alphabet::Bases,
    };
    let mut matcher = Matcher::new(Text::new(&memory), setup.ring_len, &memory);
    let mut phrases = Vec::new();
    let mut substitutions = Vec::new();
    for batch in text.chunks(setup.chunk_len).collect::<Vec<_>>().chunks(setup.batch) {
        let mut rungs: Vec<_> = batch.iter().map(|chunk| Rungs::new(chunk, sampling)).collect();
        let covers = matcher.cover(batch, &mut rungs).unwrap();
        let tunings = vec![tuning; batch.len()];
        for found in matcher.parse(&rungs, &covers, &tunings, |_, _, found, _| Ok(found)).unwrap() {
            phrases.extend(found.phrases);
            substitutions.extend(found.substitutions);
        }
    }
    assert!(phrases.is_sorted_by(|a, b| a.end() <= b.start));
    for phrase in &phrases {
        assert!(phrase.is_sound());
        assert!(suit(within(&substitutions, phrase.start..phrase.end()), phrase, 0));
        for at in phrase.start..phrase.end() {
            let expected = match phrase.source {
                Source::Forward { distance } => text[at - distance],
                Source::Reverse { mirror } => complement(text[mirror - 1 - at]),
                Source::Fill(byte) => byte,
            };
            let change = within(&substitutions, at..at + 1).first().map_or(0, |own| own.change());
            assert_eq!(text[at], changed(expected, change));
        }
    }
    let mut stored = vec![0; text.len()];
    matcher.into_text().unwrap().read(0, &mut stored);
    assert!(stored == text);
    phrases
}

fn literal_count(text: &[u8]) -> usize {
    text.len() - parse(text, BASES).iter().map(|phrase| phrase.len).sum::<usize>()
}

proptest! {
    #[test]
    fn phrases_are_true_and_the_same_in_any_batches_and_ring(
        text in any_text(3000),
        tau in 8..64usize,
        chunk_len in 100..2000usize,
        ring_len in 0..4000usize,
    ) {
        let base = |&byte: &u8| b"ATCGNRY"[usize::from(byte) % 7];
        let mut bases: Vec<u8> = text.iter().map(base).collect();
        bases.extend_from_within(..);
        reverse_complement(&mut bases[text.len()..]);
        for (text, alphabet) in
            [(&text, Alphabet::Bytes), (&text, Alphabet::Residues), (&bases, Alphabet::Bases)]
        {
            let setup = Setup { tau, alphabet, chunk_len, batch: 1, ring_len };
            let at_once = Setup { batch: 100, ring_len: 10_000, ..setup };
            prop_assert_eq!(parse(text, setup), parse(text, at_once));
        }
    }
}

#[test]
fn a_match_carries_across_substitutions_and_indels_on_either_strand() {
    let original = random_bases(20_000, 1);
    let mut mutant = original.clone();
    for at in (100..19_000).step_by(90).rev() {
        match at / 90 % 3 {
            0 => mutant[at] = b'R',
            1 => mutant.insert(at, b'A'),
            _ => drop(mutant.drain(at..at + 3)),
        }
    }
    assert!(literal_count(&[&original[..], &mutant].concat()) < 20_300);
    reverse_complement(&mut mutant);
    assert!(literal_count(&[&original[..], &mutant].concat()) < 20_300);
}

#[test]
fn a_gene_whose_every_codon_differs_is_one_phrase_on_either_strand() {
    let gene = random_bases(3000, 1);
    let mut relative = gene.clone();
    relative.iter_mut().skip(1).step_by(3).for_each(|base| *base = changed(*base, TRANSITION));
    for _ in 0..2 {
        let text = [&gene[..], &random_bases(777, 2), &relative].concat();
        let phrases = parse(&text, BASES);
        assert!(phrases.len() == 1 && phrases[0].len > 2980, "{phrases:?}");
        reverse_complement(&mut relative);
    }
}

#[test]
fn a_phrase_is_dropped_with_all_of_its_substitutions() {
    let phrase = |start| Phrase { start, len: 10, source: Source::Forward { distance: 10 } };
    let whole = Alignment {
        phrases: [10, 20, 30].map(phrase).into(),
        substitutions: [12, 21, 29, 30].map(|position| Substitution::new(position, 1)).into(),
    };
    for (limits, kept) in [((3, 4), (3, 4)), ((2, 4), (2, 3)), ((3, 3), (2, 3)), ((3, 2), (1, 1))] {
        let mut alignment = whole.clone();
        alignment.truncate(limits.0, limits.1);
        assert_eq!((alignment.phrases.len(), alignment.substitutions.len()), kept);
    }
}

#[test]
fn a_run_within_novel_text_is_a_fill() {
    let text = [random_bases(500, 1), vec![b'N'; 100], random_bases(5000, 2)].concat();
    let expected = Phrase { start: 500, len: 100, source: Source::Fill(b'N') };
    assert_eq!(parse(&text, BASES), [expected]);
}

#[test]
fn the_closest_relative_is_found_far_back_and_on_the_other_strand() {
    const LEN: usize = 30_000;
    let ancestor = random_bases(LEN, 1);
    let descendant = |number: usize| {
        let mut genome = ancestor.clone();
        (number * 17..LEN).step_by(1500).for_each(|at| genome[at] = complement(genome[at]));
        genome
    };
    let mut text: Vec<u8> = (1..40).flat_map(descendant).collect();
    let start = text.len();
    text.extend(descendant(3));
    reverse_complement(&mut text[start..]);
    let last = *parse(&text, Setup { chunk_len: LEN, ..BASES }).last().unwrap();
    assert_eq!(
        last,
        Phrase { start, len: LEN, source: Source::Reverse { mirror: start + 3 * LEN } }
    );
}
