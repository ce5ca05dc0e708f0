//! Codes the fields of a token that come before its matches: the gap, and the name of the source.
//!
//! A source is mostly named as a known one and a *shift*. When a record turns from one relative to
//! another, the indels of both make that shift hard to guess. But the new source nearly always goes
//! on in the same column, so the variant counts can work out the shift that *lines up* the columns.
//! If that is 37 and the true shift is 38, a flag and the difference of 1 are coded.

use super::columns::{Diagonal, Span};
use super::walk::SiteWalk;
use crate::entropy::{Coder, Pack, digits, hash};
use crate::text::phrase::Source;
use crate::tokens::fields::Field;
use crate::tokens::{ORIGIN, Token, TokenKind};

/// The model learns this many digits of a number after the leading one. The others are near random.
const GAP_DEPTH: u32 = 3;
const VALUE_DEPTH: u32 = 3;
const FILL_DEPTH: u32 = 7;
const SHIFT_DEPTH: u32 = 5;
/// Insertions longer than this share a context.
const MAX_INSERTION: u64 = 64;
/// How many values a context has room for: of a [`SiteWalk::situation`], of the digits of the shift
/// that lines up, and of the scale that a shift is expected to have.
const SITUATIONS: u32 = 16;
const LINING_SIZES: u32 = 16;
const SCALES: u32 = 128;
/// After a gap this long, a source in another frame is not taken to go on in the same columns.
const LONG_GAP: u64 = 256;

impl<C: Coder, const N: usize, const STRONG: bool> SiteWalk<'_, C, N, STRONG> {
    /// In four bits: the kind of the last token, and whether it ended a record.
    #[inline(always)]
    fn situation(&self, opens_record: bool) -> u32 {
        (self.last.kind as u32).and_whether(opens_record)
    }

    #[inline(always)]
    pub(super) fn code_gap(&mut self, token: &mut Token, opens_record: bool) {
        let precedent = u32::from(self.match_end.site.opens);
        let by_precedent = precedent.and(self.situation(opens_record), SITUATIONS);
        let contexts = self.contexts(by_precedent, self.last.is_fill().into());
        token.gap = self.fields.number(Field::Gap, contexts, GAP_DEPTH, token.gap);
    }

    /// Codes the kind and the value. `Recent` is coded as `Shifted`, and a shift of 0 turns it
    /// back.
    #[inline(always)]
    pub(super) fn code_name(&mut self, token: &mut Token, opens_record: bool) {
        let size = token.gap_size();
        // One more than the kind of the last token that started in this column.
        let precedent = u32::from(self.match_end.site.opens).div_ceil(Token::CLASSES_PER_KIND);
        let by_precedent = precedent.and(self.situation(opens_record), SITUATIONS);
        let contexts = self.contexts(by_precedent.and(size, Token::GAP_SIZES), size);
        let kinds = &TokenKind::ALL[TokenKind::Shifted as usize..];
        let wanted = kinds.iter().position(|&kind| kind == token.kind).unwrap_or(0);
        token.kind = kinds[self.fields.unary(Field::Kind, contexts, kinds.len() - 1, wanted)];

        let kind_and_gap = (token.kind as u32).and(size, Token::GAP_SIZES);
        let by_situation = kind_and_gap.and_whether(self.last.is_fill()).and_whether(opens_record);
        let contexts = self.contexts(by_situation, kind_and_gap);
        let depth = if token.is_fill() { FILL_DEPTH } else { VALUE_DEPTH };
        token.value = self.fields.number(Field::Value, contexts, depth, token.value);
    }

    /// Codes whether the shift is near the one that lines the columns up, and how far off it is.
    #[inline(always)]
    pub(super) fn code_shift(&mut self, token: &mut Token, opens_record: bool) {
        let class = token.class();
        let resumes = token.kind == TokenKind::Shifted && token.value == 0;
        let lining_up = if opens_record || resumes { 0 } else { self.shift_that_lines_up(token) };
        let lining_size = digits(lining_up.unsigned_abs()).min(8);
        let contexts = self.contexts(class.and(lining_size, LINING_SIZES), class);
        let is_nearer = token.shift.abs_diff(lining_up) < token.shift.unsigned_abs();
        let lines_up = lining_up != 0 && self.fields.flag(Field::LinesUp, contexts, is_nearer);
        let expected = if lines_up { lining_up } else { 0 };
        let rest = token.shift.wrapping_sub(expected);

        let case = class.and_whether(lines_up).and_whether(opens_record);
        let scale = match (resumes, lines_up) {
            // After an insertion, the last source moves by just the gap.
            (true, _) => token.gap.min(MAX_INSERTION) as u32,
            (_, true) => digits(lining_up.unsigned_abs()) / 2,
            _ => digits(token.value) / 2,
        };
        let by_scale = case.and(scale, SCALES).and_whether(self.last.is_fill());
        let contexts = self.contexts(by_scale, case);
        let size = self.fields.number(Field::Shift, contexts, SHIFT_DEPTH, rest.unsigned_abs());
        let contexts = self.contexts(case.and_whether(size == token.gap), hash(case, size as u32));
        let is_negative = size > 0 && self.fields.flag(Field::Sign, contexts, rest < 0);
        token.shift = expected.wrapping_add(if is_negative { -(size as i64) } else { size as i64 });
        if token.kind == TokenKind::Shifted && token.shift == 0 {
            token.kind = TokenKind::Recent;
        }
    }

    /// The shift with which the source of `token` would go on in the current column, or 0 if none
    /// is found.
    #[inline(always)]
    fn shift_that_lines_up(&self, token: &Token) -> i64 {
        let find = || {
            let columns = &self.variants.as_ref()?.0.columns;
            let unshifted = Token { shift: 0, ..*token };
            let place = self.place(self.sources.source(&unshifted, ORIGIN + self.position)?)?;
            let column = columns.latest().column(self.position);
            let found = columns.seek(place.position, column, self.position)?;
            let step = found as i64 - place.position as i64;
            Some(if place.is_reverse { step } else { -step })
        };
        find().unwrap_or(0)
    }

    /// Starts the phrase of `token`, and returns its source.
    ///
    /// Only the variant counts need the source. A fill stands in for it without them, and also
    /// where it depends on earlier frames.
    #[inline(always)]
    pub(super) fn enter(&mut self, token: &Token, opens_record: bool) -> Source {
        if self.variants.is_none() {
            return Source::Fill(0);
        }
        let source = self.sources.resolve_or(token, ORIGIN + self.position, Source::Fill(0));
        let is_far = self.place(source).is_none() && !token.is_fill();
        let offset = self.offset();
        let (variants, _) = self.variants.as_mut().expect("there is one");
        if !opens_record {
            variants.site(self.match_end.column).opens = token.class() as u8 + 1;
        }
        // A source in another frame has no columns to hand on, so they are made up. At a fresh
        // start
        // they follow the place of the source or the offset in the record, so that copies of the
        // same bytes agree. Otherwise the current columns go on.
        if is_far {
            let starts_anew = opens_record || token.gap >= LONG_GAP;
            let latest = variants.columns.latest();
            let diagonal = match source {
                Source::Forward { distance } if starts_anew => {
                    Diagonal::through(distance, 0, false)
                }
                Source::Reverse { mirror } if starts_anew => {
                    Diagonal::through(mirror, u64::MAX, true)
                }
                _ if starts_anew && token.kind == TokenKind::Record => {
                    Diagonal::through(self.position, offset as u64, false).delayed(token.shift)
                }
                _ if token.kind == TokenKind::Shifted && token.value == 0 => {
                    latest.delayed(token.shift)
                }
                _ => latest,
            };
            variants.columns.push(Span { start: self.position, diagonal });
        }
        source
    }
}
