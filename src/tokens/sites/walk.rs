//! The order in which tokens and their substitutions are coded, and what is known on the way.
//!
//! A token is coded as its gap, its kind, its value, its shift if it has one, and then its matches
//! and events. Its length is never coded, since it follows from those.
//!
//! Each field has five contexts, of which the fast style uses the first. The same code encodes and
//! decodes: each step passes a field to the coder, and stores what comes back. So a context may use
//! only what has been coded before it.

use super::columns::SourcePlace;
use super::lengths::{AFTER_SUBSTITUTION, FILL, LengthModel, PACES};
use super::variants::{Site, VariantCounts};
use crate::entropy::{Coder, Pack, hash};
use crate::text::phrase::Source;
use crate::text::substitution::Substitution;
use crate::tokens::fields::{CONTEXTS, FieldCoder};
use crate::tokens::naming::KnownSources;
use crate::tokens::{ORIGIN, Token, TokenKind};

/// Where the last match has ended. All is 0 without variant counts, and at the start of a record.
#[derive(Clone, Copy, Default)]
pub struct MatchEnd {
    pub(super) column: u64,
    /// The site of that column, as it was before the event that ended the match.
    pub(super) site: Site,
    /// The number of binary digits of the column's weight, also before that event.
    pub(super) weight_digits: u32,
}

/// The state between two fields. `N` is the number of contexts in use.
pub struct SiteWalk<'a, C, const N: usize, const STRONG: bool> {
    pub(super) fields: FieldCoder<'a, C, N>,
    pub(super) sources: KnownSources<'a>,
    /// The variant counts and the model that reads them, unless lengths are coded in codons.
    pub(super) variants: Option<(VariantCounts, LengthModel<STRONG>)>,
    /// How far the frame's text has come. Not even a damaged token takes it beyond `end`.
    pub(super) position: usize,
    end: usize,
    pub(super) last: Token,
    before_last: Token,
    pub(super) match_end: MatchEnd,
    /// The numbers of binary digits of the lengths of the last two matches, the latest first.
    pub(super) paces: [usize; 2],
    /// The phases of the last matches that were coded in codons, in two bits each and the latest
    /// lowest.
    pub(super) phases: u32,
    /// The last events in the same form. An event is a change, or 0 for the end of a phrase.
    pub(super) changes: u32,
    /// The substitutions that are yet to be coded. A decoder overwrites them.
    pub(super) substitutions: &'a mut [Substitution],
}

impl<'a, C: Coder, const N: usize, const STRONG: bool> SiteWalk<'a, C, N, STRONG> {
    /// A walk over a text of `end` bytes, whose `anchors` count from [`ORIGIN`].
    pub fn new(
        fields: FieldCoder<'a, C, N>,
        variants: Option<VariantCounts>,
        anchors: &'a [usize],
        end: usize,
        substitutions: &'a mut [Substitution],
    ) -> Self {
        Self {
            fields,
            sources: KnownSources::new(ORIGIN, anchors),
            variants: variants.map(|variants| (variants, LengthModel::new())),
            position: 0,
            end,
            last: Token::default(),
            before_last: Token::default(),
            match_end: MatchEnd::default(),
            paces: [0; 2],
            phases: 0,
            changes: 0,
            substitutions,
        }
    }

    /// Codes `tokens` until they cover `text_len` bytes, and drops the others. Returns how many
    /// substitutions are left over.
    pub fn code_until(mut self, tokens: &mut Vec<Token>, text_len: usize) -> usize {
        let mut count = 0;
        while count < tokens.len() && self.position < text_len {
            self.code_token(&mut tokens[count]);
            count += 1;
        }
        tokens.truncate(count);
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
        // A decoder does not know the length yet, and its coder ignores all that follows from it.
        let end = start.wrapping_add(token.len as usize);
        let mut cause = cause(token, &self.last, opens_record);
        while self.code_match(source, cause, end) {
            cause = AFTER_SUBSTITUTION;
        }
        token.len = (self.position - start) as u64;
        self.before_last = std::mem::replace(&mut self.last, *token);
    }

    #[inline(always)]
    pub(super) fn advance(&mut self, len: usize) {
        self.position = self.position.saturating_add(len).min(self.end);
        self.sources.move_to(ORIGIN + self.position);
    }

    /// How many bytes of the current record lie before `position`.
    pub(super) fn offset(&self) -> usize {
        ORIGIN + self.position - self.sources.record_start().unwrap_or(ORIGIN)
    }

    /// The bytes that are left of the record.
    pub(super) fn room(&self) -> usize {
        self.sources.next_record_start().map_or(self.end, |start| start - ORIGIN) - self.position
    }

    /// The five contexts of a field. `first` is used as it is. The others join `own` to the last
    /// token that started in this column, to the column, to the last two tokens, and to the last
    /// two paces.
    #[inline(always)]
    pub(super) fn contexts(&self, first: u32, own: u32) -> [u32; CONTEXTS] {
        let classes = self.last.class().and(self.before_last.class(), Token::CLASSES);
        let paces = self.paces[0].and(self.paces[1], PACES) as u32;
        let MatchEnd { column, site, .. } = self.match_end;
        [
            first,
            hash(own, site.opens.into()),
            hash(own, column as u32),
            hash(own, classes),
            hash(own, paces),
        ]
    }

    /// The byte that `source` gives next, if it lies in the frame.
    #[inline(always)]
    pub(super) fn place(&self, source: Source) -> Option<SourcePlace> {
        let here = ORIGIN + self.position;
        let (position, is_reverse) = match source {
            Source::Forward { distance } => (here.checked_sub(distance)?, false),
            Source::Reverse { mirror } => (mirror.checked_sub(here + 1)?, true),
            Source::Fill(_) => return None,
        };
        let position = position.checked_sub(ORIGIN).filter(|&position| position < self.position)?;
        Some(SourcePlace { position, is_reverse })
    }
}

/// The *cause* of the first match of `token`: a number below 16 that sorts tokens by how long their
/// first match tends to be.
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
