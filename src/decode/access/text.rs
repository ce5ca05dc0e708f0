//! Reads a frame's text in the cheaper of two ways.
//!
//! Following phrases costs nothing up front, and balancing a lineage makes every later read cheap.
//! Which pays is not known beforehand, so phrases are followed until that has cost as much as
//! balancing would. No series of reads then costs more than about twice the better choice.
//!
//! A frame that continues a balanced one is balanced at once. Following would have to decode its
//! phrases too, which is most of that work, and a reader that has come so far mostly reads on.

use super::balance::balance;
use super::follow::follow;
use super::frames::Frames;
use crate::support::error::Result;
use crate::text::lane::Lane;

/// At worst, following holds a pending read for each byte. So the text that is followed at a time
/// is no longer than the memory bound divided by this.
const FOLLOWING_SHARE: usize = 512;
/// So many frames are balanced beyond the one that a reader has come to, if none of them is longer
/// in the archive than this.
const FRAMES_AHEAD: usize = 3;
const MAX_AHEAD_FRAME_LEN: u64 = 1 << 20;

/// Fills `out` with text of the frame `number`. `start` counts from the start of that frame's text
/// in `lane`.
pub fn read_text(
    frames: &Frames,
    number: usize,
    lane: Lane,
    mut start: usize,
    out: &mut [u8],
) -> Result<()> {
    let balanced_at = &frames.lane(number, lane).balanced_at;
    let previous = frames.catalog.frames[number].previous;
    let continues_balanced =
        previous.is_some_and(|previous| frames.lane(previous, lane).balanced_at.get().is_some());
    for part in out.chunks_mut(frames.memory().limit() / FOLLOWING_SHARE) {
        if balanced_at.get().is_none() && continues_balanced {
            balance_ahead(frames, number, lane);
        }
        if balanced_at.get().is_none() && !follow(frames, number, lane, start, part)? {
            balance(frames, number, lane)?;
        }
        if let Some(at) = balanced_at.get() {
            let text = frames.chain(number)?.texts[lane].read().expect("no reader panicked");
            text.read(at + start, part);
        }
        start += part.len();
    }
    Ok(())
}

/// Tries to balance the frame `number` along with the next few, which the workers then decode side
/// by side. Nobody may ever read those, so a failure is left to the read that depends on it.
fn balance_ahead(frames: &Frames, number: usize, lane: Lane) {
    let entries = &frames.catalog.frames;
    let is_taken = |&next: &usize| {
        let payload = entries[next].location.payload();
        entries[next].previous == Some(next - 1)
            && payload.end - payload.start <= MAX_AHEAD_FRAME_LEN
    };
    let last = (number + 1..entries.len()).take(FRAMES_AHEAD).take_while(is_taken).last();
    let _ = balance(frames, last.unwrap_or(number), lane);
}
