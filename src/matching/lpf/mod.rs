//! Longest previous factors at the samples: the long repeats of a text, without its suffix array.
//!
//! Equal stretches of text are sampled alike, so a long repeat shows as two samples with a long
//! common prefix. It is therefore enough to sort the suffixes that start at samples:
//!
//! 1. [`names`] gives each sample a number, such that the short text of numbers sorts as the real one.
//! 2. [`order`] sorts the suffixes of that short text. This *order* is the paper's SA_S.
//! 3. A sample's *neighbours*, the paper's PSV_S and NSV_S, are the earlier samples nearest to it in
//!    that order. One of the two shares the longest prefix with it.
//! 4. [`cover`] walks the text, and takes the match of the better neighbour as a *factor*.

mod cover;
mod leaders;
mod names;
mod order;

use crate::matching::sync;
use crate::support::error::{Error, Result};
use crate::support::memory::{Memory, Store};

/// Stands for a missing neighbour.
const NONE: u32 = u32::MAX;

/// `text[start..start + len]` equals `text[source..source + len]`, and `source < start`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Factor {
    pub start: usize,
    pub len: usize,
    pub source: usize,
}

impl Factor {
    pub fn end(&self) -> usize {
        self.start + self.len
    }
}

/// The numbers of `samples`, which are those of [`sync::samples`], sorted by their suffixes.
pub fn sorted_samples(
    text: &[u8],
    tau: usize,
    samples: &[u64],
    memory: &Memory,
) -> Result<Store<i32>> {
    if samples.len() > i32::MAX as usize {
        return Err(Error::Invalid(format!("the input is too long for a tau of {tau}")));
    }
    order::sort(names::name(text, tau, samples, memory)?, memory)
}

/// The samples of a text, and for each the best earlier places to copy from.
pub struct SampleIndex<'t> {
    text: &'t [u8],
    tau: usize,
    /// Their positions, in rising order.
    samples: Store<u64>,
    neighbours: [Store<u32>; 2],
}

impl<'t> SampleIndex<'t> {
    pub fn new(text: &'t [u8], tau: usize, memory: &Memory) -> Result<Self> {
        let samples = sync::samples(text, tau, memory)?;
        let order = sorted_samples(text, tau, &samples, memory)?;
        Ok(Self { text, tau, samples, neighbours: order::neighbours(&order, memory)? })
    }

    /// The number of the first sample at or after `position`, searching on from `from`.
    fn seek(&self, from: usize, position: usize) -> usize {
        let ahead = &self.samples[from..];
        // The answer is mostly near, so the range to bisect starts small and grows as needed.
        let mut reach = 8;
        while ahead.get(reach).is_some_and(|&sample| (sample as usize) < position) {
            reach *= 4;
        }
        from + ahead[..reach.min(ahead.len())]
            .partition_point(|&sample| (sample as usize) < position)
    }

    /// The numbers of a sample's neighbours.
    fn neighbours(&self, sample: usize) -> impl Iterator<Item = usize> + use<> {
        let both = [self.neighbours[0][sample], self.neighbours[1][sample]];
        both.into_iter().filter(|&neighbour| neighbour != NONE).map(|neighbour| neighbour as usize)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::support::test_texts::{any_text, edge_texts, random_bytes};
    use crate::text::lce;

    fn check(text: &[u8], tau: usize) {
        let memory = Memory::unlimited();
        let index = SampleIndex::new(text, tau, &memory).unwrap();
        let suffix = |sample: usize| &text[index.samples[sample] as usize..];

        let order = order::sort(names::name(text, tau, &index.samples, &memory).unwrap(), &memory);
        let mut sorted: Vec<i32> = (0..index.samples.len() as i32).collect();
        sorted.sort_by_key(|&sample| suffix(sample as usize));
        assert_eq!(*order.unwrap(), sorted);

        let mut covered = vec![false; text.len()];
        let mut done = 0;
        for factor in index.cover(0..text.len(), 1) {
            assert!(factor.source < factor.start && done <= factor.start && factor.len > 0);
            assert_eq!(text[factor.start..factor.end()], text[factor.source..][..factor.len]);
            covered[factor.start..factor.end()].fill(true);
            done = factor.end();
        }
        for sample in 0..index.samples.len() {
            let shared = |earlier| lce::forward(suffix(earlier), suffix(sample));
            let longest = (0..sample).map(shared).max();
            assert_eq!(index.neighbours(sample).map(shared).max(), longest);
            if let Some(len) = longest.filter(|&len| len >= 3 * tau) {
                let start = index.samples[sample] as usize;
                assert!(covered[start..start + len - 2 * tau].iter().all(|&byte| byte));
            }
        }
    }

    proptest! {
        #[test]
        fn equals_brute_force(text in any_text(2000), tau in 8..40usize) {
            check(&text, tau);
        }
    }

    #[test]
    fn edge_cases_equal_brute_force() {
        for tau in [8, 64, 512] {
            edge_texts(tau).iter().for_each(|text| check(text, tau));
        }
    }

    #[test]
    fn a_long_periodic_gap_is_one_overlapping_copy() {
        let text = [random_bytes(3000, 200, 1), [250, 251, 252].repeat(9000)].concat();
        let index = SampleIndex::new(&text, 64, &Memory::unlimited()).unwrap();
        assert_eq!(
            index.cover(0..text.len(), 32),
            [Factor { start: 3003, len: 26_997, source: 3000 }]
        );
    }
}
