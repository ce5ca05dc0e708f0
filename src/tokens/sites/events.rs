//! A match of a phrase, and the event that ends it.

use super::lengths::{AFTER_SUBSTITUTION, FILL, History, STATES};
use super::variants::MatchStart;
use super::walk::{MatchEnd, SiteWalk};
use crate::entropy::{Coder, digits, hash};
use crate::text::phrase::Source;
use crate::text::substitution::{Substitution, TRANSITION};
use crate::tokens::fields::Field;

/// How many digits after the first are learned of a count of codons.
const CODONS_DEPTH: u32 = 2;
/// The likeliest first.
const CHANGES: [u8; 3] = [TRANSITION, 1, 3];

impl<C: Coder, const N: usize, const STRONG: bool> SiteWalk<'_, C, N, STRONG> {
    /// Codes a match of a phrase that ends at `end`, and returns whether a substitution follows it.
    #[inline(always)]
    pub(super) fn code_match(&mut self, source: Source, cause: usize, end: usize) -> bool {
        let next = self.substitutions.first().copied().filter(|next| next.position() < end);
        let len = next.map_or(end, Substitution::position).wrapping_sub(self.position);
        let room = self.room();
        let len = self.code_len(source, cause, room, len);
        self.advance(len);
        self.paces = [(digits(len as u64) as usize).min(STATES - 1), self.paces[0]];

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
        let own = cause as u32 * 64 + digits(room as u64);
        let contexts = self.contexts(own, own);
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
        let own = cause as u32;
        let contexts = [
            own * 16 + (pace + earlier_pace) / 2,
            (own * 16 + pace) * 16 + earlier_pace,
            hash(own, self.phases & 255),
            hash(own, self.changes & 63),
            hash(own, self.last.class()),
        ];
        let codons = self.fields.number(Field::Len, contexts, CODONS_DEPTH, step as u64 / 3);

        let own = if cause == AFTER_SUBSTITUTION {
            digits(codons).min(3)
        } else {
            4 + u32::from(codons == 0)
        };
        let phases = if cause == AFTER_SUBSTITUTION { self.phases } else { 0 };
        let contexts = [
            own * 64 + (phases & 63),
            hash(own, phases & 0xfff),
            hash(own, phases & 0xfffff),
            hash(own, (phases & 15) * 16 + (self.changes & 15)),
            hash(codons as u32, (phases & 15) * 16 + pace),
        ];
        let phase = self.fields.unary(Field::Phase, contexts, 2, step % 3);
        self.phases = self.phases << 2 | phase as u32;
        (codons as usize).wrapping_mul(3).wrapping_add(phase).wrapping_sub(1)
    }

    /// Codes the `change` at the end of a match, which is 0 if the phrase ends there.
    #[inline(always)]
    fn code_change(&mut self, cause: usize, ends_record: bool, change: u8) -> u8 {
        let MatchEnd { column, site, weight_digits } = self.match_end;
        let known = u32::from(site.changes);
        let pace = self.paces[0] as u32;
        // What the last event here was, if there was one.
        let precedent = if weight_digits == 0 { 0 } else { 1 + (known & 3) };
        let state = (cause as u32 * 8 + pace / 2) * 2 + u32::from(ends_record);
        let contexts = [
            (state * 3 + precedent.min(2)) * 2 + u32::from(self.changes >> 2 & 3 != 0),
            hash(known & 63, weight_digits),
            hash(column as u32, cause.min(1) as u32),
            hash(precedent, site.opens.into()),
            hash(self.changes & 255, self.phases & 3),
        ];
        if !self.fields.flag(Field::Changes, contexts, change != 0) {
            return 0;
        }
        let contexts = [
            (((self.phases & 15) * 4 + (pace / 2).min(3)) * 16 + (known & 15)) * 2
                + u32::from(self.changes & 3 == u32::from(TRANSITION)),
            known,
            column as u32,
            hash(known & 3, weight_digits),
            hash(self.changes & 15, self.phases & 63),
        ];
        let wanted = CHANGES.iter().position(|&other| other == change).unwrap_or(0);
        CHANGES[self.fields.unary(Field::Change, contexts, CHANGES.len() - 1, wanted)]
    }
}
