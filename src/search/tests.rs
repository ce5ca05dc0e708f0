//! The aligner against the full matrix, and the marks against a scan of all of the text.

use std::sync::RwLock;

use proptest::prelude::*;

use super::align::{Aligner, Alignment};
use super::grams::may_fit;
use super::letters::LetterSet;
use super::*;
use crate::support::error::Error;
use crate::support::options::Options;
use crate::support::runtime::Runtime;
use crate::support::test_texts::random_bases;
use crate::text::Text;
use crate::text::phrase::Source;

fn letters(alphabet: &'static [u8], len: std::ops::Range<usize>) -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec(prop::sample::select(alphabet), len)
}

/// The differences between `sets` and each start of `text`, by its length.
fn distances(sets: &[LetterSet], text: &[u8]) -> Vec<usize> {
    let mut row = Vec::from_iter(0..=text.len());
    for set in sets {
        let mut next = vec![row[0] + 1];
        for (at, &letter) in text.iter().enumerate() {
            let paired = row[at] + usize::from(!set.has(letter));
            next.push(paired.min(row[at + 1] + 1).min(next[at] + 1));
        }
        row = next;
    }
    row
}

proptest! {
    #[test]
    fn alignments_are_those_of_the_full_matrix(
        query in letters(b"AACCGR", 1..14),
        text in letters(b"AACCGN", 0..40),
        most in 0..6usize,
    ) {
        let sets = Query::new("", &query).unwrap().sets();
        let aligner = &mut Aligner::default();
        let from_start: Vec<_> = (0..=text.len()).map(|at| distances(&sets, &text[at..])).collect();
        let allowed = |least: Option<usize>| least.filter(|&least| least <= most);
        let align_start = from_start[0].iter().copied().min();
        prop_assert_eq!(aligner.align_start(&sets, &text, most), allowed(align_start));
        let align_end = from_start.iter().map(|row| row[row.len() - 1]).min();
        prop_assert_eq!(aligner.align_end(&sets, &text, most), allowed(align_end));

        let most = most.min(sets.len() - 1);
        let best_at = |end: usize| {
            let (differences, start) = (0..=end).map(|at| (from_start[at][end - at], at)).min()?;
            (differences <= most).then_some(Alignment { start, end, differences })
        };
        let mut expected: Vec<_> = (0..=text.len()).filter_map(best_at).collect();
        expected.sort_by_key(|place| (place.start, place.differences, usize::MAX - place.end));
        expected.dedup_by_key(|place| place.start);
        prop_assert_eq!(aligner.places(&sets, &text, most, &|| Ok(())).unwrap(), expected);
    }
}

proptest! {
    #[test]
    fn grams_never_rule_out_a_hit(
        query in letters(b"AAACCCGGGTTTR", 1..120),
        edits in prop::collection::vec((any::<usize>(), 0..2usize, letters(b"ACGTN", 0..2)), 0..8),
    ) {
        let sets = Query::new("", &query).unwrap().sets();
        let mut text = Vec::from_iter(sets.iter().map(|set| set.letters().next().unwrap()));
        for (at, removed, added) in &edits {
            let at = at % (text.len() + 1);
            text.splice(at..text.len().min(at + removed), added.iter().copied());
        }
        prop_assert!(may_fit(&sets, &text, distances(&sets, &text)[text.len()]));
    }
}

#[test]
fn an_alignment_within_a_long_run_can_be_stopped() {
    let sets =
        Query::new("", [b'A'; 99].into_iter().chain([b'C'; 9]).collect::<Vec<_>>()).unwrap().sets();
    let stopped = Aligner::default().places(&sets, &[b'A'; 5000], 1, &|| Err(Error::Cancelled));
    assert!(matches!(stopped, Err(Error::Cancelled)));
}

#[test]
fn grams_rule_out_a_window_with_half_of_a_gene() {
    let gene = random_bases(1000, 1);
    let window = [&gene[..500], &random_bases(600, 2)].concat();
    assert!(!may_fit(&Query::new("", &gene).unwrap().sets(), &window, 50));
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(96))]

    #[test]
    fn every_hit_lies_in_a_marked_range(
        novel in letters(b"ACGT", 400..401),
        steps in prop::collection::vec((0..12u8, 1..700usize, any::<u32>()), 1..40),
        cuts in prop::collection::vec((any::<u32>(), prop_oneof![3 => 9..70usize, 1 => 100..300usize]), 8),
        tolerance in prop::sample::select(&[
            Tolerance::Substitutions(0),
            Tolerance::Substitutions(2),
            Tolerance::Identity(90.0),
            Tolerance::Identity(95.0),
        ][..]),
    ) {
        let runtime = Runtime::new(&Options::new().threads(1), None).unwrap();
        let mut text = Text::new(&runtime.memory);
        text.push_bytes(&novel).unwrap();
        for (kind, len, choice) in steps {
            let (start, choice) = (text.len(), choice as usize);
            let copied = len.min(start);
            let skipped = choice % (start - copied + 1);
            match kind {
                0 => text.push_phrase(Source::Fill(b"ANU"[choice % 3]), len),
                1 => text.push_phrase(Source::Forward { distance: 1 + choice % 30 }, len),
                2 => text.push_bytes(&[b"ACGTUa"[choice % 6]]),
                3..=7 => text.push_phrase(Source::Forward { distance: copied + skipped }, copied),
                _ => text.push_phrase(Source::Reverse { mirror: 2 * start - skipped }, copied),
            }
            .unwrap();
        }
        let mut plain = vec![0; text.len()];
        text.read(0, &mut plain);
        normalize(&mut plain);

        // Each query is cut from the text, and so has a hit. Every other one is taken as a protein.
        let query = |(number, &(at, len)): (usize, &(u32, usize))| {
            let cut = &plain[at as usize % (plain.len() - len)..][..len];
            let is_protein = number % 2 == 0 || cut.contains(&b'N');
            if is_protein { Query::protein("", cut) } else { Query::new("", cut) }.unwrap()
        };
        let search = Search::new(cuts.iter().enumerate().map(query), tolerance).unwrap();
        let scanner = Scanner::new(&search, &runtime.memory, &runtime.options).unwrap();
        let marks = Marks::new(SharedText(&RwLock::new(text)), &scanner, &runtime).unwrap();
        let hits = scanner.scan(&plain).unwrap();
        prop_assert!(!hits.is_empty());
        for hit in hits.iter() {
            let mut is_marked = false;
            marks.each_suspect(hit.start..hit.end, &mut |range| {
                is_marked |= range.start <= hit.start as isize && hit.end as isize <= range.end;
            });
            prop_assert!(is_marked, "{hit:?}");
        }
    }
}

#[test]
fn only_the_copies_of_a_hit_are_marked() {
    let runtime = Runtime::new(&Options::new().threads(1), None).unwrap();
    let novel = random_bases(5000, 1);
    let mut text = Text::new(&runtime.memory);
    text.push_bytes(&novel).unwrap();
    text.push_phrase(Source::Forward { distance: 5000 }, 3000).unwrap();
    text.push_phrase(Source::Forward { distance: 5000 }, 2000).unwrap();
    text.push_phrase(Source::Reverse { mirror: 12_000 }, 2000).unwrap();
    let query = Query::new("", &novel[1000..1020]).unwrap();
    let search = Search::new([query], Tolerance::Substitutions(0)).unwrap();
    let scanner = Scanner::new(&search, &runtime.memory, &runtime.options).unwrap();
    let marks = Marks::new(SharedText(&RwLock::new(text)), &scanner, &runtime).unwrap();
    let mut suspects = Vec::new();
    marks.each_suspect(0..12_000, &mut |range| suspects.push(range));
    assert_eq!(suspects, [1000..1020, 6000..6020, 10_980..11_000]);
}

#[test]
fn a_repeat_within_a_gene_marks_nothing_and_hides_no_hit() {
    let runtime = Runtime::new(&Options::new().threads(1), None).unwrap();
    let gene = random_bases(400, 1);
    let mut plain = Vec::new();
    for seed in 2..50 {
        plain.extend(random_bases(1000, seed));
        plain.extend(&gene[150..230]);
    }
    // The copy has all 20 differences outside the repeat, where the seeds have moved to.
    let mut copy = gene.clone();
    for at in (0..150).chain(230..400).step_by(16) {
        copy[at] = b'N';
    }
    let place = plain.len() as isize..(plain.len() + copy.len()) as isize;
    plain.extend(copy);
    let mut text = Text::new(&runtime.memory);
    text.push_bytes(&plain).unwrap();
    let search = Search::new([Query::new("", &gene).unwrap()], Tolerance::Identity(95.0)).unwrap();
    let scanner = Scanner::new(&search, &runtime.memory, &runtime.options).unwrap();
    let marks = Marks::new(SharedText(&RwLock::new(text)), &scanner, &runtime).unwrap();
    let mut suspects = Vec::new();
    marks.each_suspect(0..plain.len(), &mut |range| suspects.push(range));
    assert!(!suspects.is_empty());
    for suspect in suspects {
        assert!(suspect.start <= place.start && place.end <= suspect.end, "{suspect:?}");
    }
}
