//! Mends the faults of an archive from first to last, with whichever remedy works.

use super::bit;
use super::budget::SearchBudget;
use super::copies;
use super::format1::{self, Diligence};
use super::parity::{self, FoundParity};
use super::recommit;
use crate::container::Reader;
use crate::container::walker::Walker;
use crate::support::error::{Error, Result};
use crate::support::memory::Store;
use crate::support::runtime::Runtime;

/// Parity may cover other parity, and a search may try a block some dozens of times.
const PASSES: usize = 64;

/// The outcome of [`mend`].
pub struct Mending {
    /// The archive, as far as it has been mended.
    pub bytes: Store<u8>,
    /// The first damage that remains.
    pub damage: Option<Error>,
    /// Whether that lies in a block which a glance has not searched.
    pub is_unsearched: bool,
}

/// Whether `error` is of a kind that mending might remove.
pub fn is_damage(error: &Error) -> bool {
    let cause = error.without_file();
    matches!(cause, Error::Damaged { .. } | Error::Truncated { .. } | Error::NotAnArchive(_))
}

/// Makes one archive of one or more damaged `copies` of it.
pub fn mend(copies: &[&[u8]], diligence: Diligence, runtime: &Runtime) -> Result<Mending> {
    let mut bytes = copies::overlay(copies, &runtime.memory)?;
    let committed_end = furthest_commit(copies);
    let verdict = |bytes: &[u8]| first_damage(bytes, committed_end, copies == [bytes], runtime);
    if verdict(&bytes)?.is_none() {
        return Ok(Mending { bytes, damage: None, is_unsearched: false });
    }
    let mut budget = SearchBudget::new(bytes.len(), PASSES);
    let mut parities = FoundParity::all_in(copies);
    let mut walker = Walker::new();
    loop {
        walker.pass_sound_units(&bytes);
        runtime.progress("repairing", walker.offset as u64, 0)?;
        if parity::mend(&mut bytes, &walker, &mut parities, copies, &mut budget, runtime)? {
            // Parity also mends what the walker took for padding.
            walker = Walker::new();
        } else if walker.faces_uncommitted(&bytes) {
            if !recommit::mend(&mut bytes, walker, &mut budget, &runtime.memory) {
                break;
            }
            walker = Walker::new();
        } else if walker.is_done(&bytes)
            || !(copies::mend(&mut bytes, walker, copies, &mut budget)
                || bit::mend(&mut bytes, walker, diligence, &mut budget, runtime))
        {
            break;
        }
    }
    parity::replace_lost(&mut bytes, runtime)?;
    let damage = verdict(&bytes)?;
    let is_unsearched = diligence == Diligence::Glance && format1::needs_diligence(&bytes, walker);
    Ok(Mending { bytes, damage, is_unsearched })
}

/// How far the segments reach by the word of any of several copies, which may be of different ages.
fn furthest_commit(copies: &[&[u8]]) -> u64 {
    let committed_end = |copy: &&[u8]| {
        let mut walker = Walker::new();
        walker.pass_sound_units(copy);
        walker.committed_end as u64
    };
    // The reader holds a single copy to its own word.
    if copies.len() < 2 { 0 } else { copies.iter().map(committed_end).max().unwrap_or(0) }
}

/// The container's own verdict on all blocks, whose segments must reach `committed_end`. Unless
/// the archive `is_as_given`, only its commit area can excuse bytes that the reader ignores.
fn first_damage(
    bytes: &[u8],
    committed_end: u64,
    is_as_given: bool,
    runtime: &Runtime,
) -> Result<Option<Error>> {
    let tail = Reader::new(bytes, &runtime.memory).read_to_tail();
    let tail = match tail.and_then(|tail| tail.check_parity(bytes, &runtime.memory).map(|()| tail))
    {
        Ok(tail) => tail,
        Err(error) if is_damage(&error) => return Ok(Some(error)),
        Err(error) => return Err(error),
    };
    let is_announced = tail.series.is_some_and(|series| series.commit.reserved_len > 0);
    let ignores_tail = tail.ignores_rest && !is_announced;
    let drops_segments = tail.segments_end < committed_end || ignores_tail && !is_as_given;
    let reason = "what was appended here is not whole";
    Ok(drops_segments.then_some(Error::Damaged { offset: tail.segments_end, reason }))
}
