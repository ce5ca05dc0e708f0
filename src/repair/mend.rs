//! Makes one archive of several copies, which may be damaged and of different ages.
//!
//! Each copy is mended in an [`Attempt`] of its own, with the others as sources of sound bytes. So
//! an old backup gives the old archive and a newer copy the newer one, whatever their order. The
//! newest result wins, but only if no copy shows a trace of anything that this result lacks.

use std::cmp::Reverse;

use super::attempt::{Attempt, checked_tail};
use super::format1::Diligence;
use super::traces::{Finding, Inventory};
use crate::container::{OTHER_PARITY, Tail, ZEROED_SEGMENTS};
use crate::support::error::{Error, Result};
use crate::support::memory::Store;
use crate::support::runtime::Runtime;

/// The outcome of [`mend`].
pub struct Mending {
    /// The archive, as far as it has been mended.
    pub bytes: Store<u8>,
    /// The first damage that remains.
    pub damage: Option<Error>,
    /// The number of the copy in which it lies.
    pub copy: usize,
    /// Whether it lies in a block which a glance has not searched.
    pub is_unsearched: bool,
    /// How many of the copies are damaged. One that is merely older is not.
    pub damaged_copies: usize,
    /// What the user should hear of some copies, each with its number.
    pub remarks: Vec<(usize, String)>,
}

impl Mending {
    /// Whether the parity says that whole segments are not there, or not where they were.
    pub fn contradicts_parity(&self) -> bool {
        matches!(self.damage, Some(Error::Damaged { reason: ZEROED_SEGMENTS | OTHER_PARITY, .. }))
    }
}

/// Makes the newest archive that one or more `copies` show.
pub fn mend(copies: &[&[u8]], diligence: Diligence, runtime: &Runtime) -> Result<Mending> {
    let mut attempts = attempt_each(copies, diligence, runtime)?;
    if let ([copy], [attempt]) = (copies, &mut attempts[..]) {
        // A copy that was made during an append is sound as the old archive, if nothing says more.
        if let Some(Ok(tail)) = attempt.verdict.is_err().then(|| checked_tail(copy, runtime)) {
            *attempt = Attempt::of_sound(copy, tail, runtime)?;
        }
    }
    let damaged_copies = attempts.iter().filter(|attempt| !attempt.was_sound).count();
    let mended = attempts.iter().enumerate().filter_map(|(number, attempt)| {
        attempt.verdict.as_ref().ok().map(|tail| (number, attempt, tail))
    });
    let (copy, remarks) = match mended.max_by_key(|&(_, attempt, tail)| rank(attempt, tail)) {
        None => (0, Vec::new()),
        Some(_) if copies.len() == 1 => (0, Vec::new()),
        Some((number, newest, tail)) => {
            match compare(&Inventory::of(&newest.bytes, tail), copies, &attempts) {
                Ok(remarks) => (number, remarks),
                Err(other) if attempts[other].verdict.is_err() => (other, Vec::new()),
                Err(other) => {
                    let reason = "it and the other files are not copies of one archive, or each \
                                  has been changed in its own way";
                    attempts[other].verdict = Err(Error::Invalid(reason.into()));
                    (other, Vec::new())
                }
            }
        }
    };
    let Attempt { bytes, verdict, is_unsearched, .. } = attempts.swap_remove(copy);
    Ok(Mending { bytes, damage: verdict.err(), copy, is_unsearched, damaged_copies, remarks })
}

fn attempt_each(copies: &[&[u8]], diligence: Diligence, runtime: &Runtime) -> Result<Vec<Attempt>> {
    let attempt = |own: &[u8], sources: &[&[u8]]| Attempt::make(own, sources, diligence, runtime);
    let mut attempts = copies.iter().map(|own| attempt(own, copies)).collect::<Result<Vec<_>>>()?;
    // What the parity of one copy has restored may be just what another lacks.
    for (number, own) in copies.iter().enumerate() {
        let mended = attempts.iter().filter(|other| other.verdict.is_ok() && !other.was_sound);
        let sources: Vec<_> = mended.map(|other| &other.bytes[..]).chain(copies.to_vec()).collect();
        if attempts[number].verdict.is_err() && sources.len() > copies.len() {
            attempts[number] = attempt(own, &sources)?;
        }
    }
    Ok(attempts)
}

/// The newer of two archives has more segments. Nothing tells which of two parities is the later,
/// so the stronger wins. The last criteria only make the choice independent of the copies' order.
fn rank<'a>(attempt: &'a Attempt, tail: &Tail) -> impl Ord + use<'a> {
    let state = (tail.segments, tail.parity_len, !tail.is_interrupted);
    (state, attempt.was_sound, Reverse(attempt.bytes.len()), &attempt.bytes[..])
}

/// Holds each copy against the `newest` archive. Fails with the number of one that shows more.
fn compare(
    newest: &Inventory,
    copies: &[&[u8]],
    attempts: &[Attempt],
) -> Result<Vec<(usize, String)>, usize> {
    let mut remarks = Vec::new();
    for (number, (copy, attempt)) in copies.iter().zip(attempts).enumerate() {
        let is_mended = attempt.verdict.is_ok();
        if is_mended && !newest.has_all_blocks_of(&attempt.bytes) {
            return Err(number);
        }
        let is_age_known = is_mended && !attempt.has_borrowed_area;
        let remark = match newest.examine(copy, is_age_known, copies) {
            Finding::Nothing => continue,
            Finding::More => return Err(number),
            Finding::Unrecognisable => "has hardly anything in common with the archive".into(),
            Finding::Garbage { offset } => {
                format!("what follows byte {offset} cannot be read as an archive, and is left out")
            }
        };
        remarks.push((number, remark));
    }
    Ok(remarks)
}
