//! Finds the windows that have a short period.

use super::{Kernel, PERIODIC, WORD};
use crate::text::lce;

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

/// The multiples of τ/3 near which a window of `text` may have a period of at most τ/3.
///
/// Such a period has a multiple above τ/6, at which every word of the window comes again. So one
/// word in each window is probed, and most of a text is ruled out by a look at a quarter of it.
fn suspects(kernel: impl Kernel, text: &[u8], tau: usize) -> impl Iterator<Item = usize> {
    let third = tau / 3;
    let reach = tau.min(third + WORD);
    let repeats = move |&probe: &usize| {
        third < WORD || kernel.first_repeat(&text[probe..], third / 2 + 1..third + 1).is_some()
    };
    let mut next = 0;
    (0..=text.len() - reach).step_by(tau - reach + 1).filter(repeats).flat_map(move |probe| {
        let end = (probe + tau).min(text.len()) / third - 1;
        let first =
            std::mem::replace(&mut next, end).max((probe + reach).saturating_sub(tau) / third);
        (first..end).map(move |number| number * third)
    })
}

/// Marks the identifier of each window of `text` that has a period of at most τ/3.
///
/// Such a window holds two whole thirds of τ that start at a multiple of a third, so only those
/// are tested, and a period can only lie where the first word comes again.
pub(super) fn mark(kernel: impl Kernel, text: &[u8], tau: usize, ids: &mut [u32]) {
    let third = tau / 3;
    let mut stretch_end = 0;
    for anchor in suspects(kernel, text, tau) {
        if anchor + 2 * third <= stretch_end {
            continue;
        }
        let next_candidate = |least: usize| {
            if third < WORD {
                return Some(least);
            }
            kernel.first_repeat(&text[anchor..], least..third + 1)
        };
        let Some(period) = shortest_among(&text[anchor..anchor + 2 * third], next_candidate) else {
            continue;
        };
        let stretch_start = anchor - lce::backward(&text[..anchor], &text[..anchor + period]);
        stretch_end = anchor + period + lce::forward(&text[anchor..], &text[anchor + period..]);
        if stretch_end - stretch_start >= tau {
            ids[stretch_start..=stretch_end - tau].fill(PERIODIC);
        }
    }
}
