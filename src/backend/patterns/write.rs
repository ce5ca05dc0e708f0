//! From lines to patterns, choices and numbers.

use std::collections::{HashMap, HashSet};

use xxhash_rust::xxh3::Xxh3DefaultBuilder;

use super::plan::{
    GOES_ON, HOLE, Number, OPERAND_ZERO, PREVIOUS, Plan, SAMPLE_LINES, find_numbers, max_part_len,
    name_len,
};
use crate::support::blob::MAX_STREAM_LEN;
use crate::support::varbyte::{self, zigzag};

/// Names get patterns of their own if one serves about so many lines. Otherwise a name tells what
/// comes after it, and the two are better kept together.
const MIN_LINES_PER_NAME: usize = 8;
/// Later patterns are spelled each time, which bounds the memory for finding them.
const MAX_KNOWN_PATTERNS: usize = 1 << 18;

/// The three parts of `data`, unless it is no row of whole lines or would grow too much.
pub fn split(data: &[u8]) -> Option<[Vec<u8>; 3]> {
    let lines = data.split_inclusive(|&byte| byte == b'\n').map(|line| &line[..line.len() - 1]);
    if !data.ends_with(b"\n") {
        return None;
    }
    let sample: Vec<_> = lines.take(SAMPLE_LINES).collect();
    // A hole is longer than a short number, so lines that are unlike the sample may need none.
    let plans = [Plan::new(&sample), Plan::default()];
    plans.iter().find_map(|plan| split_by(data, plan, names_are_few(&sample, plan)))
}

fn split_by(data: &[u8], plan: &Plan, splits_names: bool) -> Option<[Vec<u8>; 3]> {
    let mut cutter = HoleCutter::new(plan);
    let mut book = PatternBook::default();
    let mut start = 0;
    for end in memchr::memchr_iter(b'\n', data) {
        let pattern = cutter.pattern(&data[start..end]);
        let (name, rest) = pattern.split_at(if splits_names { name_len(pattern) } else { 0 });
        if name.is_empty() || rest.is_empty() {
            book.choose(pattern, false);
        } else {
            book.choose(name, true);
            book.choose(rest, false);
        }
        start = end + 1;
    }
    let mut numbers = vec![plan.series_count() as u8];
    cutter.differences.iter().for_each(|series| varbyte::push_bytes(&mut numbers, series));
    let [first, later] = book.choices;
    let mut choices = Vec::new();
    varbyte::push_bytes(&mut choices, &first);
    choices.extend(later);
    let parts = [book.spelled, choices, numbers];
    let limit = max_part_len(data.len()).min(MAX_STREAM_LEN);
    parts.iter().all(|part| part.len() <= limit).then_some(parts)
}

fn names_are_few(sample: &[&[u8]], plan: &Plan) -> bool {
    let mut cutter = HoleCutter::new(plan);
    let names = sample.iter().map(|line| cutter.pattern(&line[..name_len(line)]).to_vec());
    names.collect::<HashSet<_>>().len() * MIN_LINES_PER_NAME <= sample.len()
}

/// Cuts the planned numbers out of one line after another.
struct HoleCutter<'a> {
    plan: &'a Plan,
    last: [i64; PREVIOUS + 1],
    /// For each series, as varbyte numbers.
    differences: Vec<Vec<u8>>,
    numbers: Vec<Number>,
    pattern: Vec<u8>,
}

impl<'a> HoleCutter<'a> {
    fn new(plan: &'a Plan) -> Self {
        let differences = vec![Vec::new(); plan.series_count()];
        Self {
            plan,
            last: [0; PREVIOUS + 1],
            differences,
            numbers: Vec::new(),
            pattern: Vec::new(),
        }
    }

    /// The pattern of `line`. No hole has a blank in it, so its name is that of the line.
    fn pattern(&mut self, line: &[u8]) -> &[u8] {
        self.pattern.clear();
        find_numbers(line, &mut self.numbers);
        let mut at = 0;
        for number in &self.numbers {
            let Some((series, reference)) = self.plan.hole(number) else { continue };
            push_text(&mut self.pattern, &line[at..number.place.start]);
            let width = if line[number.place.start] == b'0' { number.place.len() } else { 1 };
            self.pattern.push(HOLE);
            self.pattern
                .extend([series, reference, width].map(|operand| OPERAND_ZERO + operand as u8));
            varbyte::push(
                &mut self.differences[series],
                zigzag(number.value - self.last[reference]),
            );
            self.last[series] = number.value;
            self.last[PREVIOUS] = number.value;
            at = number.place.end;
        }
        push_text(&mut self.pattern, &line[at..]);
        &self.pattern
    }
}

fn push_text(pattern: &mut Vec<u8>, mut text: &[u8]) {
    while let Some(hole) = memchr::memchr(HOLE, text) {
        pattern.extend_from_slice(&text[..=hole]);
        pattern.push(HOLE);
        text = &text[hole + 1..];
    }
    pattern.extend_from_slice(text);
}

/// The patterns so far, and the choices among them.
#[derive(Default)]
struct PatternBook {
    spelled: Vec<u8>,
    count: u64,
    /// For whole lines and their ends, and for names: the number of each pattern, from 1.
    known: [HashMap<Box<[u8]>, u64, Xxh3DefaultBuilder>; 2],
    /// For the first pattern of each line, and for the later ones.
    choices: [Vec<u8>; 2],
    is_in_line: bool,
}

impl PatternBook {
    fn choose(&mut self, pattern: &[u8], goes_on: bool) {
        let known = &mut self.known[usize::from(goes_on)];
        let choice = known.get(pattern).copied().unwrap_or(0);
        varbyte::push(&mut self.choices[usize::from(self.is_in_line)], choice);
        self.is_in_line = goes_on;
        if choice == 0 {
            self.count += 1;
            if known.len() < MAX_KNOWN_PATTERNS {
                known.insert(pattern.into(), self.count);
            }
            self.spelled.extend_from_slice(pattern);
            self.spelled.extend(GOES_ON.iter().filter(|_| goes_on));
            self.spelled.push(b'\n');
        }
    }
}
