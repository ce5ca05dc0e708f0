//! Mends the faults of an archive from first to last, with whichever remedy works.

use super::bit::{self, Diligence};
use super::budget::SearchBudget;
use super::copies;
use super::parity::{self, FoundParity};
use super::walk::Walk;
use crate::container::Reader;
use crate::support::error::{Error, Result};
use crate::support::memory::Store;
use crate::support::runtime::Runtime;

/// Parity may cover other parity, and a search may try a record some dozens of times.
const PASSES: usize = 64;

/// The outcome of [`mend`].
pub struct Mending {
    /// The archive, as far as it has been mended.
    pub bytes: Store<u8>,
    /// The first damage that remains.
    pub damage: Option<Error>,
    /// Whether that lies in a record which a glance has not searched.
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
    if first_damage(&bytes, runtime)?.is_none() {
        return Ok(Mending { bytes, damage: None, is_unsearched: false });
    }
    let mut budget = SearchBudget::new(bytes.len(), PASSES);
    let mut parities = FoundParity::all_in(copies);
    let mut walk = Walk::new();
    loop {
        walk.run(&bytes);
        runtime.progress("repairing", walk.offset as u64, 0)?;
        if parity::mend(&mut bytes, &walk, &mut parities, copies, &mut budget, runtime)? {
            // Parity also mends what the walk took for padding.
            walk = Walk::new();
        } else if walk.is_done(&bytes)
            || !(copies::mend(&mut bytes, walk, copies, &mut budget)
                || bit::mend(&mut bytes, walk, diligence, &mut budget, runtime))
        {
            break;
        }
    }
    parity::replace_lost(&mut bytes, runtime)?;
    let damage = first_damage(&bytes, runtime)?;
    let is_unsearched = diligence == Diligence::Glance && bit::needs_diligence(&bytes, walk);
    Ok(Mending { bytes, damage, is_unsearched })
}

/// The container's own verdict on all records.
fn first_damage(bytes: &[u8], runtime: &Runtime) -> Result<Option<Error>> {
    match Reader::new(bytes, &runtime.memory).read_to_tail() {
        Ok(_) => Ok(None),
        Err(error) if is_damage(&error) => Ok(Some(error)),
        Err(error) => Err(error),
    }
}
