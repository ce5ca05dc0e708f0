//! The three modes of `lz77::factorize`, against the definition and against each other.

use std::io;

use proptest::prelude::*;
use ssszip::Error;
use ssszip::lz77::{Mode, Options, Phrase, factorize};

use crate::common::data::{fibonacci_word, random, random_bytes};

const MODES: [Mode; 3] = [Mode::Approx, Mode::Exact, Mode::SuffixArray];

/// Copies of a random genome, each made from an earlier one with a change every `spacing` bytes.
fn collection(genome_len: usize, count: usize, spacing: usize, seed: u64) -> Vec<u8> {
    let mut text = random_bytes(genome_len, 4, seed);
    for copy in 1..count {
        let parent = random(copy, seed + 1) % copy * genome_len;
        text.extend_from_within(parent..parent + genome_len);
        for change in 0..genome_len.div_ceil(spacing) {
            let dice = random(copy * genome_len + change, seed + 2);
            text[copy * genome_len + dice / 4 % genome_len] = (dice % 4) as u8;
        }
    }
    text
}

/// Stretches of one period, with random phases and lengths, and a random byte after each.
fn periodic_stretches(period: &[u8], count: usize, max_len: usize, seed: u64) -> Vec<u8> {
    let stretch = |number: usize| {
        let dice = random(number, seed);
        let bytes = period.iter().copied().cycle().skip(dice % period.len());
        bytes.take((dice >> 16) % max_len).chain([(dice >> 48) as u8 % 3])
    };
    (0..count).flat_map(stretch).collect()
}

fn any_text() -> impl Strategy<Value = Vec<u8>> {
    let alphabet = || prop::sample::select(vec![1, 2, 3, 4, 256]);
    let piece = prop_oneof![
        (0..1500usize, alphabet(), 0..4u64).prop_map(|(len, of, seed)| random_bytes(len, of, seed)),
        (0..3000usize).prop_map(fibonacci_word),
        (1..400usize, 1..30usize, 20..400usize, 0..4u64)
            .prop_map(|(len, count, spacing, seed)| collection(len, count, spacing, seed)),
        (1..14usize, alphabet(), 1..40usize, 1..300usize, any::<u64>()).prop_map(
            |(period, of, count, max_len, seed)| {
                periodic_stretches(&random_bytes(period, of, seed % 2), count, max_len, seed)
            }
        ),
    ];
    prop::collection::vec(piece, 0..5).prop_map(|pieces| pieces.concat())
}

/// The phrases of `text`, checked to decode to it.
fn phrases(text: &[u8], options: &Options) -> Vec<Phrase> {
    let (mut phrases, mut done) = (Vec::new(), 0);
    let count = factorize(text, options, |phrase| {
        match phrase {
            Phrase::Literal(byte) => assert_eq!(byte, text[done]),
            Phrase::Copy { source, len } => {
                let (source, len) = (source as usize, len as usize);
                assert!(source < done && len > 0, "{phrase:?} at {done}");
                assert!(text[source..][..len] == text[done..][..len], "{phrase:?} at {done}");
            }
        }
        done += copied(phrase).max(1);
        phrases.push(phrase);
        Ok(())
    });
    assert_eq!((count.unwrap().phrases, done), (phrases.len() as u64, text.len()));
    phrases
}

/// The length of a copy, or 0 for a literal.
fn copied(phrase: Phrase) -> usize {
    if let Phrase::Copy { len, .. } = phrase { len as usize } else { 0 }
}

fn lengths(text: &[u8], options: &Options) -> Vec<usize> {
    phrases(text, options).into_iter().map(copied).collect()
}

/// Checks all modes, and returns the approximate and the exact number of phrases.
fn check(text: &[u8], options: &Options) -> (usize, usize) {
    let [approx, exact, oracle] = MODES.map(|mode| lengths(text, &options.clone().mode(mode)));
    let first_difference = exact.iter().zip(&oracle).position(|(a, b)| a != b);
    assert_eq!(first_difference, None, "{options:?}");
    assert!(approx.len() >= oracle.len());
    (approx.len(), oracle.len())
}

proptest! {
    #[test]
    fn the_oracle_equals_the_definition(text in prop::collection::vec(0..3u8, 0..200)) {
        let mut start = 0;
        for len in lengths(&text, &Options::new().mode(Mode::SuffixArray)) {
            let shared = |source: usize| {
                text[source..].iter().zip(&text[start..]).take_while(|(a, b)| a == b).count()
            };
            prop_assert_eq!(len, (0..start).map(shared).max().unwrap_or(0));
            start += len.max(1);
        }
    }

    #[test]
    fn exact_equals_the_oracle(
        text in any_text(),
        tau in 8..48usize,
        threads in 1..=8usize,
        low_memory: bool,
    ) {
        check(&text, &Options::new().tau(tau).threads(threads).low_memory(low_memory));
    }
}

#[test]
fn texts_with_lengths_around_multiples_of_tau() {
    for tau in [8, 9, 512, 65_536] {
        let around = (1..=3).flat_map(|times| times * tau - 2..=times * tau + 1);
        for len in (0..4).chain(around) {
            for text in [vec![0; len], fibonacci_word(len), random_bytes(len.min(5000), 256, 0)] {
                check(&text, &Options::new().tau(tau).threads(1));
            }
        }
    }
}

#[test]
fn the_phrases_do_not_depend_on_the_threads() {
    let text = collection(40_000, 20, 200, 1);
    for mode in [Mode::Approx, Mode::Exact] {
        let with = |threads| phrases(&text, &Options::new().mode(mode).threads(threads));
        let alone = with(1);
        assert!([2, 3, 8].into_iter().all(|threads| with(threads) == alone), "{mode:?}");
    }
}

#[test]
fn the_approximation_is_close_on_collections() {
    for (spacing, low_memory) in [(50, false), (500, true), (5000, false)] {
        let text = collection(20_000, 100, spacing, 2);
        let (approx, exact) = check(&text, &Options::new().low_memory(low_memory));
        assert!(2 * approx <= 3 * exact, "{approx} for {exact} at a spacing of {spacing}");
    }
}

#[test]
fn hard_texts_factorize_exactly() {
    const LEN: usize = 2 << 20;
    let texts = [
        ("zeros", vec![0; LEN]),
        ("short period", b"abc".repeat(LEN / 3)),
        ("long period", random_bytes(1000, 2, 3).repeat(LEN / 1000)),
        ("Fibonacci", fibonacci_word(LEN)),
        ("Thue-Morse", (0..LEN).map(|at| at.count_ones() as u8 % 2).collect()),
        ("growing runs", (0..2000).flat_map(|len| [vec![0; len], vec![1]].concat()).collect()),
        ("periodic stretches", periodic_stretches(b"abaab", 1000, 4000, 4)),
        ("random bits", random_bytes(LEN / 4, 2, 5)),
        ("random bytes", random_bytes(LEN / 8, 256, 6)),
    ];
    for (name, text) in texts {
        println!("{name}");
        check(&text, &Options::new());
    }
}

#[test]
fn a_tau_out_of_range_is_invalid() {
    for mode in MODES {
        for tau in [0, 7, 65_537, usize::MAX] {
            let result = factorize(b"text", &Options::new().mode(mode).tau(tau), |_| Ok(()));
            assert!(matches!(result, Err(Error::Invalid(_))));
        }
    }
}

#[test]
fn an_error_of_the_sink_ends_the_work() {
    for mode in MODES {
        let mut calls = 0;
        let result = factorize(b"abracadabra", &Options::new().mode(mode), |_| {
            calls += 1;
            Err(io::ErrorKind::BrokenPipe.into())
        });
        assert!(matches!(result, Err(Error::Io(e)) if e.kind() == io::ErrorKind::BrokenPipe));
        assert_eq!(calls, 1);
    }
}

#[test]
#[ignore = "scans over 4 GiB several times"]
fn positions_beyond_4_gib() {
    // The zeros in between are one phrase whatever their number, so a short twin is the oracle.
    let with_zeros = |count: usize| {
        let (front, back) = (collection(5000, 20, 300, 7), collection(5000, 20, 300, 8));
        let back = [&back[..], &front[..]].concat();
        let mut text = vec![0; front.len() + count + back.len()];
        text[..front.len()].copy_from_slice(&front);
        text[front.len() + count..].copy_from_slice(&back);
        text
    };
    let oracle = phrases(&with_zeros(1 << 20), &Options::new().mode(Mode::SuffixArray)).len();
    let text = with_zeros(1 << 32);
    for (mode, most) in [(Mode::Approx, oracle * 3 / 2), (Mode::Exact, oracle)] {
        let phrases = phrases(&text, &Options::new().mode(mode));
        assert!((oracle..=most).contains(&phrases.len()), "{} for {oracle}", phrases.len());
        let is_far = |phrase| matches!(phrase, Phrase::Copy { source, .. } if source >> 32 > 0);
        assert!(phrases.into_iter().any(is_far));
    }
}
