use proptest::prelude::*;

use super::sync::Strands;
use super::*;
use crate::support::memory::Memory;
use crate::support::test_texts::{any_text, random_bases, random_bytes};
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
    let sampling = Sampling {
        tau: strands.fit(setup.tau),
        strands,
        first_rank: (setup.tau / 128).max(1).ilog2(),
        thinning: 1,
        first_doubled: 2,
        min_sampled_gap: 32,
    };
    let literal_price = 2 * BIT;
    let tuning = Tuning {
        literal_price,
        alphabet,
        index_gaps: true,
        recent_sources: 8,
        is_thorough: false,
        reverses: true,
        substitutes: alphabet == Alphabet::Bases,
    };
    let mut matcher = Matcher::new(Text::new(&memory), sampling, setup.ring_len, &memory);
    let mut phrases = Vec::new();
    let mut substitutions = Vec::new();
    for batch in text.chunks(setup.chunk_len).collect::<Vec<_>>().chunks(setup.batch) {
        let rungs = batch.iter().map(|chunk| Rungs::upper(chunk, sampling)).collect();
        let covered = matcher.cover(batch, rungs).unwrap();
        let tunings = vec![tuning; batch.len()];
        for found in matcher.parse(&covered, &tunings, |_, _, found, _| Ok(found)).unwrap() {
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

/// A copy of `original` with a substitution at every `spacing` bases from `first` on.
fn mutant_of(original: &[u8], first: usize, spacing: usize) -> Vec<u8> {
    let mut mutant = original.to_vec();
    mutant.iter_mut().skip(first).step_by(spacing).for_each(|base| *base = complement(*base));
    mutant
}

fn phrases_from(start: usize, text: &[u8], setup: Setup) -> Vec<Phrase> {
    parse(text, setup).into_iter().filter(|phrase| phrase.end() > start).collect()
}

const LONG_CHUNKS: Setup = Setup { tau: 256, chunk_len: 1 << 20, ..BASES };

#[test]
fn a_copy_that_still_holds_gives_way_to_a_much_better_relative() {
    let ancestor = random_bases(100_000, 1);
    let near = [&ancestor[..40_000], &mutant_of(&ancestor[40_000..], 0, 300)].concat();
    // The latest relative is the better one at first, and would go on with substitutions.
    let text = [&mutant_of(&near, 7, 40_000)[..], &ancestor, &near].concat();
    let last = *phrases_from(200_000, &text, LONG_CHUNKS).last().unwrap();
    assert_eq!(last.source, Source::Forward { distance: 200_000 });
    assert!(last.start < 241_000 && last.end() == text.len(), "{last:?}");
}

#[test]
fn a_source_that_changes_every_few_kilobytes_is_followed_on_either_strand() {
    let original = random_bases(200_000, 1);
    for piece_len in [900, 3000, 7000] {
        let piece = |number: usize| {
            let mut piece = original[number * 61_813 % 190_000..][..piece_len].to_vec();
            if number.is_multiple_of(3) {
                reverse_complement(&mut piece);
            }
            piece
        };
        let text = [original.clone(), (1..=40).flat_map(piece).collect()].concat();
        let phrases = phrases_from(original.len(), &text, LONG_CHUNKS);
        assert!(phrases.len() <= 40, "{} at {piece_len}", phrases.len());
        let within = |phrase: &Phrase| phrase.end() - phrase.start.max(original.len());
        assert_eq!(phrases.iter().map(within).sum::<usize>(), 40 * piece_len);
    }
}

#[test]
fn a_copy_goes_on_behind_runs_of_n() {
    let original = random_bases(100_000, 1);
    let mut masked = original.clone();
    for (number, len) in [20, 40, 300, 700, 5000].into_iter().enumerate() {
        masked[10_000 + number * 17_000..][..len].fill(b'N');
    }
    let phrases = phrases_from(100_000, &[original, masked].concat(), LONG_CHUNKS);
    assert_eq!(phrases.len(), 11, "{phrases:?}");
    assert_eq!(phrases.iter().map(|phrase| phrase.len).sum::<usize>(), 100_000);
}

#[test]
fn a_tandem_repeat_of_any_period_is_one_phrase() {
    for period in [2, 7, 9, 50, 171, 300, 2000] {
        let repeat = random_bases(period, period as u64).repeat(60_000 / period);
        let text = [random_bases(5000, 1), repeat.clone(), random_bases(5000, 3)].concat();
        let longest = parse(&text, LONG_CHUNKS).iter().map(|phrase| phrase.len).max();
        assert!(longest >= Some(repeat.len() - period), "{longest:?} at {period}");
    }
}

#[test]
fn a_short_repeat_is_found_from_the_far_end_and_in_text_without_posts() {
    let setup = Setup { alphabet: Alphabet::Bytes, ..LONG_CHUNKS };
    // Two letters that differ by 2 give only even marks, and so no posts.
    let without_posts = random_bytes(3 << 20, 2, 1).iter().map(|&bit| bit << 1).collect();
    for mut text in [random_bytes(3 << 20, 26, 1), without_posts] {
        let start = text.len();
        text.extend_from_within(100..100 + 3 * setup.tau);
        let last = *parse(&text, setup).last().unwrap();
        assert_eq!(
            (last.source, last.end()),
            (Source::Forward { distance: start - 100 }, text.len())
        );
    }
}
