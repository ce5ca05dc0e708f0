//! Moves the seeds of long queries off the repeats of a text.
//!
//! Many genes hold a few dozen bases of a repeat that each genome has hundreds of times. A seed
//! there marks every copy, and each mark costs an alignment of the whole gene. But no hit is missed
//! however the k + 1 sections are cut. So they are cut such that each has enough other letters for
//! its seed:
//!
//! ```text
//! query            ............RRRRRRRRR......
//! sections, k = 2  |-------||-------||-------|
//! their seeds      ====     ====     ====
//! cut anew         |----||----|         |----|
//! their seeds      ====  ====           ====
//! ```
//!
//! Which parts are repeats is counted in a sample of the text.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::pattern::Pattern;
use super::seeds::SeedFinder;
use super::shared_text::SharedText;
use crate::support::error::Result;
use crate::support::runtime::Runtime;

/// The sample is so many windows of at most this length, evenly spread.
const WINDOWS: usize = 512;
const WINDOW_LEN: usize = 32 << 10;
/// A mark of a shorter pattern costs so little that it is not worth avoiding.
const MIN_PATTERN_LEN: usize = 100;

/// Seeds for the patterns of `seeds` that avoid the repeats of `text`, unless no seed would move.
pub fn avoid_repeats(
    seeds: &SeedFinder,
    text: SharedText,
    runtime: &Runtime,
) -> Result<Option<SeedFinder>> {
    let may_move =
        |pattern: &Pattern| pattern.sets.len() >= MIN_PATTERN_LEN && pattern.spare_len() > 0;
    if !seeds.patterns.iter().any(may_move) || !seeds.fits_twice(&runtime.memory) {
        return Ok(None);
    }
    let counts = count_in_sample(seeds, text, runtime)?;
    let mut patterns = Vec::new();
    let mut has_moved = false;
    for (pair, counts) in seeds.patterns.chunks(2).zip(counts) {
        let repeats = if may_move(&pair[0]) { repeats_of(&pair[0], &counts) } else { Vec::new() };
        has_moved |= !repeats.is_empty();
        patterns.extend(pair[0].clone().avoiding(&repeats).with_other_strand(pair[1].is_reported));
    }
    has_moved.then(|| SeedFinder::new(patterns, &runtime.memory)).transpose()
}

/// For each query, how often each of its seeds occurs in the sample, on either strand.
fn count_in_sample(
    seeds: &SeedFinder,
    text: SharedText,
    runtime: &Runtime,
) -> Result<Vec<Vec<u32>>> {
    let zeros = |pattern: &Pattern| Vec::from_iter(pattern.seeds.iter().map(|_| AtomicU32::new(0)));
    let counts = Vec::from_iter(seeds.patterns.iter().step_by(2).map(zeros));
    let text_len = text.lock().len();
    let stride = WINDOW_LEN.max(text_len / WINDOWS);
    let count_window = |start: usize| {
        let mut letters = vec![0; WINDOW_LEN.min(text_len - start)];
        text.lock().read(start, &mut letters);
        seeds.find(&letters, &mut |hit| {
            counts[seeds.patterns[hit.pattern].query][hit.seed].fetch_add(1, Relaxed);
            Ok(())
        })?;
        runtime.options.check_cancelled()
    };
    let starts = (0..text_len).into_par_iter().step_by(stride);
    runtime.workers.run(|| starts.try_for_each(count_window))?;
    let plain = |counts: Vec<AtomicU32>| counts.into_iter().map(AtomicU32::into_inner).collect();
    Ok(counts.into_iter().map(plain).collect())
}

/// The probes of `pattern` that occur far more often than most, as many as it can do without.
fn repeats_of(pattern: &Pattern, counts: &[u32]) -> Vec<Range<usize>> {
    let mut numbers = Vec::from_iter(0..counts.len());
    numbers.sort_by_key(|&number| Reverse(counts[number]));
    let median = counts[numbers[numbers.len() / 2]];
    let mut spare_len = pattern.spare_len();
    let frequent = numbers.into_iter().take_while(|&number| counts[number] > 2 * median + 1);
    let probes = frequent.map(|number| pattern.seeds[number].probe.clone());
    let affordable = |probe: Range<usize>| {
        spare_len = spare_len.checked_sub(probe.len())?;
        Some(probe)
    };
    probes.map_while(affordable).collect()
}
