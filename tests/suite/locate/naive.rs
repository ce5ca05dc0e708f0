//! The search as docs/locate.md defines it, done in the plainest way on the fetched records.

use ssszip::{Archive, Query, Search, Tolerance};

use crate::common::data::reverse_complement;

/// Its fields are in the order by which hits are sorted.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    start: usize,
    end: usize,
    query: usize,
    is_reverse: bool,
    differences: usize,
    matched: Vec<u8>,
}

const CODES: &[u8] = b"ACGTRYKMSWBDHVN";
const MEANINGS: [&str; 15] =
    ["A", "C", "G", "T", "AG", "CT", "GT", "AC", "CG", "AT", "CGT", "AGT", "ACT", "ACG", "ACGT"];

pub fn normal(letters: &[u8]) -> Vec<u8> {
    let upper = letters.to_ascii_uppercase();
    upper.into_iter().map(|letter| if letter == b'U' { b'T' } else { letter }).collect()
}

/// For each position of a pattern, what each byte costs there.
fn costs(pattern: &[u8], is_protein: bool) -> Vec<[u8; 256]> {
    let of_code = |code: &u8| {
        let fitting = match CODES.iter().position(|known| known == code) {
            Some(number) if !is_protein => MEANINGS[number].as_bytes(),
            _ => std::slice::from_ref(code),
        };
        std::array::from_fn(|byte| u8::from(!fitting.contains(&(byte as u8))))
    };
    pattern.iter().map(of_code).collect()
}

/// The start, end and differences of each hit.
fn with_substitutions(costs: &[[u8; 256]], text: &[u8], most: usize) -> Vec<[usize; 3]> {
    let hit_at = |(start, window): (usize, &[u8])| {
        let mut differences = 0;
        for (cost, &letter) in costs.iter().zip(window) {
            differences += usize::from(cost[usize::from(letter)]);
            if differences > most {
                return None;
            }
        }
        Some([start, start + costs.len(), differences])
    };
    text.windows(costs.len()).enumerate().filter_map(hit_at).collect()
}

fn with_indels(costs: &[[u8; 256]], text: &[u8], most: usize) -> Vec<[usize; 3]> {
    // For each start of the pattern, its fewest differences up to here, and then its first start.
    let mut column: Vec<_> = (0..=costs.len()).map(|len| (len, 0)).collect();
    let mut hits = Vec::new();
    for (at, &letter) in text.iter().enumerate() {
        let mut diagonal = std::mem::replace(&mut column[0], (0, at + 1));
        for (row, cost) in costs.iter().enumerate() {
            let paired = (diagonal.0 + usize::from(cost[usize::from(letter)]), diagonal.1);
            diagonal = column[row + 1];
            let (differences, start) = diagonal.min(column[row]);
            column[row + 1] = paired.min((differences + 1, start));
        }
        let (differences, start) = column[costs.len()];
        hits.extend((differences <= most).then_some([start, at + 1, differences]));
    }
    hits.sort_by_key(|&[start, end, differences]| (start, differences, usize::MAX - end));
    hits.dedup_by_key(|hit| hit[0]);
    hits
}

fn is_protein(query: &[u8]) -> bool {
    normal(query).iter().any(|letter| !CODES.contains(letter))
}

fn places(text: &[u8], queries: &[Vec<u8>], tolerance: Tolerance) -> Vec<Place> {
    let mut places = Vec::new();
    for (query, letters) in queries.iter().enumerate() {
        for &is_reverse in if is_protein(letters) { &[false][..] } else { &[false, true] } {
            let turned =
                |bases: &[u8]| if is_reverse { reverse_complement(bases) } else { bases.into() };
            let costs = costs(&turned(&normal(letters)), is_protein(letters));
            let hits = match tolerance {
                Tolerance::Substitutions(most) => with_substitutions(&costs, text, most as usize),
                Tolerance::Identity(percent) => {
                    with_indels(&costs, text, letters.len() * (100 - percent as usize) / 100)
                }
                _ => unreachable!("the tests use no other"),
            };
            places.extend(hits.into_iter().map(|[start, end, differences]| {
                let matched = turned(&text[start..end]);
                Place { start, end, query, is_reverse, differences, matched }
            }));
        }
    }
    places.sort();
    places
}

/// Checks that `archive` has the same hits by both searches, and returns their number.
pub fn check(archive: &Archive, queries: &[Vec<u8>], tolerance: Tolerance) -> usize {
    let mut expected = Vec::new();
    for record in archive.iter_records().unwrap() {
        let text = normal(&archive.fetch(&record, 0..record.len).unwrap());
        let places = places(&text, queries, tolerance).into_iter();
        expected.extend(places.map(|place| (record.entry, record.name.clone(), place)));
    }
    let query = |letters: &Vec<u8>| match is_protein(letters) {
        true => Query::protein("", letters).unwrap(),
        false => Query::new("", letters).unwrap(),
    };
    let search = Search::new(queries.iter().map(query), tolerance).unwrap();
    let mut expected = expected.into_iter();
    let count = expected.len();
    let compared = archive.locate(&search, None, |hit| {
        let place = Place {
            start: hit.bases.start as usize,
            end: hit.bases.end as usize,
            query: hit.query,
            is_reverse: hit.is_reverse,
            differences: hit.differences as usize,
            matched: hit.matched(),
        };
        let found = (hit.record.entry, hit.record.name.clone(), place);
        assert_eq!(Some(found), expected.next(), "{archive:?} {tolerance:?}");
        Ok(())
    });
    compared.unwrap();
    assert_eq!(expected.next(), None, "{archive:?} {tolerance:?}");
    count
}
