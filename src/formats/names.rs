//! The names in a frame's headers, and a summary that tells which frames may hold a name.
//!
//! A filter of whole names would take a byte for each, which is more than many names take
//! themselves. But names that stand together mostly begin alike, as the contigs of one sample do.
//! So the summary is a Bloom filter of their beginnings, as long as these are few.

use xxhash_rust::xxh3::xxh3_64;

use super::frame::FrameLayout;
use super::ops::{Op, OpPosition};
use super::table::NameLine;
use crate::support::error::Result;

/// The number of the optional stream that holds a frame's summary.
pub const SUMMARY_STREAM: u8 = 128;
/// The longest summary that a reader looks at.
pub const MAX_SUMMARY_LEN: usize = 1 + MAX_KEYS * BITS_PER_KEY / 8;

/// With these, about one frame in a hundred is searched in vain.
const BITS_PER_KEY: usize = 10;
const PROBES: u64 = 7;
/// A summary has one key for this many names, within the two bounds below.
const NAMES_PER_KEY: usize = 16;
const MIN_KEYS: usize = 32;
const MAX_KEYS: usize = 1 << 16;

/// `name` without a last dot and digits. EMBL's files have an accession and its version apart.
pub fn stem(name: &[u8]) -> &[u8] {
    let digits = name.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    name[..name.len() - digits].strip_suffix(b".").unwrap_or(name)
}

/// The summary of a frame of `content_len` bytes. It is one byte long if the frame has no names.
pub fn summarize(layout: &FrameLayout, content_len: usize) -> Result<Vec<u8>> {
    let mut stems = Vec::new();
    let mut ops = layout.ops(OpPosition::default());
    while ops.position().content < content_len {
        if let Op::Header { line, .. } = ops.next_op()? {
            stems.extend(NameLine::of(line).map(|line| stem(line.name.word)));
        }
    }
    Ok(summary_of(stems))
}

fn summary_of(mut keys: Vec<&[u8]>) -> Vec<u8> {
    let max_keys = (keys.len() / NAMES_PER_KEY).clamp(MIN_KEYS, MAX_KEYS);
    keys.sort_unstable();
    keys.dedup();
    // Neighbours give two keys exactly if the keys are longer than what they share.
    let shared_len =
        |pair: &[&[u8]]| pair[0].iter().zip(pair[1]).take_while(|(a, b)| a == b).count();
    let mut shared: Vec<usize> = keys.windows(2).map(shared_len).collect();
    shared.sort_unstable();
    let key_len = shared.get(max_keys - 1).map_or(u8::MAX, |&len| len.min(u8::MAX.into()) as u8);
    keys.iter_mut().for_each(|key| *key = cut(key, key_len));
    keys.dedup();

    let mut summary = vec![0; 1 + (keys.len() * BITS_PER_KEY).div_ceil(8)];
    summary[0] = key_len;
    let filter = &mut summary[1..];
    for key in keys {
        probes(key, filter.len()).for_each(|bit| filter[bit / 8] |= 1 << (bit % 8));
    }
    summary
}

/// False only if no header of the frame with this `summary` has the `name`.
pub fn may_hold(summary: &[u8], name: &[u8]) -> bool {
    let Some((&key_len, filter)) = summary.split_first() else { return true };
    let is_set = |bit: usize| filter[bit / 8] >> (bit % 8) & 1 == 1;
    !filter.is_empty() && probes(cut(stem(name), key_len), filter.len()).all(is_set)
}

fn cut(stem: &[u8], key_len: u8) -> &[u8] {
    &stem[..stem.len().min(key_len.into())]
}

/// The bits of `key` in a filter of `filter_len` bytes.
fn probes(key: &[u8], filter_len: usize) -> impl Iterator<Item = usize> + use<> {
    let hash = xxh3_64(key);
    let step = hash >> 32;
    let scaled = move |value: u64| (u64::from(value as u32) * 8 * filter_len as u64) >> 32;
    (0..PROBES).map(move |probe| scaled(hash.wrapping_add(probe * step)) as usize)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn summary_of_names(names: &[String]) -> Vec<u8> {
        summary_of(names.iter().map(|name| stem(name.as_bytes())).collect())
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(48))]

        #[test]
        fn no_name_is_missed(names in prop::collection::vec("[ab1.]{0,9}", 0..300)) {
            let summary = summary_of_names(&names);
            prop_assert!(summary.len() <= 1 + MIN_KEYS * BITS_PER_KEY / 8);
            prop_assert!(names.iter().all(|name| may_hold(&summary, name.as_bytes())));
        }
    }

    #[test]
    fn samples_are_told_apart_at_under_a_bit_for_each_name() {
        let name = |number: usize| format!("sample{:04}#contig{}", number / 50, number % 50);
        let names: Vec<_> = (0..10_000).map(name).collect();
        let summary = summary_of_names(&names);
        assert!(8 * summary.len() < names.len());
        let mistaken = (10_000..60_000).filter(|&other| may_hold(&summary, name(other).as_bytes()));
        assert!(mistaken.count() < 2_000);
    }
}
