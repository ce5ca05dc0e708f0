//! Takes what is sound from each of several damaged copies.
//!
//! Mostly some copy has a unit whole. But a block may be megabytes long, so every copy may be
//! damaged in it. Then the stretches in which the copies differ are tried in all combinations, until
//! the block's check holds.

use std::cmp::Reverse;
use std::ops::Range;

use super::budget::SearchBudget;
use crate::container::block::{APPENDED_MAGIC, BlockSpan, MAGIC};
use crate::container::commit::AREA_LEN;
use crate::container::walker::{Due, Walker};
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

/// So many zeros in a row are almost always damage.
const MIN_BLANK_LEN: usize = 16;
/// Differences that lie closer than this are taken for one stretch of damage.
const MIN_AGREEMENT: usize = 8;
/// Each group of copies gets this many tries before any is searched to its end.
const FIRST_TRIES: usize = 256;
/// With more combinations than this, a search would only use up the budget.
const MAX_COMBINATIONS: usize = 1 << 18;

/// Writes `part` at `offset` of `bytes`, which grow as needed.
pub fn put(bytes: &mut Store<u8>, offset: usize, part: &[u8]) -> Result<()> {
    bytes.grow((offset + part.len()).saturating_sub(bytes.len()))?;
    bytes[offset..][..part.len()].copy_from_slice(part);
    Ok(())
}

/// Writes `part` at `offset`, and leaves it there only if `works` holds. That may change `part`.
fn try_part(
    bytes: &mut Store<u8>,
    offset: usize,
    part: &[u8],
    memory: &Memory,
    works: impl FnOnce(&mut [u8]) -> bool,
) -> Result<bool> {
    let old_len = bytes.len();
    let mut before = memory.store();
    before.extend(&bytes[offset..old_len.min(offset + part.len())])?;
    put(bytes, offset, part)?;
    if works(bytes) {
        return Ok(true);
    }
    bytes.truncate(old_len);
    put(bytes, offset, &before).map(|()| false)
}

/// Where `bytes` have only zeros from `offset` on, or end, takes the magic of an archive that one of
/// `copies` has joined on there. The rest of it then counts as damaged, and follows unit by unit.
pub fn take_joined(bytes: &mut Store<u8>, offset: usize, copies: &[&[u8]]) -> Result<()> {
    let zeros = bytes[offset..].iter().position(|&byte| byte != 0).unwrap_or(usize::MAX);
    let magics = copies.iter().filter_map(|copy| {
        let first = offset + copy.get(offset..)?.iter().take(zeros).position(|&byte| byte != 0)?;
        copy[first..].starts_with(&MAGIC).then_some(first)
    });
    magics.min().map_or(Ok(()), |first| put(bytes, first, &MAGIC))
}

/// Puts in front of `walker` the unit that each of `copies` has there, until `works` holds.
pub fn try_each(
    bytes: &mut Store<u8>,
    walker: Walker,
    copies: &[&[u8]],
    budget: &mut SearchBudget,
    memory: &Memory,
    works: impl Fn(&mut [u8], &mut SearchBudget) -> bool,
) -> Result<bool> {
    for unit in copies.iter().filter_map(|copy| unit_of(copy, walker)) {
        let is_new =
            budget.spend_within_step(unit.len()) && !bytes[walker.offset..].starts_with(unit);
        if is_new && try_part(bytes, walker.offset, unit, memory, |bytes| works(bytes, budget))? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The magic or the block that `copy` has in front of `walker`. Packets are never taken, since an
/// older copy has them where a newer one has a segment.
fn unit_of(copy: &[u8], walker: Walker) -> Option<&[u8]> {
    if walker.due == Due::Seam {
        let magic = copy.get(walker.offset..walker.offset + MAGIC.len())?;
        return (magic == MAGIC || magic == APPENDED_MAGIC).then_some(magic);
    }
    BlockSpan::at(copy, walker.offset).map(|span| &copy[span.start..span.end()])
}

/// Puts together the unit in front of `walker` from `copies`, if that can be done.
pub fn combine(
    bytes: &mut Store<u8>,
    walker: Walker,
    copies: &[&[u8]],
    budget: &mut SearchBudget,
    memory: &Memory,
) -> Result<bool> {
    let stated_end = |copy: &&[u8]| Some(BlockSpan::stated_at(copy, walker.offset)?.end());
    let mut ends = match walker.due {
        Due::Seam => Vec::new(),
        Due::CommitArea => vec![walker.offset + AREA_LEN],
        Due::Start { .. } | Due::Block => copies.iter().filter_map(stated_end).collect(),
    };
    ends.sort_unstable();
    ends.dedup();
    let groups = groups(copies.iter().copied().filter(|copy| copy.len() > walker.offset).collect());
    for is_exhaustive in [false, true] {
        for (group, &end) in
            groups.iter().flat_map(|group| ends.iter().map(move |end| (group, end)))
        {
            let unit = walker.offset..end;
            if group.iter().all(|copy| copy.len() < end) {
                continue;
            } else if !budget.spend(group.len() * unit.len()) {
                return Ok(false);
            }
            let readings = group.iter().map(|copy| filled(copy, unit.clone(), group, memory));
            let readings = readings.collect::<Result<Vec<_>>>()?;
            let disputes = disputes(&readings);
            let count =
                disputes.iter().fold(1, |count, each| each.readings.len().saturating_mul(count));
            if is_exhaustive && !(FIRST_TRIES + 1..=MAX_COMBINATIONS).contains(&count) {
                continue;
            }
            let tries = if is_exhaustive { count } else { FIRST_TRIES };
            let search =
                |bytes: &mut [u8]| try_combinations(bytes, walker, &disputes, tries, budget);
            if try_part(bytes, walker.offset, &readings[0], memory, search)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// The sets of `copies` to combine: all, then all but one, then each pair. A copy of another age
/// has other bytes in the unit, which would make all of it one dispute.
fn groups(copies: Vec<&[u8]>) -> Vec<Vec<&[u8]>> {
    let count = copies.len();
    let mut groups = Vec::from_iter((count > 2).then(|| copies.clone()));
    if count > 3 {
        groups.extend(
            (0..count).map(|left_out| [&copies[..left_out], &copies[left_out + 1..]].concat()),
        );
    }
    for (number, &second) in copies.iter().enumerate() {
        groups.extend(copies[..number].iter().map(|&first| vec![first, second]));
    }
    groups
}

/// The `unit` as `copy` has it, with its zeroed stretches and its lost end filled in from `group`.
fn filled(copy: &[u8], unit: Range<usize>, group: &[&[u8]], memory: &Memory) -> Result<Store<u8>> {
    let mut reading = memory.store();
    reading.extend(&copy[unit.start..unit.end.min(copy.len())])?;
    reading.grow(unit.len() - reading.len())?;
    let mut start = unit.start;
    for run in reading.chunk_by_mut(|&one, &next| (one == 0) == (next == 0)) {
        let end = start + run.len();
        if run[0] == 0 && (run.len() >= MIN_BLANK_LEN || end > copy.len()) {
            for (byte, offset) in run.iter_mut().zip(start..) {
                let mut others = group.iter().filter_map(|other| other.get(offset).copied());
                *byte = others.find(|&other| other != 0).unwrap_or(0);
            }
        }
        start = end;
    }
    Ok(reading)
}

/// A stretch of a unit, and what the copies have there, the likeliest first.
struct Dispute<'a> {
    stretch: Range<usize>,
    readings: Vec<&'a [u8]>,
    /// How many copies have the first reading.
    votes: usize,
}

/// The stretches in which the `units` differ, the most doubtful first.
fn disputes(units: &[Store<u8>]) -> Vec<Dispute<'_>> {
    let dispute = |stretch: Range<usize>| {
        let all: Vec<_> = units.iter().map(|unit| &unit[stretch.clone()]).collect();
        let votes = |reading: &[u8]| all.iter().filter(|&&other| other == reading).count();
        let mut readings = all.clone();
        readings.sort_by_key(|&reading| (Reverse(votes(reading)), reading));
        readings.dedup();
        Dispute { stretch, votes: votes(readings[0]), readings }
    };
    let mut disputes: Vec<_> = differing_stretches(units).into_iter().map(dispute).collect();
    disputes.sort_by_key(|dispute| dispute.votes);
    disputes
}

fn differing_stretches(units: &[Store<u8>]) -> Vec<Range<usize>> {
    let mut stretches: Vec<Range<usize>> = Vec::new();
    for (offset, first) in units[0].iter().enumerate() {
        if units[1..].iter().all(|unit| unit[offset] == *first) {
            continue;
        }
        match stretches.last_mut() {
            Some(last) if offset < last.end + MIN_AGREEMENT => last.end = offset + 1,
            _ => stretches.push(offset..offset + 1),
        }
    }
    stretches
}

/// Makes up to `tries` combinations in front of `walker`, and stops at one that lets it go on.
fn try_combinations(
    bytes: &mut [u8],
    walker: Walker,
    disputes: &[Dispute],
    tries: usize,
    budget: &mut SearchBudget,
) -> bool {
    let reach = disputes.iter().map(|dispute| dispute.stretch.end).max().unwrap_or(0);
    let mut choices = vec![0; disputes.len()];
    for _ in 0..tries {
        for (dispute, &choice) in disputes.iter().zip(&choices) {
            bytes[walker.offset..][dispute.stretch.clone()]
                .copy_from_slice(dispute.readings[choice]);
        }
        if walker.can_go_on(bytes) {
            return true;
        }
        // The choices count up like the digits of a number.
        let has_more = |&digit: &usize| choices[digit] + 1 < disputes[digit].readings.len();
        let cost = BlockSpan::at(bytes, walker.offset).map_or(0, |span| span.payload.len());
        match (0..disputes.len()).find(has_more) {
            Some(digit) if budget.spend(cost.max(reach)) => {
                choices[..digit].fill(0);
                choices[digit] += 1;
            }
            _ => break,
        }
    }
    false
}
