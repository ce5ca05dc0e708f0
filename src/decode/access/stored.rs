//! Hands out a chain's store itself, to a reader that searches it instead of reading from it.

use std::sync::RwLock;

use super::balance::balance;
use super::frames::Frames;
use crate::support::error::Result;
use crate::text::Text;
use crate::text::lane::Lane;

/// Progress is reported after this many frames for each worker. The workers run dry each time.
const FRAMES_PER_REPORT: usize = 64;

/// Balances `lane` of the frames `numbers`, and returns the store that holds them. They must rise,
/// be of one chain, and be at least one.
pub fn store_of<'a>(frames: &'a Frames, numbers: &[usize], lane: Lane) -> Result<&'a RwLock<Text>> {
    let options = frames.runtime()?.options;
    let end_in_archive = |number: usize| frames.catalog.frames[number].location.payload().end;
    let total = numbers.last().map(|&last| end_in_archive(last));
    let mut done = 0;
    for step in numbers.chunks(FRAMES_PER_REPORT * frames.width()) {
        options.report_progress("loading", done, total, 0);
        // The last frame brings its whole lineage along, which is decoded in parallel.
        for &number in step.iter().rev() {
            if place_in_store(frames, number, lane).is_none() {
                balance(frames, number, lane)?;
            }
        }
        done = end_in_archive(step[step.len() - 1]);
    }
    Ok(&frames.chain(numbers[0])?.texts[lane])
}

/// Where the text of the frame `number` starts in its chain's store, if it has been balanced.
pub fn place_in_store(frames: &Frames, number: usize, lane: Lane) -> Option<usize> {
    frames.lane(number, lane).balanced_at.get().copied()
}
