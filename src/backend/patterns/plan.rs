//! The form of a hole, and the choice of the numbers that become holes.
//!
//! Numbers in like places of their lines form a *series*. A hole names its own series and a
//! *reference* series, and its number is the last number of the reference plus a difference.
//!
//! In the lines `>g_1 100 399` and `>g_2 450 749`, the counter is its own reference, with the
//! difference 1. The start 450 follows from the end 399 before it, and the end 749 from that start.

use std::ops::Range;

use crate::entropy::digits;
use crate::support::varbyte::zigzag;

/// In a pattern, this byte opens a hole, and the series, the reference and the width follow. Where
/// a line has this byte itself, the pattern has it twice.
pub const HOLE: u8 = 0xff;
/// This ends the pattern of a line's name if the line goes on with another pattern.
pub const GOES_ON: [u8; 2] = [HOLE, b'+'];
/// Series, reference and width are written as this plus their value, so that none is a line feed.
pub const OPERAND_ZERO: u8 = b'0';
pub const MAX_SERIES: usize = 15;
/// As a reference, this stands for the last hole of any series.
pub const PREVIOUS: usize = MAX_SERIES;
pub const MAX_DIGITS: usize = 18;

/// The plan is made from so many first lines.
pub const SAMPLE_LINES: usize = 2048;
/// A series is in at least one of so many lines. Rarer numbers are parts of words.
const MAX_RARITY: usize = 4;
/// A hole pays if its differences take at most so many tenths of a bit for each digit. A digit
/// holds 3.3 bits, but one that stays in its pattern is free when the pattern comes again.
const MAX_TENTHS_PER_DIGIT: usize = 19;

/// The longest part of a payload that makes `len` bytes.
pub fn max_part_len(len: usize) -> usize {
    2 * len + 64
}

/// A number in a line: a stretch of digits.
pub struct Number {
    pub place: Range<usize>,
    pub value: i64,
    /// Tells the place of the number in its line. Numbers with the same key form a series.
    key: u32,
}

/// The length of a line's name, which is its first word.
pub fn name_len(line: &[u8]) -> usize {
    memchr::memchr(b' ', line).unwrap_or(line.len())
}

/// Replaces `numbers` with the numbers of `line`.
///
/// Those of the name are known by their order from its end. Others are known by the punctuation
/// before them, and by their order among those with the same.
pub fn find_numbers(line: &[u8], numbers: &mut Vec<Number>) {
    /// Later numbers of a line stay in its pattern.
    const MAX_NUMBERS: usize = 64;
    const ORDER_SHIFT: u32 = 16;
    numbers.clear();
    let name_len = name_len(line);
    let mut at = 0;
    while let Some(skipped) = line[at..].iter().position(u8::is_ascii_digit) {
        let start = at + skipped;
        at = start + line[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        if at - start > MAX_DIGITS || numbers.len() == MAX_NUMBERS {
            continue;
        }
        let class = |byte: &u8| u32::from(if byte.is_ascii_alphanumeric() { b'a' } else { *byte });
        let before = &line[start.saturating_sub(2)..start];
        let mut key = before.iter().fold(0, |key, byte| key << 8 | class(byte));
        if start < name_len {
            numbers.iter_mut().for_each(|earlier| earlier.key += 1 << ORDER_SHIFT);
            key = 0;
        } else {
            let alike =
                numbers.iter().filter(|number| number.key % (1 << ORDER_SHIFT) == key).count();
            key += (alike as u32) << ORDER_SHIFT;
        }
        let value =
            line[start..at].iter().fold(0, |value, digit| 10 * value + i64::from(digit - b'0'));
        numbers.push(Number { place: start..at, value, key });
    }
}

/// The series that become holes: for each its key and its reference.
#[derive(Default)]
pub struct Plan(Vec<(u32, usize)>);

impl Plan {
    pub fn new(sample: &[&[u8]]) -> Self {
        let mut keys = common_keys(sample);
        // A series that is dropped can be no reference, so the rest are judged again.
        loop {
            let references = best_references(sample, &keys);
            let kept: Vec<_> = keys
                .iter()
                .zip(references)
                .filter_map(|(&key, reference)| Some((key, reference?)))
                .collect();
            if kept.len() == keys.len() {
                return Self(kept);
            }
            keys = kept.into_iter().map(|(key, _)| key).collect();
        }
    }

    pub fn series_count(&self) -> usize {
        self.0.len()
    }

    /// The series of `number` and its reference, if it becomes a hole.
    pub fn hole(&self, number: &Number) -> Option<(usize, usize)> {
        let series = self.0.iter().position(|&(key, _)| key == number.key)?;
        Some((series, self.0[series].1))
    }
}

fn common_keys(sample: &[&[u8]]) -> Vec<u32> {
    let mut numbers = Vec::new();
    let mut keys = Vec::new();
    for line in sample {
        find_numbers(line, &mut numbers);
        keys.extend(numbers.iter().map(|number| number.key));
    }
    keys.sort_unstable();
    let common = keys.chunk_by(u32::eq).filter(|alike| alike.len() * MAX_RARITY >= sample.len());
    common.map(|alike| alike[0]).take(MAX_SERIES).collect()
}

/// For each of `keys`, the reference that leaves the smallest differences, if they are small
/// enough.
fn best_references(sample: &[&[u8]], keys: &[u32]) -> Vec<Option<usize>> {
    let mut numbers = Vec::new();
    let mut last = [0; PREVIOUS + 1];
    let mut bits = [[0; PREVIOUS + 1]; MAX_SERIES];
    let mut digit_counts = [0; MAX_SERIES];
    for line in sample {
        find_numbers(line, &mut numbers);
        for number in &numbers {
            let Some(series) = keys.iter().position(|&key| key == number.key) else { continue };
            for (bits, reference) in bits[series].iter_mut().zip(last) {
                *bits += digits(zigzag(number.value - reference)) as usize;
            }
            digit_counts[series] += number.place.len();
            last[series] = number.value;
            last[PREVIOUS] = number.value;
        }
    }
    let best = |series: usize| {
        let references = [series, PREVIOUS].into_iter().chain(0..keys.len());
        let reference = references.min_by_key(|&reference| bits[series][reference])?;
        (10 * bits[series][reference] <= MAX_TENTHS_PER_DIGIT * digit_counts[series])
            .then_some(reference)
    };
    (0..keys.len()).map(best).collect()
}
