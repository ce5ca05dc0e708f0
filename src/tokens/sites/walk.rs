//! The order in which the fields of tokens and their substitutions are coded, and their contexts.
//!
//! Each field has five contexts, of which the fast style uses the first. Where one is a sum of
//! products, it only packs small numbers side by side. The same code encodes and decodes.

use super::columns::{Diagonal, Leg, SourcePlace};
use super::runs::{AFTER_SUBSTITUTION, FILL, RunHistory, RunModel, STATES};
use super::survey::{RunPlace, Site, SiteSurvey};
use crate::entropy::{Coder, digits, hash};
use crate::text::phrase::Source;
use crate::text::substitution::{Substitution, TRANSITION};
use crate::tokens::fields::{CONTEXTS, FieldCoder, TokenField};
use crate::tokens::naming::KnownSources;
use crate::tokens::{ORIGIN, Token, TokenKind};

/// How many digits after the first are learned of a number. The others are near random.
const GAP_DEPTH: u32 = 3;
const VALUE_DEPTH: u32 = 3;
const FILL_DEPTH: u32 = 7;
const SHIFT_DEPTH: u32 = 5;
const CODONS_DEPTH: u32 = 2;
/// Insertions longer than this share a context.
const MAX_INSERTION: u64 = 64;
/// After a gap this long, a source in another frame is not taken to go on in the same columns.
const LONG_GAP: u64 = 256;
/// The likeliest first.
const CHANGES: [u8; 3] = [TRANSITION, 1, 3];

/// Where the last run has ended. Without a survey, and at the start of a record, nothing is known.
#[derive(Clone, Copy, Default)]
struct RunEnd {
    column: u64,
    /// As it was before this event.
    site: Site,
    weight_digits: u32,
}

/// The state between two fields. `N` is the number of contexts in use.
pub struct SiteWalk<'a, C, const N: usize, const STRONG: bool> {
    fields: FieldCoder<'a, C, N>,
    sources: KnownSources<'a>,
    survey: Option<(SiteSurvey, RunModel<STRONG>)>,
    /// How far the frame's text has come. Not even a damaged token takes it beyond `end`.
    position: usize,
    end: usize,
    last: Token,
    before_last: Token,
    run_end: RunEnd,
    paces: [usize; 2],
    /// Two bits for each run, the latest lowest: its phase, and its change or 0.
    phases: u32,
    changes: u32,
    /// Those that have not been coded yet.
    substitutions: &'a mut [Substitution],
}

impl<'a, C: Coder, const N: usize, const STRONG: bool> SiteWalk<'a, C, N, STRONG> {
    /// A walk over a text of `end` bytes, whose `anchors` count from [`ORIGIN`].
    pub fn new(
        fields: FieldCoder<'a, C, N>,
        survey: Option<SiteSurvey>,
        anchors: &'a [usize],
        end: usize,
        substitutions: &'a mut [Substitution],
    ) -> Self {
        Self {
            fields,
            sources: KnownSources::new(ORIGIN, anchors),
            survey: survey.map(|survey| (survey, RunModel::new())),
            position: 0,
            end,
            last: Token::default(),
            before_last: Token::default(),
            run_end: RunEnd::default(),
            paces: [0; 2],
            phases: 0,
            changes: 0,
            substitutions,
        }
    }

    /// Returns how many substitutions are left over.
    pub fn code_all(mut self, tokens: &mut [Token]) -> usize {
        tokens.iter_mut().for_each(|token| self.code_token(token));
        self.substitutions.len()
    }

    fn code_token(&mut self, token: &mut Token) {
        let opens_record = self.offset() == 0;
        self.code_gap(token, opens_record);
        self.advance(token.gap as usize);
        self.code_name(token, opens_record);
        if token.kind.has_shift() {
            self.code_shift(token, opens_record);
        }
        let source = self.enter(token, opens_record);

        let start = self.position;
        // A decoder's length means nothing.
        let end = start.wrapping_add(token.len as usize);
        let mut cause = cause(token, &self.last, opens_record);
        while self.code_run(source, cause, end) {
            cause = AFTER_SUBSTITUTION;
        }
        token.len = (self.position - start) as u64;
        self.before_last = std::mem::replace(&mut self.last, *token);
    }

    #[inline(always)]
    fn advance(&mut self, len: usize) {
        self.position = self.position.saturating_add(len).min(self.end);
        self.sources.move_to(ORIGIN + self.position);
    }

    /// The bytes of the record so far.
    fn offset(&self) -> usize {
        ORIGIN + self.position - self.sources.record_start().unwrap_or(ORIGIN)
    }

    /// The bytes that are left of the record.
    fn room(&self) -> usize {
        self.sources.next_record_start().map_or(self.end, |start| start - ORIGIN) - self.position
    }

    /// The five contexts of a token's field: `first`, and `own` joined to each of the usual ones.
    #[inline(always)]
    fn contexts(&self, first: u32, own: u32) -> [u32; CONTEXTS] {
        let classes = self.last.class() * 64 + self.before_last.class();
        let paces = (self.paces[0] * STATES + self.paces[1]) as u32;
        let RunEnd { column, site, .. } = self.run_end;
        [
            first,
            hash(own, site.opens.into()),
            hash(own, column as u32),
            hash(own, classes),
            hash(own, paces),
        ]
    }

    /// In four bits: the kind of the last token, and whether it ended a record.
    #[inline(always)]
    fn situation(&self, opens_record: bool) -> u32 {
        self.last.kind as u32 * 2 + u32::from(opens_record)
    }

    #[inline(always)]
    fn code_gap(&mut self, token: &mut Token, opens_record: bool) {
        let first = u32::from(self.run_end.site.opens) * 16 + self.situation(opens_record);
        let contexts = self.contexts(first, self.last.is_fill().into());
        token.gap = self.fields.number(TokenField::Gap, contexts, GAP_DEPTH, token.gap);
    }

    /// Codes the kind and the value. A recent source counts as shifted until its shift is known.
    #[inline(always)]
    fn code_name(&mut self, token: &mut Token, opens_record: bool) {
        let size = token.gap_size();
        // One more than the kind of the last token that started in this column.
        let precedent = u32::from(self.run_end.site.opens).div_ceil(8);
        let contexts =
            self.contexts((precedent * 16 + self.situation(opens_record)) * 4 + size, size);
        let kinds = &TokenKind::ALL[TokenKind::Shifted as usize..];
        let wanted = kinds.iter().position(|&kind| kind == token.kind).unwrap_or(0);
        token.kind = kinds[self.fields.unary(TokenField::Kind, contexts, kinds.len() - 1, wanted)];

        let own = token.kind as u32 * 4 + size;
        let first = own * 4 + u32::from(self.last.is_fill()) * 2 + u32::from(opens_record);
        let depth = if token.is_fill() { FILL_DEPTH } else { VALUE_DEPTH };
        token.value =
            self.fields.number(TokenField::Value, self.contexts(first, own), depth, token.value);
    }

    /// Codes whether the shift is near the one that lines the columns up, and how far off it is.
    #[inline(always)]
    fn code_shift(&mut self, token: &mut Token, opens_record: bool) {
        let class = token.class();
        let resumes = token.kind == TokenKind::Shifted && token.value == 0;
        let lining_up = if opens_record || resumes { 0 } else { self.shift_that_lines_up(token) };
        let contexts = self.contexts(class * 16 + digits(lining_up.unsigned_abs()).min(8), class);
        let is_nearer = token.shift.abs_diff(lining_up) < token.shift.unsigned_abs();
        let lines_up = lining_up != 0 && self.fields.flag(TokenField::LinesUp, contexts, is_nearer);
        let base = if lines_up { lining_up } else { 0 };
        let rest = token.shift.wrapping_sub(base);

        let own = class * 4 + u32::from(lines_up) * 2 + u32::from(opens_record);
        let scale = match (resumes, lines_up) {
            // After an insertion, the last source moves by just the gap.
            (true, _) => token.gap.min(MAX_INSERTION) as u32,
            (_, true) => digits(lining_up.unsigned_abs()) / 2,
            _ => digits(token.value) / 2,
        };
        let first = (own * 128 + scale) * 2 + u32::from(self.last.is_fill());
        let size = self.fields.number(
            TokenField::Shift,
            self.contexts(first, own),
            SHIFT_DEPTH,
            rest.unsigned_abs(),
        );
        let contexts =
            self.contexts(own * 2 + u32::from(size == token.gap), hash(own, size as u32));
        let is_negative = size > 0 && self.fields.flag(TokenField::Sign, contexts, rest < 0);
        token.shift = base.wrapping_add(if is_negative { -(size as i64) } else { size as i64 });
        if token.kind == TokenKind::Shifted && token.shift == 0 {
            token.kind = TokenKind::Recent;
        }
    }

    /// The shift with which the source of `token` goes on in the columns at hand, or 0.
    #[inline(always)]
    fn shift_that_lines_up(&self, token: &Token) -> i64 {
        let find = || {
            let columns = &self.survey.as_ref()?.0.columns;
            let unshifted = Token { shift: 0, ..*token };
            let place = self.place(self.sources.source(&unshifted, ORIGIN + self.position)?)?;
            let column = columns.latest().column(self.position);
            let found = columns.seek(place.position, column, self.position)?;
            let step = found as i64 - place.position as i64;
            Some(if place.is_reverse { step } else { -step })
        };
        find().unwrap_or(0)
    }

    /// The byte that `source` gives next, if it lies in the frame.
    #[inline(always)]
    fn place(&self, source: Source) -> Option<SourcePlace> {
        let here = ORIGIN + self.position;
        let (position, is_reverse) = match source {
            Source::Forward { distance } => (here.checked_sub(distance)?, false),
            Source::Reverse { mirror } => (mirror.checked_sub(here + 1)?, true),
            Source::Fill(_) => return None,
        };
        let position = position.checked_sub(ORIGIN).filter(|&position| position < self.position)?;
        Some(SourcePlace { position, is_reverse })
    }

    /// Starts the phrase of `token`, and returns its source. A fill stands in for one that only
    /// earlier frames can tell.
    #[inline(always)]
    fn enter(&mut self, token: &Token, opens_record: bool) -> Source {
        if self.survey.is_none() {
            return Source::Fill(0);
        }
        let source = self.sources.resolve_or(token, ORIGIN + self.position, Source::Fill(0));
        let is_far = self.place(source).is_none() && !token.is_fill();
        let offset = self.offset();
        let (survey, _) = self.survey.as_mut().expect("there is one");
        if !opens_record {
            survey.site(self.run_end.column).opens = token.class() as u8 + 1;
        }
        if is_far {
            let starts_anew = opens_record || token.gap >= LONG_GAP;
            let latest = survey.columns.latest();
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
            survey.columns.push(Leg { start: self.position, diagonal });
        }
        source
    }

    /// Codes a run of a phrase that ends at `end`, and returns whether a substitution follows it.
    #[inline(always)]
    fn code_run(&mut self, source: Source, cause: usize, end: usize) -> bool {
        let next = self.substitutions.first().copied().filter(|next| next.position() < end);
        let len = next.map_or(end, Substitution::position).wrapping_sub(self.position);
        let room = self.room();
        let len = self.code_len(source, cause, room, len);
        self.advance(len);
        self.paces = [(digits(len as u64) as usize).min(STATES - 1), self.paces[0]];

        let ends_record = len == room;
        self.run_end = RunEnd::default();
        if let Some((survey, _)) = &mut self.survey {
            let column = survey.end(self.position);
            if !ends_record {
                let weight_digits = digits(survey.weights.of(column).into());
                self.run_end = RunEnd { column, site: *survey.site(column), weight_digits };
            }
        }
        let may_change = cause != FILL && !self.substitutions.is_empty();
        let change = next.map_or(0, Substitution::change);
        let change = if may_change { self.code_change(cause, ends_record, change) } else { 0 };
        self.changes = self.changes << 2 | u32::from(change);
        if let Some((survey, _)) = self.survey.as_mut().filter(|_| !ends_record) {
            survey.note_event(self.position, self.run_end.column, change);
        }
        if change != 0 {
            let slot = self.substitutions.split_off_first_mut().expect("some are left");
            *slot = Substitution::new(self.position, change);
            self.advance(1);
        }
        change != 0
    }

    /// Codes the length of a run as the end of the record, or by the survey, or in codons.
    #[inline(always)]
    fn code_len(&mut self, source: Source, cause: usize, room: usize, len: usize) -> usize {
        let place = RunPlace {
            position: self.position,
            room,
            source: self.place(source),
            is_fill: cause == FILL,
        };
        if let Some((survey, _)) = &mut self.survey {
            survey.begin(place);
        }
        let own = cause as u32 * 64 + digits(room as u64);
        let contexts = self.contexts(own, own);
        if self.fields.flag(TokenField::EndsRecord, contexts, len == room) {
            return room;
        }
        match &mut self.survey {
            Some((survey, runs)) => {
                let history = RunHistory { cause, paces: self.paces };
                runs.code(self.fields.coder, survey, history, room, len)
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
        let codons = self.fields.number(TokenField::Len, contexts, CODONS_DEPTH, step as u64 / 3);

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
        let phase = self.fields.unary(TokenField::Phase, contexts, 2, step % 3);
        self.phases = self.phases << 2 | phase as u32;
        (codons as usize).wrapping_mul(3).wrapping_add(phase).wrapping_sub(1)
    }

    /// Codes the `change` at the end of a run, which is 0 if the phrase ends there.
    #[inline(always)]
    fn code_change(&mut self, cause: usize, ends_record: bool, change: u8) -> u8 {
        let RunEnd { column, site, weight_digits } = self.run_end;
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
        if !self.fields.flag(TokenField::Changes, contexts, change != 0) {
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
        CHANGES[self.fields.unary(TokenField::Change, contexts, CHANGES.len() - 1, wanted)]
    }
}

/// What the first run of `token` follows, below [`STATES`].
#[inline(always)]
fn cause(token: &Token, last: &Token, opens_record: bool) -> usize {
    let has_gap = usize::from(token.gap > 0);
    match token.kind {
        TokenKind::Fill => FILL,
        TokenKind::Recent if token.value == 0 => 2 + usize::from(last.is_fill()),
        TokenKind::Recent => 4 + has_gap,
        TokenKind::Shifted if token.value == 0 => 6,
        TokenKind::Shifted => 7 + has_gap,
        TokenKind::Record if opens_record => 9,
        TokenKind::Record => 10 + has_gap,
        TokenKind::Forward | TokenKind::Reverse => 12 + has_gap + usize::from(token.gap > 16),
    }
}
