//! Finds the next sound block behind a fault.
//!
//! Lengths are followed as long as they look right, and then each byte is tried. A block's check
//! depends only on the check before it, so it can be verified wherever it is found.

use std::ops::Range;

use memchr::memmem;

use crate::container::block::{APPENDED_MAGIC, BlockSpan, MAGIC, Seed, check_before, kind};
use crate::container::commit::AREA_LEN;
use crate::container::walker::{Due, Passed, Walker};
use crate::container::{End, Frame, FrameSizes, IndexPage, Start};
use crate::repair::budget::SearchBudget;
use crate::support::error::ensure;
use crate::support::varbyte::Cursor;
use crate::support::version::Version;

/// A block is hashed under each format and each check that may precede it, and then once more.
pub const SEARCH_PASSES: usize = 8;
/// What parsing a page of an index is charged. Zeros read as pages, at under the budget's rate.
const PAGE_COST: usize = 32;

/// How the next sound block was found.
pub enum WayOn {
    /// Over damaged frames of the same segment.
    ByLengths,
    BySearch,
    /// It starts an archive that was joined on within the stated length of a frame.
    AtCut,
    None,
}

/// Moves `walker` from a fault to the next sound block. `pass_frame` is told where each damaged
/// frame starts that lengths lead over, and says where its sound beginning ends, if it has one.
pub fn find_way_on(
    bytes: &[u8],
    walker: &mut Walker,
    budget: &mut SearchBudget,
    mut pass_frame: impl FnMut(usize) -> Option<usize>,
) -> WayOn {
    let mut search_start = walker.offset + 1;
    let mut offset = walker.offset;
    // A frame may hold a whole archive as it is, so the search keeps out of those that it can.
    while walker.due == Due::Block && opens_frame(&bytes[offset..], walker.seed.version) {
        let sound_end = pass_frame(offset).unwrap_or(offset);
        let Some(span) = BlockSpan::stated_at(bytes, offset) else { return WayOn::None };
        if let Some(joined) = find_joined(bytes, sound_end..span.end(), budget) {
            *walker = joined;
            return WayOn::AtCut;
        }
        offset = span.end();
        if offset > bytes.len() {
            return WayOn::None;
        }
        search_start = offset;
        if resumes_at(bytes, offset, walker, budget) {
            return WayOn::ByLengths;
        }
    }
    let is_found =
        (search_start..bytes.len()).any(|offset| resumes_at(bytes, offset, walker, budget));
    if is_found { WayOn::BySearch } else { WayOn::None }
}

/// A walker at the start of an archive that was joined on where a frame is cut, in its `doubtful`
/// rest. Unlike one that the frame stores, it is sound up to the end of the frame or of the file.
fn find_joined(bytes: &[u8], doubtful: Range<usize>, budget: &mut SearchBudget) -> Option<Walker> {
    let place = &bytes[..bytes.len().min(doubtful.end + MAGIC.len() - 1)];
    let mut from = doubtful.start;
    loop {
        let start = from + memmem::find(place.get(from..)?, &MAGIC)? + MAGIC.len();
        let mut joined = Walker::new();
        joined.resume(start, Due::Start { opens_series: true }, Seed::OF_START);
        let mut ahead = joined;
        while let Some(passed) = ahead.step_in(bytes) {
            let leaves_frame = ahead.offset >= doubtful.end && !matches!(passed, Passed::Filler);
            if leaves_frame || ahead.is_done(bytes) {
                return Some(joined);
            }
        }
        let is_due = |span: &BlockSpan| ahead.due != Due::Seam || span.kind == kind::PARITY;
        let hashed_in_vain = BlockSpan::at(bytes, ahead.offset).filter(is_due);
        if hashed_in_vain.is_some_and(|span| !budget.spend(span.payload.len())) {
            return None;
        }
        from = ahead.offset;
    }
}

fn opens_frame(bytes: &[u8], version: Version) -> bool {
    let mut cursor = Cursor(bytes);
    cursor.byte().is_ok_and(|byte| byte == kind::FRAME)
        && cursor.number().is_ok()
        && FrameSizes::read(&mut cursor, version).is_ok()
}

/// Puts `walker` at `offset` if a sound block starts there.
fn resumes_at(bytes: &[u8], offset: usize, walker: &mut Walker, budget: &mut SearchBudget) -> bool {
    let is_known = bytes.get(offset).is_some_and(|byte| (kind::START..=kind::END).contains(byte));
    let Some(span) = is_known.then(|| BlockSpan::at(bytes, offset)).flatten() else {
        return false;
    };
    let payload = &bytes[span.payload.clone()];
    let pay_for_page = |_| ensure(budget.spend_within_step(PAGE_COST), "the search is over");
    let is_index = span.kind == kind::INDEX && IndexPage::each(payload, pay_for_page).is_ok();
    // Parsing turns away nearly all noise, and costs less than hashing.
    let parses = |version| match span.kind {
        kind::START => version == Version::One && Start::decode(payload).is_ok(),
        kind::FRAME => Frame::parse_as(payload, version).is_ok(),
        kind::INDEX => is_index,
        _ => End::decode(payload, version).is_ok(),
    };
    let is_start = span.kind == kind::START;
    let checks_before = match is_start {
        true => [Some(Seed::OF_START.previous), None],
        // A commit area may stand between a block and the check before it.
        false => [0, AREA_LEN].map(|len| check_before(bytes, offset.checked_sub(len)?)),
    };
    for version in [Version::Two, Version::One].into_iter().filter(|&version| parses(version)) {
        for previous in checks_before.into_iter().flatten() {
            let seed = Seed { version, previous };
            if budget.spend(payload.len()) && span.is_sound(bytes, seed) {
                let due = match is_start {
                    true => Due::Start { opens_series: !lacks_commit_area(bytes, &span, walker) },
                    false => Due::Block,
                };
                walker.resume(offset, due, seed);
                return true;
            }
        }
    }
    false
}

/// Whether the segment that opens with `start` was appended in place. Any of the signs may be lost.
fn lacks_commit_area(bytes: &[u8], start: &BlockSpan, walker: &Walker) -> bool {
    let seed = Seed { version: Version::Two, previous: start.stored_check(bytes) };
    // An archive may be joined to a series that is cut short of its committed length.
    start.start < walker.committed_end && !bytes[..start.start].ends_with(&MAGIC)
        || bytes[..start.start].ends_with(&APPENDED_MAGIC)
        || BlockSpan::at(bytes, start.end()).is_some_and(|next| next.is_sound(bytes, seed))
}
