//! Takes what is sound from each of several damaged copies.
//!
//! A block may be megabytes long, so every copy may be damaged in it. Then the stretches in which
//! the copies differ are tried in all combinations, until the block's check holds.

use std::ops::Range;

use super::budget::SearchBudget;
use crate::container::block::{BlockSpan, MAGIC};
use crate::container::commit::AREA_LEN;
use crate::container::walker::{Due, Walker};
use crate::support::error::{Error, Result};
use crate::support::memory::{Memory, Store};

/// Copies are compared in pieces of this length. So many zeros are almost always damage.
const PIECE_LEN: usize = 32;
/// Differences that lie closer than this are taken for one stretch of damage.
const MIN_AGREEMENT: usize = 8;

fn is_blank(piece: &[u8]) -> bool {
    piece.iter().all(|&byte| byte == 0)
}

/// The first copy, with its zeroed pieces and its lost end filled in from the others.
pub fn overlay(copies: &[&[u8]], memory: &Memory) -> Result<Store<u8>> {
    let mut bytes = memory.store();
    for copy in copies {
        let mut agreeing = 0;
        let mut compared = 0;
        for (ours, theirs) in bytes.chunks_mut(PIECE_LEN).zip(copy.chunks(PIECE_LEN)) {
            let len = ours.len().min(theirs.len());
            if len == PIECE_LEN && is_blank(ours) {
                ours.copy_from_slice(theirs);
            } else if !is_blank(theirs) {
                agreeing += ours.iter().zip(theirs).filter(|(ours, theirs)| ours == theirs).count();
                compared += len;
            }
        }
        if 4 * agreeing < compared {
            return Err(Error::Invalid("the files are not copies of one archive".into()));
        }
        bytes.extend(copy.get(bytes.len()..).unwrap_or_default())?;
    }
    Ok(bytes)
}

/// Puts together the unit in front of `walker` from `copies`, if that can be done.
pub fn mend(bytes: &mut [u8], walker: Walker, copies: &[&[u8]], budget: &mut SearchBudget) -> bool {
    if copies.len() < 2 {
        return false;
    }
    let stated_ends =
        copies.iter().filter_map(|copy| Some(BlockSpan::at(copy, walker.offset)?.end()));
    let mut ends: Vec<_> = match walker.due {
        Due::CommitArea => vec![walker.offset + AREA_LEN],
        Due::Seam => stated_ends.chain([walker.offset + MAGIC.len()]).collect(),
        Due::Start { .. } | Due::Block => stated_ends.collect(),
    };
    // A copy that is cut may hold the only sound length.
    ends.extend(BlockSpan::at(bytes, walker.offset).map(|span| span.end()));
    ends.sort_unstable();
    ends.dedup();
    ends.retain(|&end| end <= bytes.len());
    let units = || ends.iter().map(|&end| walker.offset..end);
    let mut tries = |bytes: &mut [u8], stretches: &[Range<usize>]| {
        try_combinations(bytes, walker, &disputes(stretches, copies), budget)
    };
    units().any(|unit| tries(bytes, &[unit]))
        || units().any(|unit| tries(bytes, &differing_stretches(unit, copies)))
}

fn differing_stretches(unit: Range<usize>, copies: &[&[u8]]) -> Vec<Range<usize>> {
    let mut stretches: Vec<Range<usize>> = Vec::new();
    for offset in unit {
        let mut values = copies.iter().filter_map(|copy| copy.get(offset));
        let first = values.next();
        if values.all(|value| Some(value) == first) {
            continue;
        }
        match stretches.last_mut() {
            Some(last) if offset < last.end + MIN_AGREEMENT => last.end = offset + 1,
            _ => stretches.push(offset..offset + 1),
        }
    }
    stretches
}

/// A stretch, and what the copies have there, the likeliest first.
struct Dispute<'a> {
    stretch: Range<usize>,
    readings: Vec<&'a [u8]>,
}

fn disputes<'a>(stretches: &[Range<usize>], copies: &[&'a [u8]]) -> Vec<Dispute<'a>> {
    let dispute = |stretch: &Range<usize>| {
        let all: Vec<_> = copies.iter().filter_map(|copy| copy.get(stretch.clone())).collect();
        let votes = |reading: &[u8]| all.iter().filter(|&&other| other == reading).count();
        let mut readings = all.clone();
        readings.sort_by_key(|&reading| (std::cmp::Reverse(votes(reading)), reading));
        readings.dedup();
        if readings.len() > 1 && stretch.len() >= PIECE_LEN {
            readings.retain(|reading| !is_blank(reading));
        }
        (!readings.is_empty()).then(|| Dispute { stretch: stretch.clone(), readings })
    };
    stretches.iter().filter_map(dispute).collect()
}

/// Leaves the combination that lets `walker` go on, or else `bytes` as they were.
fn try_combinations(
    bytes: &mut [u8],
    walker: Walker,
    disputes: &[Dispute],
    budget: &mut SearchBudget,
) -> bool {
    let before: Vec<_> = disputes.iter().map(|each| bytes[each.stretch.clone()].to_vec()).collect();
    let mut choices = vec![0; disputes.len()];
    loop {
        for (dispute, &choice) in disputes.iter().zip(&choices) {
            bytes[dispute.stretch.clone()].copy_from_slice(dispute.readings[choice]);
        }
        if walker.can_go_on(bytes) {
            return true;
        }
        // The choices count up like the digits of a number.
        let has_more = |&digit: &usize| choices[digit] + 1 < disputes[digit].readings.len();
        let cost = BlockSpan::at(bytes, walker.offset).map_or(0, |span| span.payload.len());
        let reach = disputes.last().map_or(0, |last| last.stretch.end - walker.offset);
        match (0..disputes.len()).find(has_more) {
            Some(digit) if budget.spend(cost.max(reach)) => {
                choices[..digit].fill(0);
                choices[digit] += 1;
            }
            _ => break,
        }
    }
    for (dispute, before) in disputes.iter().zip(before) {
        bytes[dispute.stretch.clone()].copy_from_slice(&before);
    }
    false
}
