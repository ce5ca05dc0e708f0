//! The names in a frame's headers, and a summary that tells which frames may hold a name.
//!
//! A filter of whole names would take a byte for each, which is more than many names take
//! themselves. But names that stand together mostly begin alike, as the contigs of one sample do.
//! So the summary is a Bloom filter of their beginnings, as long as these are few.
//!
//! Names that differ only in a number at their end, as `SRR1.1` to `SRR1.3000000` do, give all
//! frames the same summary. They mostly come in order, so a frame with many names also states their
//! *range*: the least and the greatest, where a shorter name is less than a longer one.

use xxhash_rust::xxh3::xxh3_64;

use super::frame::FrameLayout;
use super::ops::{Op, OpPosition};
use super::table::NameLine;
use crate::support::error::Result;
use crate::support::varbyte::{self, Cursor};

/// The longest summary that a reader looks at.
pub const MAX_SUMMARY_LEN: usize = 1 + MAX_KEYS * BITS_PER_KEY / 8;

/// With these, about one frame in a hundred is searched in vain.
const BITS_PER_KEY: usize = 10;
const PROBES: u64 = 7;
/// A summary has one key for this many names, within the two bounds below.
const NAMES_PER_KEY: usize = 16;
const MIN_KEYS: usize = 32;
const MAX_KEYS: usize = 1 << 16;
/// Where there are bytes to spare, a summary has a key for this many of them. What is left makes the
/// filter longer, up to three bytes for each key and eight more, at which it hardly ever errs.
const SPARE_BYTES_PER_KEY: usize = 2;
const AMPLE_BYTES_PER_KEY: usize = 3;
const AMPLE_EXTRA_BYTES: usize = 8;

/// Fewer names than this are searched quickly, and get no range.
const MIN_NAMES_IN_RANGE: usize = 1024;
/// Nor does a frame get one if it has a longer name than this.
const MAX_NAME_IN_RANGE: usize = 255;

/// `name` without a last dot and digits. EMBL's files have an accession and its version apart.
pub fn stem(name: &[u8]) -> &[u8] {
    let digits = name.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    name[..name.len() - digits].strip_suffix(b".").unwrap_or(name)
}

/// The names in the headers of a frame of `content_len` bytes.
pub fn names_of<'a>(layout: &FrameLayout<'a>, content_len: usize) -> Result<Vec<&'a [u8]>> {
    let mut names = Vec::new();
    let mut ops = layout.ops(OpPosition::default());
    while ops.position().content < content_len {
        if let Op::Header { line, .. } = ops.next_op()? {
            names.extend(NameLine::of(line).into_iter().flat_map(|line| line.name.candidates()));
        }
    }
    Ok(names)
}

/// The summary of a frame's `names`, which is one byte long if there are none. It may take up to
/// `spare_len` bytes to be more exact than usual.
pub fn summary_of(names: Vec<&[u8]>, spare_len: usize) -> Vec<u8> {
    let affordable_keys = (names.len() / NAMES_PER_KEY).max(spare_len / SPARE_BYTES_PER_KEY);
    let max_keys = affordable_keys.clamp(MIN_KEYS, MAX_KEYS);
    let mut keys: Vec<_> = names.into_iter().map(stem).collect();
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

    let least_len = (keys.len() * BITS_PER_KEY).div_ceil(8);
    let ample_len =
        if keys.is_empty() { 0 } else { AMPLE_BYTES_PER_KEY * keys.len() + AMPLE_EXTRA_BYTES };
    let filter_len = least_len.max(ample_len.min(spare_len).min(MAX_SUMMARY_LEN - 1));
    let mut summary = vec![0; 1 + filter_len];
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

/// The range of a frame's `names`. It is empty if the frame is to have none.
pub fn range_of(names: &[&[u8]]) -> Vec<u8> {
    let ranks = || names.iter().map(|name| rank(name));
    let mut range = Vec::new();
    if let (Some((_, least)), Some((len, greatest))) = (ranks().min(), ranks().max())
        && names.len() >= MIN_NAMES_IN_RANGE
        && len <= MAX_NAME_IN_RANGE
    {
        varbyte::push_bytes(&mut range, least);
        range.extend_from_slice(greatest);
    }
    range
}

/// False only if no header of the frame with this `range` has the `name` or its stem.
pub fn may_span(range: &[u8], name: &[u8]) -> bool {
    let mut cursor = Cursor(range);
    let Ok(least) = cursor.bytes() else { return true };
    [name, stem(name)].into_iter().any(|name| (rank(least)..=rank(cursor.0)).contains(&rank(name)))
}

/// What names are ordered by in a range. Numbers then come in their natural order.
fn rank(name: &[u8]) -> (usize, &[u8]) {
    (name.len(), name)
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
        summary_of(names.iter().map(String::as_bytes).collect(), 0)
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(48))]

        #[test]
        fn no_name_is_missed(names in prop::collection::vec("[ab1.]{0,9}", 0..300)) {
            let summary = summary_of_names(&names);
            prop_assert!(summary.len() <= 1 + MIN_KEYS * BITS_PER_KEY / 8);
            prop_assert!(names.iter().all(|name| may_hold(&summary, name.as_bytes())));
            let ample = summary_of(names.iter().map(String::as_bytes).collect(), 200);
            prop_assert!(ample.len() <= 1 + 200);
            prop_assert!(names.iter().all(|name| may_hold(&ample, name.as_bytes())));
        }
    }

    #[test]
    fn spare_bytes_make_a_summary_all_but_exact() {
        let names: Vec<_> = (0..20_100).map(|number| format!("contig{number}")).collect();
        let (own, others) = names.split_at(100);
        let summary = summary_of(own.iter().map(String::as_bytes).collect(), 400);
        assert!(others.iter().filter(|name| may_hold(&summary, name.as_bytes())).count() < 20);
    }

    #[test]
    fn a_range_holds_numbered_names_and_no_other_numbers() {
        let name = |number: usize| format!("SRR1.{number}");
        let names: Vec<_> = (900..2000).map(name).collect();
        let range = range_of(&Vec::from_iter(names.iter().map(String::as_bytes)));
        let spanned = (0..30_000).filter(|&number| may_span(&range, name(number).as_bytes()));
        assert!(spanned.eq(900..2000));
        assert!(may_span(&range_of(&[b"few"]), b"other"));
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
