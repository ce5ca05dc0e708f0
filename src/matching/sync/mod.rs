//! The τ-synchronizing set of a text: the paper's S, called the *samples* here.
//!
//! Every window of τ bytes has an identifier, and windows with a period of at most τ/3 are left
//! out. A position is a sample if the least identifier of the windows that start within τ bytes
//! of it belongs to the first or the last of them. So equal stretches of 2τ bytes are sampled
//! alike, and τ positions in a row lack a sample only where the text is periodic.
//!
//! For bases, a window and its reverse complement can be given one identifier. The definition is
//! the same from either end, so then a stretch is sampled alike on both strands.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(test)]
mod naive;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon;
mod periodic;
mod scalar;
mod scan;

use std::ops::{Range, RangeInclusive};

use rayon::prelude::*;

use crate::support::error::{Error, Result};
use crate::support::memory::{Memory, Store};
pub use periodic::shortest_period;
use scan::Sampler;

/// The values of τ that work. An identifier needs one word, and the scan's buffers grow with τ.
pub const TAU_RANGE: RangeInclusive<usize> = WORD..=1 << 16;

/// Bytes in a word. An identifier is a polynomial in every eighth word of its window, so that
/// eight neighbouring identifiers roll on in one vector.
const WORD: usize = 8;
/// The polynomial's radix. A plain sum would give the same value to every shift of a lone byte
/// among zeros, and flood the set. Multiplying by this one takes a shift and an add.
const RADIX: u32 = (1 << RADIX_SHIFT) + 1;
const RADIX_SHIFT: i32 = 5;
/// Odd multipliers with well-spread bits, for the two halves of a word.
const LOW_MIX: u32 = 0x9e37_79b1;
const HIGH_MIX: u32 = 0x85eb_ca77;
/// The identifier of a periodic window. Real identifiers have 31 bits.
const PERIODIC: u32 = i32::MAX as u32 + 1;

/// A code for each low half of a byte, such that those of two partners add up to [`CODE_SUM`]:
/// A is 0, C is 1, G is 5 and T is 6.
const BASE_CODES: [u8; 16] = [3, 0, 3, 1, 6, 3, 3, 5, 3, 3, 3, 3, 3, 3, 3, 3];
const CODE_SUM: u8 = 6;

/// Which windows get one identifier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strands {
    /// Equal ones.
    One,
    /// Also a window of bases and its reverse complement, if τ is a multiple of [`WORD`]. Their
    /// words come in opposite orders, so the identifier is a plain sum.
    Both,
}

impl Strands {
    fn radix(self) -> u32 {
        if self == Strands::One { RADIX } else { 1 }
    }

    /// The nearest τ that suits these identifiers.
    pub fn fit(self, tau: usize) -> usize {
        if self == Strands::One { tau } else { tau - tau % WORD }
    }
}

/// A sample, and the identifiers of the two windows that follow it. The lesser made it a sample.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub position: usize,
    pub ids: [u32; 2],
}

/// The vector operations of the scan.
trait Kernel: Copy + Sync {
    /// Sets `sums[i + WORD]` to `sums[i]` times the radix of `strands`, plus the mix of the word at
    /// `text[i]`, for all of `sums`.
    fn roll(self, strands: Strands, text: &[u8], sums: &mut [u32]);
    /// Sets `ids[i]` to `(ends[i] - starts[i] * power) >> 1`.
    fn identify(self, starts: &[u32], ends: &[u32], power: u32, ids: &mut [u32]);
    /// The first of `places` at which `text` holds its first word again.
    fn first_repeat(self, text: &[u8], places: Range<usize>) -> Option<usize>;
    fn minimum(self, values: &[u32]) -> u32;
    fn first_at_most(self, values: &[u32], bound: u32) -> Option<usize>;
    fn first_equal(self, values: &[u32], wanted: u32) -> Option<usize>;
}

/// Runs `$work` with each kernel that this processor has, the fastest first. To use only that one,
/// `$work` returns.
macro_rules! with_kernels {
    (|$kernel:ident| $work:expr) => {{
        #[cfg(target_arch = "x86_64")]
        if let Some($kernel) = avx2::Avx2::detect() {
            $work
        }
        #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
        if let Some($kernel) = neon::Neon::detect() {
            $work
        }
        let $kernel = scalar::Scalar;
        $work
    }};
}

pub fn check_tau(tau: usize) -> Result<()> {
    let (least, most) = TAU_RANGE.into_inner();
    let refusal = || Error::Invalid(format!("tau must be from {least} to {most}, not {tau}"));
    TAU_RANGE.contains(&tau).then_some(()).ok_or_else(refusal)
}

/// The samples of `text`, in rising order.
#[allow(clippy::needless_return, reason = "only the last of the kernels can do without")]
pub fn samples(text: &[u8], tau: usize, memory: &Memory) -> Result<Store<u64>> {
    with_kernels!(|kernel| return samples_by(kernel, text, tau, memory))
}

/// The samples among the positions in `ranges`, which rise, and each of which has 2τ bytes of
/// `text` from it on. They are found on this thread.
#[allow(clippy::needless_return, reason = "only the last of the kernels can do without")]
pub fn chunk_samples(
    text: &[u8],
    ranges: &[Range<usize>],
    tau: usize,
    strands: Strands,
) -> Vec<Sample> {
    if ranges.is_empty() {
        return Vec::new();
    }
    with_kernels!(|kernel| {
        let mut sampler = Sampler::new(kernel, tau, strands);
        return ranges.iter().flat_map(|range| sampler.scan(text, range.clone())).collect();
    })
}

fn samples_by(kernel: impl Kernel, text: &[u8], tau: usize, memory: &Memory) -> Result<Store<u64>> {
    /// Tasks between two appends. A task yields about 4,096 samples, so a batch is small.
    const BATCH: usize = 64;
    debug_assert!(TAU_RANGE.contains(&tau));
    let positions = (text.len() + 1).saturating_sub(2 * tau);
    let task_len = 2048 * tau;
    let tasks: Vec<usize> = (0..positions).step_by(task_len).collect();
    let mut samples = memory.store();
    for batch in tasks.chunks(BATCH) {
        let found: Vec<Vec<Sample>> = batch
            .par_iter()
            .map_init(
                || Sampler::new(kernel, tau, Strands::One),
                |sampler, &start| sampler.scan(text, start..positions.min(start + task_len)),
            )
            .collect();
        found.iter().flatten().try_for_each(|sample| samples.push(sample.position as u64))?;
    }
    Ok(samples)
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use proptest::prelude::*;

    use super::*;
    use crate::support::test_texts::{any_text, edge_texts, random_bases, random_bytes};
    use crate::text::strand::reverse_complement;

    fn check(text: &[u8], tau: usize) {
        let memory = Memory::unlimited();
        let found = samples(text, tau, &memory).unwrap();
        assert_eq!(*found, naive::samples(text, tau, Strands::One));
        for strands in [Strands::One, Strands::Both] {
            let expected = naive::samples(text, tau, strands);
            with_kernels!(|kernel| {
                let positions = 0..(text.len() + 1).saturating_sub(2 * tau);
                let found = Sampler::new(kernel, tau, strands).scan(text, positions);
                let found: Vec<_> = found.iter().map(|sample| sample.position as u64).collect();
                assert_eq!(found, expected, "{}", std::any::type_name_of_val(&kernel));
            });
        }

        let is_sample = |position: usize| found.binary_search(&(position as u64)).is_ok();
        let mut verdicts = HashMap::new();
        for (position, context) in text.windows(2 * tau).enumerate() {
            let verdict = *verdicts.entry(context).or_insert(is_sample(position));
            assert_eq!(verdict, is_sample(position), "not synchronizing at {position}");
        }
        for (position, stretch) in text.windows(3 * tau - 1).enumerate() {
            let bare = !(position..position + tau).any(is_sample);
            assert_eq!(bare, naive::is_periodic(stretch, tau / 3), "not dense at {position}");
        }
    }

    proptest! {
        #[test]
        fn kernels_equal_the_definition(text in any_text(1500), tau in 8..100usize) {
            check(&text, tau);
        }
    }

    #[test]
    fn edge_cases_equal_the_definition() {
        for tau in [8, 24, 64, 512] {
            edge_texts(tau).iter().for_each(|text| check(text, tau));
        }
    }

    #[test]
    fn both_strands_are_sampled_alike() {
        let mut text = random_bases(50_000, 1);
        text[9000..9700].fill(b'N');
        let all = std::slice::from_ref(&(0..50_000 - 127));
        let forward = chunk_samples(&text, all, 64, Strands::Both);
        reverse_complement(&mut text);
        let mirror =
            |sample: &Sample| (text.len() - 128 - sample.position, [sample.ids[1], sample.ids[0]]);
        let reverse = chunk_samples(&text, all, 64, Strands::Both);
        assert!(forward.len() > 1000);
        assert!(
            forward.iter().map(|at| (at.position, at.ids)).eq(reverse.iter().rev().map(mirror))
        );
    }

    #[test]
    fn tiles_and_tasks_join_without_a_seam() {
        let mut text = random_bytes(100_000, 4, 1);
        text[16_000..17_000].fill(0);
        text[65_000..66_000].fill(1);
        check(&text, 32);
    }

    #[test]
    fn nearly_periodic_text_does_not_flood_the_set() {
        for spacing in [171, 200, 256, 512, 700, 1024, 4096] {
            let text: Vec<u8> = (0..1 << 20).map(|at| u8::from(at % spacing == 0)).collect();
            let found = samples(&text, 512, &Memory::unlimited()).unwrap();
            assert!(found.len() <= 7 * text.len() / 512, "{} at {spacing}", found.len());
        }
    }
}
