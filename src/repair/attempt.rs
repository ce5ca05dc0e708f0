//! Mends the faults of one copy from first to last, with whichever remedy works.

use xxhash_rust::xxh3::xxh3_64;

use super::bit;
use super::budget::SearchBudget;
use super::copies;
use super::format1::{self, Diligence};
use super::parity::{self, FoundParity};
use super::recommit::Recommit;
use crate::container::Tail;
use crate::container::walker::{Due, Walker};
use crate::support::error::{Error, Result};
use crate::support::memory::Store;
use crate::support::runtime::Runtime;

/// Parity may cover other parity, and a search may try a block some dozens of times.
const PASSES: usize = 64;

/// Whether `error` is of a kind that mending might remove.
pub fn is_damage(error: &Error) -> bool {
    let cause = error.without_file();
    matches!(cause, Error::Damaged { .. } | Error::Truncated { .. } | Error::NotAnArchive(_))
}

/// What has become of one copy.
pub struct Attempt {
    /// The copy, as far as it has been mended.
    pub bytes: Store<u8>,
    /// How it ends, or else the first damage that remains.
    pub verdict: Result<Tail>,
    /// Whether the copy needed no mending. It may still have been continued from a newer one.
    pub was_sound: bool,
    /// Whether the damage lies in a block which a glance has not searched.
    pub is_unsearched: bool,
    /// Whether a commit area was taken from another copy, which may be of another age.
    pub has_borrowed_area: bool,
}

impl Attempt {
    pub fn of_sound(copy: &[u8], tail: Tail, runtime: &Runtime) -> Result<Self> {
        let mut bytes = runtime.memory.store();
        bytes.extend(copy)?;
        let verdict = Ok(tail);
        Ok(Self { bytes, verdict, was_sound: true, is_unsearched: false, has_borrowed_area: false })
    }

    /// Mends `own`, which is one of `copies`.
    pub fn make(
        own: &[u8],
        copies: &[&[u8]],
        diligence: Diligence,
        runtime: &Runtime,
    ) -> Result<Self> {
        let mut verdict = judge(own, runtime)?;
        let was_sound = verdict.is_ok();
        let mut mender = Mender {
            bytes: runtime.memory.store(),
            own,
            copies,
            diligence,
            runtime,
            recommit: Recommit::default(),
            parity_budget: SearchBudget::new(own.len(), PASSES),
            search_budget: SearchBudget::new(copies.iter().map(|copy| copy.len()).sum(), PASSES),
        };
        mender.bytes.extend(own)?;
        let mut is_unsearched = false;
        // What one round has mended may let parity work in the next. A copy that looks sound gets
        // a round too, since another may show that its padding is a lost archive.
        while verdict.is_err() || copies.len() > 1 {
            let before = xxh3_64(&mender.bytes);
            let walker = mender.round(verdict.as_ref().err())?;
            is_unsearched =
                diligence == Diligence::Glance && format1::needs_diligence(&mender.bytes, walker);
            if xxh3_64(&mender.bytes) == before {
                break;
            }
            verdict = judge(&mender.bytes, runtime)?;
            if verdict.is_ok() || !mender.parity_budget.spend(8 * mender.bytes.len()) {
                break;
            }
        }
        let was_sound = was_sound && mender.bytes.starts_with(own);
        let has_borrowed_area = mender.recommit.has_borrowed();
        Ok(Self { bytes: mender.bytes, verdict, was_sound, is_unsearched, has_borrowed_area })
    }
}

/// How `archive` ends, if the container finds all of its blocks and its parity sound.
pub fn checked_tail(archive: &[u8], runtime: &Runtime) -> Result<Tail> {
    let tail = Tail::find(archive, &runtime.memory)?;
    tail.check_parity(archive, &runtime.memory)?;
    Ok(tail)
}

/// The inner error is damage. Only a commit area can excuse bytes that a reader ignores.
fn judge(archive: &[u8], runtime: &Runtime) -> Result<Result<Tail>> {
    let tail = match checked_tail(archive, runtime) {
        Err(error) if is_damage(&error) => return Ok(Err(error)),
        other => other?,
    };
    let is_announced = tail.series.is_some_and(|series| series.commit.reserved_len > 0);
    if tail.ignores_rest && !is_announced {
        let reason = "what was appended here is not whole";
        return Ok(Err(Error::Damaged { offset: tail.segments_end, reason }));
    }
    Ok(Ok(tail))
}

struct Mender<'a> {
    /// The copy, with all remedies so far.
    bytes: Store<u8>,
    /// The copy as it was given.
    own: &'a [u8],
    copies: &'a [&'a [u8]],
    diligence: Diligence,
    runtime: &'a Runtime,
    recommit: Recommit,
    /// There are two budgets, so that parity that fails leaves the other remedies their chance.
    parity_budget: SearchBudget,
    search_budget: SearchBudget,
}

impl Mender<'_> {
    /// Goes through the copy until no remedy helps, and returns where that is. `damage` is what the
    /// container has found, which need not be a fault that stops the walker.
    fn round(&mut self, damage: Option<&Error>) -> Result<Walker> {
        let reported = match damage {
            Some(&Error::Damaged { offset, .. }) => Some(offset as usize),
            _ => None,
        };
        let mut parities = FoundParity::all_in(self.own, self.copies);
        let mut walker = Walker::new();
        loop {
            self.advance(&mut walker, &parities)?;
            self.runtime.progress("repairing", walker.offset as u64, 0)?;
            if damage.is_none() && walker.is_done(&self.bytes) {
                return Ok(walker);
            }
            let fault = parity::Fault { walker, reported };
            let Self { bytes, copies, parity_budget, runtime, .. } = self;
            if parity::mend(bytes, fault, &mut parities, copies, parity_budget, runtime)? {
                // Parity also mends what the walker took for padding.
                walker = Walker::new();
            } else if walker.is_done(&self.bytes) || !self.mend_unit(walker)? {
                parity::replace_lost(&mut self.bytes, self.runtime)?;
                return Ok(walker);
            }
        }
    }

    /// Steps up to the next fault. Behind each series, it looks whether more was added later.
    fn advance(&mut self, walker: &mut Walker, parities: &[FoundParity]) -> Result<()> {
        loop {
            if walker.is_behind_series() {
                self.recommit.look_behind_series(&mut self.bytes, walker, self.copies, parities);
            }
            if walker.is_behind_series() {
                copies::take_joined(&mut self.bytes, walker.offset, self.copies)?;
            }
            match walker.step_in(&self.bytes) {
                Some(passed) => self.recommit.see(&passed),
                None => return Ok(()),
            }
        }
    }

    /// Mends the unit in front of `walker` without parity, with the cheaper remedies first.
    fn mend_unit(&mut self, walker: Walker) -> Result<bool> {
        let Self { bytes, copies, diligence, runtime, recommit, search_budget: budget, .. } = self;
        let is_sound = |bytes: &mut [u8], _: &mut SearchBudget| walker.can_go_on(bytes);
        let flip_bit = |bytes: &mut [u8], budget: &mut SearchBudget| {
            bit::mend(bytes, walker, *diligence, budget, runtime)
        };
        if walker.due == Due::CommitArea {
            // Its own area comes first, since that tells the copy's age.
            return Ok(flip_bit(bytes, budget)
                || recommit.borrow_area(bytes, walker, copies)?
                || copies::combine(bytes, walker, copies, budget, &runtime.memory)?);
        }
        Ok(copies::try_each(bytes, walker, copies, budget, &runtime.memory, is_sound)?
            || copies::combine(bytes, walker, copies, budget, &runtime.memory)?
            || flip_bit(bytes, budget)
            || copies::try_each(bytes, walker, copies, budget, &runtime.memory, flip_bit)?)
    }
}
