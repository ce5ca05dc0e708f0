//! The sparse suffix array, and the neighbours that follow from it.

use std::io;

use libsais::SuffixArrayConstruction;

use super::NONE;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::support::prefetch::prefetch;

/// libsais is fastest with room for six counters for each name.
const SPARE_PER_NAME: usize = 6;
/// With more room than this, sorting would take more memory than naming does.
const MAX_SPARE_PER_SAMPLE: usize = 3;
/// Links that are loaded ahead: about as many cache misses as a core keeps in flight.
const LOOKAHEAD: usize = 16;

/// The numbers of the samples, sorted by their suffixes.
pub fn sort(mut names: Store<i32>, memory: &Memory) -> Result<Store<i32>> {
    let len = names.len();
    let distinct = names.iter().max().map_or(0, |&last| last as usize + 1);
    let spare = (SPARE_PER_NAME * distinct).min(MAX_SPARE_PER_SAMPLE * len);
    let mut order = memory.zeros((len + spare).min(i32::MAX as usize))?;
    if len > 0 {
        SuffixArrayConstruction::for_text_mut(&mut names)
            .in_borrowed_buffer(&mut order)
            .single_threaded()
            .run()
            .map_err(|_| io::Error::from(io::ErrorKind::OutOfMemory))?;
    }
    names.copy_from_slice(&order[..len]);
    Ok(names)
}

/// For each sample, the nearest earlier sample before it in `order`, and the nearest after it.
pub fn neighbours(order: &[i32], memory: &Memory) -> Result<[Store<u32>; 2]> {
    let mut before = memory.zeros(order.len())?;
    let mut after = memory.zeros(order.len())?;
    rayon::join(|| link(order.iter(), &mut before), || link(order.iter().rev(), &mut after));
    Ok([before, after])
}

/// Links each sample to the last smaller one so far. The links double as the usual stack.
fn link<'a>(order: impl Iterator<Item = &'a i32> + Clone, links: &mut [u32]) {
    let mut top = NONE;
    let mut later = order.clone().skip(LOOKAHEAD);
    for &sample in order {
        prefetch(links, later.next().map_or(0, |&later| later as usize));
        while top != NONE && top > sample as u32 {
            top = links[top as usize];
        }
        links[sample as usize] = top;
        top = sample as u32;
    }
}
