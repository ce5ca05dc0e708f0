//! Predicts where a copy ends from where earlier phrases ended in its source.
//!
//! A copy tends to stop where its source has a variant of its own, or where other copies of that
//! source have stopped. Each such place is a *mark*. The copy is followed from mark to mark, with
//! two questions at each: does it end before the mark, and does it end at it? A length of
//! thousands so costs a few well-predicted flags. Only the strong model does this.

use std::collections::BTreeMap;

use crate::entropy::{Coder, digits, hash};
use crate::text::phrase::Source;
use crate::tokens::fields::{Field, FieldCoder};

/// The most marks that one copy is followed over, which bounds the time for a token.
const MAX_STEPS: usize = 64;
/// The strong model learns this many digits after the first, of every number.
pub const STRONG_DEPTH: u32 = 10;

/// What is known of the place between two bytes of the text.
#[derive(Clone, Copy, Default)]
struct Mark {
    /// One more than the class of the token that starts its gap here, or 0.
    opens: u8,
    /// Whether each of the last seven copies that came here ended, the latest in the lowest bit.
    /// A leading one tells how many have come, and stays in the top bit once it is there.
    outcomes: u8,
}

impl Mark {
    fn note(&mut self, ended: bool) {
        let outcomes = self.outcomes.max(1);
        let full = outcomes & 0x80;
        self.outcomes = full | outcomes << 1 | u8::from(ended);
    }
}

/// A copy whose length is to be coded.
#[derive(Clone, Copy)]
pub struct OpenCopy {
    pub source: Source,
    pub start: usize,
    /// The bytes from `start` to the end of the record. The copy does not end just there.
    pub room: u64,
    /// Two contexts from the token model: the class of this token, and the pace of the last.
    pub class: u32,
    pub pace: u32,
}

/// What the marks have told of a length.
pub enum Followed {
    Exactly(u64),
    /// The marks ran out after this many bytes. The rest is yet to be coded.
    Beyond(u64),
}

/// The marks by their position in the text.
#[derive(Default)]
pub struct Marks(BTreeMap<usize, Mark>);

/// Where the source of a copy has come to when the copy is at `position`.
fn source_place(source: Source, position: usize) -> Option<usize> {
    match source {
        Source::Forward { distance } => position.checked_sub(distance),
        Source::Reverse { mirror } => mirror.checked_sub(position),
        Source::Fill(_) => None,
    }
}

impl Marks {
    /// Notes that a token of `class` starts its gap at `position`.
    pub fn note_token(&mut self, position: usize, class: u32) {
        self.0.entry(position).or_default().opens = class as u8 + 1;
    }

    /// Notes that a copy from `source` ended at `position`.
    pub fn note_end(&mut self, source: Source, position: usize) {
        if let Some(place) = source_place(source, position) {
            self.0.entry(place).or_default().note(true);
        }
    }

    /// Codes `len`, the length of `copy`, as far as the marks reach.
    pub fn follow<const N: usize>(
        &mut self,
        fields: &mut FieldCoder<impl Coder, N>,
        copy: OpenCopy,
        len: u64,
    ) -> Followed {
        let OpenCopy { source, start, room, class, pace } = copy;
        let Some(from) = source_place(source, start) else { return Followed::Beyond(0) };
        // The source of a reverse copy moves towards the start of the text.
        let marks: &mut dyn Iterator<Item = _> = match source {
            Source::Reverse { .. } => &mut self.0.range_mut(..from).rev(),
            _ => &mut self.0.range_mut(from.saturating_add(1)..),
        };
        // The length at the last mark that the copy went past.
        let mut passed = 0;
        for (marks_passed, (place, mark)) in (0..).zip(marks.take(MAX_STEPS)) {
            let len_at_mark = place.abs_diff(from) as u64;
            if len_at_mark >= room {
                break;
            }
            // As contexts, amounts count only by their number of digits.
            let between = digits(len_at_mark - passed - 1);
            let so_far = digits(passed);
            let step = digits(marks_passed);
            let opens = u32::from(mark.opens);
            let outcomes = u32::from(mark.outcomes);

            let contexts = [
                hash(between, so_far),
                hash(between, hash(class, so_far)),
                hash(between, hash(pace, so_far)),
                hash(between, hash(step, outcomes)),
                hash(between, hash(class, pace)),
            ];
            if between > 0 && fields.flag(Field::EndsBeforeMark, contexts, len < len_at_mark) {
                // A decoder's `len` means nothing, and neither does a damaged rest: both may wrap.
                let rest = len.wrapping_sub(passed);
                let rest = fields.number(Field::LenBeforeMark, contexts, STRONG_DEPTH, rest);
                return Followed::Exactly(passed.wrapping_add(rest));
            }

            let contexts = [
                hash(opens, outcomes),
                hash(hash(opens, step), class),
                hash(hash(outcomes, between), so_far),
                hash(hash(pace, so_far), opens),
                hash(hash(outcomes, step), class),
            ];
            if fields.flag(Field::EndsAtMark, contexts, len == len_at_mark) {
                return Followed::Exactly(len_at_mark);
            }
            mark.note(false);
            passed = len_at_mark;
        }
        Followed::Beyond(passed)
    }
}
