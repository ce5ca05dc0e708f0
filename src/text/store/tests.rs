use proptest::prelude::*;

use super::*;
use crate::support::test_texts::{random_bases, random_bytes};
use crate::text::substitution::Substitution;

/// A store beside the plain array that it must equal.
struct Twins {
    text: Text,
    plain: Vec<u8>,
}

impl Twins {
    fn new() -> Self {
        Self { text: Text::new(&Memory::unlimited()), plain: Vec::new() }
    }

    fn push_bytes(&mut self, bytes: &[u8]) {
        self.text.push_bytes(bytes).unwrap();
        self.plain.extend(bytes);
    }

    fn push_phrase(&mut self, source: Source, len: usize) {
        self.text.push_phrase(source, len).unwrap();
        for at in self.plain.len()..self.plain.len() + len {
            self.plain.push(match source {
                Source::Forward { distance } => self.plain[at - distance],
                Source::Reverse { mirror } => strand::complement(self.plain[mirror - 1 - at]),
                Source::Fill(byte) => byte,
            });
        }
    }

    fn check(&self) {
        assert_eq!(self.text.len(), self.plain.len());
        let mut read = vec![0; self.plain.len()];
        for (number, part) in read.chunks_mut(7001).enumerate() {
            self.text.read(number * 7001, part);
        }
        assert!(read == self.plain);
    }
}

fn greatest_depth(text: &Text) -> u8 {
    text.table.pieces().iter().map(|piece| piece.origin.depth()).max().unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn equals_a_plain_array(
        steps in prop::collection::vec(
            (0..16u8, prop_oneof![1..99usize, 1..999usize, 1..30_000usize], any::<usize>()),
            1..400,
        ),
    ) {
        let mut twins = Twins::new();
        let mut mark = twins.text.mark();
        for (kind, len, choice) in steps {
            let start = twins.plain.len();
            let source = match kind {
                1 => Source::Fill(choice as u8 % 3),
                2..=4 if start > 0 => Source::Forward { distance: 1 + choice % start },
                5..=7 if start > len => {
                    Source::Forward { distance: len + choice % (start - len).min(900) }
                }
                8 if start > 0 => Source::Forward { distance: 1 + choice % start.min(50) },
                9..=12 if start >= len => {
                    Source::Reverse { mirror: 2 * start - choice % (start - len + 1).min(5000) }
                }
                13 if choice % 8 == 0 => {
                    twins.text.roll_back(mark);
                    twins.plain.truncate(mark.len);
                    continue;
                }
                13 => {
                    mark = twins.text.mark();
                    continue;
                }
                _ => {
                    twins.push_bytes(&random_bases(len, choice as u64));
                    continue;
                }
            };
            twins.push_phrase(source, len);
        }
        twins.check();
    }
}

#[test]
fn substitutions_change_their_bases_alone_however_dense() {
    const LEN: usize = 150_000;
    for spacing in [1, 3, 64, 65, 66, 5000] {
        let mut twins = Twins::new();
        twins.push_bytes(&random_bases(LEN, 1));
        let substitution = |at: usize| Substitution::new(7 + at, 1 + (at % 3) as u8);
        let substitutions: Vec<_> = (0..LEN).step_by(spacing).map(substitution).collect();
        for source in [Source::Forward { distance: LEN }, Source::Reverse { mirror: 4 * LEN }] {
            let mark = twins.text.mark();
            twins.push_phrase(source, LEN);
            twins.text.roll_back(mark);
            twins.text.push_changed(source, 7..7 + LEN, &substitutions).unwrap();
            for substitution in &substitutions {
                let byte = &mut twins.plain[mark.len + substitution.position() - 7];
                *byte = crate::text::substitution::changed(*byte, substitution.change());
            }
        }
        twins.check();
    }
}

#[test]
fn a_long_line_of_descent_stays_shallow_and_small() {
    const LEN: usize = 1 << 20;
    const GENERATIONS: usize = 3000;
    let mut text = Text::new(&Memory::unlimited());
    let mut genome = random_bases(LEN, 1);
    text.push_bytes(&genome).unwrap();
    for generation in 0..GENERATIONS {
        let place = random_bytes(3, 256, generation as u64);
        let changed = 1 + place.iter().fold(0, |at, &byte| at << 8 | usize::from(byte)) % (LEN - 2);
        genome[changed] = b'N';
        text.push_phrase(Source::Forward { distance: LEN }, changed).unwrap();
        text.push_bytes(b"N").unwrap();
        text.push_phrase(Source::Forward { distance: LEN }, LEN - changed - 1).unwrap();
    }
    let mut last = vec![0; LEN];
    text.read(GENERATIONS * LEN, &mut last);
    assert!(last == genome);
    assert!(greatest_depth(&text) <= 20);
    assert!(text.footprint() < LEN + 1000 * GENERATIONS, "{}", text.footprint());
}

#[test]
fn the_other_strand_and_runs_cost_no_pool() {
    let mut text = Text::new(&Memory::unlimited());
    text.push_bytes(&random_bases(100_000, 1)).unwrap();
    for _ in 0..100 {
        text.push_phrase(Source::Reverse { mirror: 2 * text.len() }, 100_000).unwrap();
    }
    text.push_phrase(Source::Fill(b'N'), 1 << 40).unwrap();
    text.push_phrase(Source::Forward { distance: 3 }, 1 << 40).unwrap();
    assert!(text.footprint() < 120_000, "{}", text.footprint());
    assert!(text.novel_ranges().next() == Some(0..100_000));
}
