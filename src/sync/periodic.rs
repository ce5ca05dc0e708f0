//! Finds the windows that have a short period.

use super::{Kernel, PERIODIC, WORD};
use crate::lce;

/// The shortest period of `stretch`, if that is at most half its length.
pub fn shortest_period(stretch: &[u8]) -> Option<usize> {
    shortest_among(stretch, Some)
}

/// Like [`shortest_period`], where `next_candidate(least)` skips lengths that cannot be periods.
#[inline(always)]
fn shortest_among(
    stretch: &[u8],
    next_candidate: impl Fn(usize) -> Option<usize>,
) -> Option<usize> {
    let mut least = 1;
    loop {
        let period = next_candidate(least).filter(|period| 2 * period <= stretch.len())?;
        let agreed = lce::forward(stretch, &stretch[period..]);
        if period + agreed == stretch.len() {
            return Some(period);
        }
        // By the lemma of Fine and Wilf, a period within `agreed` would break at the same byte.
        least = period.max(agreed) + 1;
    }
}

/// Marks the identifier of each window of `text` that has a period of at most τ/3.
///
/// Such a window holds two whole thirds of τ that start at a multiple of a third, so only those
/// are tested, and a period can only lie where the first word comes again.
pub(super) fn mark(kernel: impl Kernel, text: &[u8], tau: usize, ids: &mut [u32]) {
    let third = tau / 3;
    let mut run_end = 0;
    for anchor in (0..=text.len() - 2 * third).step_by(third) {
        if anchor + 2 * third <= run_end {
            continue;
        }
        let next_candidate = |least: usize| {
            if third < WORD {
                return Some(least);
            }
            kernel.first_echo(&text[anchor..], least..third + 1)
        };
        let Some(period) = shortest_among(&text[anchor..anchor + 2 * third], next_candidate) else {
            continue;
        };
        let run_start = anchor - lce::backward(&text[..anchor], &text[..anchor + period]);
        run_end = anchor + period + lce::forward(&text[anchor..], &text[anchor + period..]);
        if run_end - run_start >= tau {
            ids[run_start..=run_end - tau].fill(PERIODIC);
        }
    }
}
