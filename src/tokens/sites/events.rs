//! Codes one match of a phrase, and the event that ends it.
//!
//! A flag says whether the match reaches the end of its record. If it does not, its length follows,
//! by the variant counts or in codons. A second flag says whether a substitution comes next, and if
//! so its *change* follows: the number from 1 to 3 that turns the base of the source into the new
//! one.

use super::lengths::{AFTER_SUBSTITUTION, FILL, History, PACES};
use super::variants::MatchStart;
use super::walk::{MatchEnd, SiteWalk};
use crate::entropy::{Coder, DIGIT_COUNTS, Pack, digits, hash};
use crate::text::phrase::Source;
use crate::text::substitution::{Substitution, TRANSITION};
use crate::tokens::fields::Field;

/// The model learns this many digits of a count of codons, after the leading one.
const CODONS_DEPTH: u32 = 2;
/// The changes in the order in which they are asked for, the likeliest first.
const CHANGES: [u8; 3] = [TRANSITION, 1, 3];

/// The latest `count` entries of a `list` that has two bits for each, with the latest lowest.
#[inline(always)]
fn latest(list: u32, count: u32) -> u32 {
    list & (lists_of(count) - 1)
}

/// How many different lists of `count` such entries there are.
#[inline(always)]
fn lists_of(count: u32) -> u32 {
    1 << (2 * count)
}

impl<C: Coder, const N: usize, const STRONG: bool> SiteWalk<'_, C, N, STRONG> {
    /// Codes the next match of a phrase and its event, and returns whether that is a substitution.
    /// The phrase ends at `end`, which only an encoder knows.
    #[inline(always)]
    pub(super) fn code_match(&mut self, source: Source, cause: usize, end: usize) -> bool {
        let next = self.substitutions.first().copied().filter(|next| next.position() < end);
        let len = next.map_or(end, Substitution::position).wrapping_sub(self.position);
        let room = self.room();
        let len = self.code_len(source, cause, room, len);
        self.advance(len);
        self.paces = [(digits(len as u64) as usize).min(PACES - 1), self.paces[0]];

        let ends_record = len == room;
        self.match_end = MatchEnd::default();
        if let Some((variants, _)) = &mut self.variants {
            let column = variants.end(self.position);
            if !ends_record {
                let weight_digits = digits(variants.weights.of(column).into());
                self.match_end = MatchEnd { column, site: *variants.site(column), weight_digits };
            }
        }
        let may_change = cause != FILL && !self.substitutions.is_empty();
        let change = next.map_or(0, Substitution::change);
        let change = if may_change { self.code_change(cause, ends_record, change) } else { 0 };
        self.changes = self.changes << 2 | u32::from(change);
        if let Some((variants, _)) = self.variants.as_mut().filter(|_| !ends_record) {
            variants.note_event(self.position, self.match_end.column, change);
        }
        if change != 0 {
            let slot = self.substitutions.split_off_first_mut().expect("some are left");
            *slot = Substitution::new(self.position, change);
            self.advance(1);
        }
        change != 0
    }

    /// Codes the length of a match as the end of the record, or by variant counts, or in codons.
    #[inline(always)]
    fn code_len(&mut self, source: Source, cause: usize, room: usize, len: usize) -> usize {
        let place = MatchStart {
            position: self.position,
            room,
            source: self.place(source),
            is_fill: cause == FILL,
        };
        if let Some((variants, _)) = &mut self.variants {
            variants.begin(place);
        }
        let by_room = (cause as u32).and(digits(room as u64), DIGIT_COUNTS);
        let contexts = self.contexts(by_room, by_room);
        if self.fields.flag(Field::EndsRecord, contexts, len == room) {
            return room;
        }
        match &mut self.variants {
            Some((variants, lengths)) => {
                let history = History { cause, paces: self.paces };
                lengths.code(self.fields.coder, variants, history, room, len)
            }
            None => self.code_codons(cause, len),
        }
    }

    /// Codes `len + 1` as whole codons and a *phase*. Most substitutions of a gene strike the third
    /// base of a codon, so the last phases foretell the next.
    #[inline(always)]
    fn code_codons(&mut self, cause: usize, len: usize) -> usize {
        let step = len.wrapping_add(1);
        let [pace, earlier_pace] = self.paces.map(|pace| pace as u32);
        let follows_substitution = cause == AFTER_SUBSTITUTION;
        let cause = cause as u32;
        let mean_pace = (pace + earlier_pace) / 2;
        let contexts = [
            cause.and(mean_pace, PACES as u32),
            cause.and(pace, PACES as u32).and(earlier_pace, PACES as u32),
            hash(cause, latest(self.phases, 4)),
            hash(cause, latest(self.changes, 3)),
            hash(cause, self.last.class()),
        ];
        let codons = self.fields.number(Field::Len, contexts, CODONS_DEPTH, step as u64 / 3);

        // The first match of a phrase starts anywhere in a codon, whatever phases came before.
        let case =
            if follows_substitution { digits(codons).min(3) } else { 4 + u32::from(codons == 0) };
        let phases = if follows_substitution { self.phases } else { 0 };
        let contexts = [
            case.and(latest(phases, 3), lists_of(3)),
            hash(case, latest(phases, 6)),
            hash(case, latest(phases, 10)),
            hash(case, latest(phases, 2).and(latest(self.changes, 2), lists_of(2))),
            hash(codons as u32, latest(phases, 2).and(pace, PACES as u32)),
        ];
        let phase = self.fields.unary(Field::Phase, contexts, 2, step % 3);
        self.phases = self.phases << 2 | phase as u32;
        (codons as usize).wrapping_mul(3).wrapping_add(phase).wrapping_sub(1)
    }

    /// Codes the `change` at the end of a match, which is 0 if the phrase ends there.
    #[inline(always)]
    fn code_change(&mut self, cause: usize, ends_record: bool, change: u8) -> u8 {
        let MatchEnd { column, site, weight_digits } = self.match_end;
        let site_changes = u32::from(site.changes);
        let rough_pace = self.paces[0] as u32 / 2;
        // This column's last event: 0 for none, 1 for the end of a phrase, and more for a change.
        let precedent = if weight_digits == 0 { 0 } else { 1 + latest(site_changes, 1) };
        let by_match = (cause as u32).and(rough_pace, PACES as u32 / 2).and_whether(ends_record);
        let changed_before_last = latest(self.changes >> 2, 1) != 0;
        let contexts = [
            by_match.and(precedent.min(2), 3).and_whether(changed_before_last),
            hash(latest(site_changes, 3), weight_digits),
            hash(column as u32, cause.min(1) as u32),
            hash(precedent, site.opens.into()),
            hash(latest(self.changes, 4), latest(self.phases, 1)),
        ];
        if !self.fields.flag(Field::Changes, contexts, change != 0) {
            return 0;
        }
        let by_rhythm = latest(self.phases, 2).and(rough_pace.min(3), 4);
        let follows_transition = latest(self.changes, 1) == u32::from(TRANSITION);
        let contexts = [
            by_rhythm.and(latest(site_changes, 2), lists_of(2)).and_whether(follows_transition),
            site_changes,
            column as u32,
            hash(latest(site_changes, 1), weight_digits),
            hash(latest(self.changes, 2), latest(self.phases, 3)),
        ];
        let wanted = CHANGES.iter().position(|&other| other == change).unwrap_or(0);
        CHANGES[self.fields.unary(Field::Change, contexts, CHANGES.len() - 1, wanted)]
    }
}
