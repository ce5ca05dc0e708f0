//! Predicts where a copy ends from where earlier phrases ended in its source.
//!
//! A copy tends to stop where its source has a variant of its own, or where other copies of that
//! source have stopped. Each such place is a *mark*, and the copy is followed from mark to mark.

use std::collections::BTreeMap;

use super::numbers::{FieldCoder, TokenField};
use crate::entropy::{Coder, digits, hash};
use crate::text::phrase::Source;

/// The most marks that one copy is followed over, which bounds the time for a token.
const MAX_STEPS: usize = 64;

/// What is known of the place between two bytes of the text.
#[derive(Clone, Copy, Default)]
struct Mark {
    /// One more than the class of the token that starts its gap here, or 0.
    opens: u8,
    /// The last outcomes of copies that came here, one bit each, behind a leading one.
    outcomes: u8,
}

impl Mark {
    fn note(&mut self, ended: bool) {
        let outcomes = self.outcomes.max(1);
        self.outcomes = outcomes << 1 | outcomes & 0x80 | u8::from(ended);
    }
}

#[derive(Default)]
pub struct EndMarks(BTreeMap<usize, Mark>);

/// Where the source of a copy has come to when the copy is at `position`.
fn source_place(source: Source, position: usize) -> Option<usize> {
    match source {
        Source::Forward { distance } => position.checked_sub(distance),
        Source::Reverse { mirror } => mirror.checked_sub(position),
        Source::Fill(_) => None,
    }
}

impl EndMarks {
    /// Notes that a token of the class `opens` starts its gap at `position`.
    pub fn note_token(&mut self, position: usize, opens: u8) {
        self.0.entry(position).or_default().opens = opens;
    }

    /// Notes that a copy from `source` ended at `position`.
    pub fn note_end(&mut self, source: Source, position: usize) {
        if let Some(place) = source_place(source, position) {
            self.0.entry(place).or_default().note(true);
        }
    }

    /// Codes `len`, which is below `room`, as far as the marks reach. Returns the whole of it, or
    /// as an error the part that it is known to exceed.
    pub fn code_len<const N: usize>(
        &mut self,
        numbers: &mut FieldCoder<impl Coder, N>,
        (source, start, room): (Source, usize, u64),
        [class, pace]: [u32; 2],
        len: u64,
    ) -> Result<u64, u64> {
        let Some(from) = source_place(source, start) else { return Err(0) };
        let (mut ahead, mut behind);
        let marks: &mut dyn Iterator<Item = _> = if matches!(source, Source::Reverse { .. }) {
            behind = self.0.range_mut(..from).rev();
            &mut behind
        } else {
            ahead = self.0.range_mut(from.saturating_add(1)..);
            &mut ahead
        };
        let mut passed = 0;
        for (step, (place, mark)) in (0..).zip(marks.take(MAX_STEPS)) {
            let reach = place.abs_diff(from) as u64;
            if reach >= room {
                break;
            }
            let (between, so_far, step) =
                (digits(reach - passed - 1), digits(passed), digits(step));
            let (opens, outcomes) = (u32::from(mark.opens), u32::from(mark.outcomes));
            let with_gap = |context: u32| hash(between, context);
            let contexts = [
                with_gap(so_far),
                with_gap(hash(class, so_far)),
                with_gap(hash(pace, so_far)),
                with_gap(hash(step, outcomes)),
                with_gap(hash(class, pace)),
            ];
            if between > 0 && numbers.flag(TokenField::EndsBeforeMark, contexts, len < reach) {
                return Ok(passed.wrapping_add(numbers.number(
                    TokenField::LenBeforeMark,
                    contexts,
                    0,
                    len.wrapping_sub(passed),
                )));
            }
            let contexts = [
                hash(opens, outcomes),
                hash(hash(opens, step), class),
                hash(hash(outcomes, between), so_far),
                hash(hash(pace, so_far), opens),
                hash(hash(outcomes, step), class),
            ];
            if numbers.flag(TokenField::EndsAtMark, contexts, len == reach) {
                return Ok(reach);
            }
            mark.note(false);
            passed = reach;
        }
        Err(passed)
    }
}
