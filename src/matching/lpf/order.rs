//! The sparse suffix array, and the neighbours that follow from it.

use std::io;

use libsais::SuffixArrayConstruction;

use super::NONE;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::support::prefetch::prefetch;

/// The numbers of the samples, sorted by their suffixes.
pub fn sort(mut names: Store<i32>, memory: &Memory) -> Result<Store<i32>> {
    // libsais is fastest with room for six counters for each name.
    let (len, distinct) = (names.len(), names.iter().max().map_or(0, |&last| last as usize + 1));
    let mut order = memory.zeros((len + (6 * distinct).min(3 * len)).min(i32::MAX as usize))?;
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
    let (mut before, mut after) = (memory.zeros(order.len())?, memory.zeros(order.len())?);
    rayon::join(|| link(order.iter(), &mut before), || link(order.iter().rev(), &mut after));
    Ok([before, after])
}

/// Links each sample to the last smaller one so far. The links double as the usual stack.
fn link<'a>(order: impl Iterator<Item = &'a i32> + Clone, links: &mut [u32]) {
    let (mut top, mut later) = (NONE, order.clone().skip(16));
    for &sample in order {
        prefetch(links, later.next().map_or(0, |&later| later as usize));
        while top != NONE && top > sample as u32 {
            top = links[top as usize];
        }
        links[sample as usize] = top;
        top = sample as u32;
    }
}
