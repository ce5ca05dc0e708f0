//! Tokens coded by a model of collections.
//!
//! In a collection, each record is an earlier one with a few changes, so its tokens follow habits:
//! one differing byte and then the same source again, a change in a column where others had one, a
//! copy that stops at the end of the record. The model codes the fields of a token in turn, each
//! under contexts that capture such habits. A *context* is a number that sums up the situation, and
//! selects the counters that predict the field. It is either a hash, or a few small numbers that
//! [`Pack`] puts side by side.
//!
//! Every field has five contexts. The fast model uses the first alone. The strong one mixes all,
//! and also predicts lengths by [`marks`].
//!
//! The same code encodes and decodes: each step passes a field to the coder and stores what comes
//! back. So a context may use only what has been coded before it. All of it is part of the format,
//! down to the constants.

mod marks;

use super::fields::{CONTEXTS, Field, FieldCoder};
use super::naming::KnownSources;
use super::{ORIGIN, Token, TokenKind};
use crate::entropy::{Coder, DIGIT_COUNTS, Pack, RangeDecoder, RangeEncoder, digits, hash};
use crate::support::error::Result;
use crate::support::memory::Memory;
use crate::text::phrase::Source;
use marks::{Followed, Marks, OpenCopy, STRONG_DEPTH};

/// The table has about a thousand counters for each token, so that few contexts collide.
const LOG2_COUNTERS_PER_TOKEN: u32 = 10;
/// The fast model's table stays in the second cache, at 1 MiB. The strong one's takes 16 MiB.
const MAX_FAST_TABLE_BITS: u32 = 18;
const MAX_STRONG_TABLE_BITS: u32 = 22;

/// The fast model learns this many digits of a number after the leading one. The others are near
/// random.
const GAP_DEPTH: u32 = 3;
const VALUE_DEPTH: u32 = 3;
const SHIFT_DEPTH: u32 = 5;
const LEN_DEPTH: u32 = 2;
/// The bytes and lengths of fills recur exactly, so a whole byte is learned.
const FILL_DEPTH: u32 = 7;

/// Insertions longer than this share a context.
const MAX_INSERTION: u64 = 64;
/// A context has room for this many lengths of insertions.
const INSERTIONS: u32 = 128;
/// Every [`PastTokens::pace`] is below this.
const PACES: u32 = 16;

/// What the model has of a frame beside its tokens.
#[derive(Clone, Copy)]
pub struct FrameFacts<'a> {
    /// Where records start, counted from the start of the frame's text.
    pub anchors: &'a [usize],
    pub text_len: usize,
    pub memory: &'a Memory,
}

pub fn encode(tokens: &[Token], frame: FrameFacts, strong: bool) -> Result<Vec<u8>> {
    let mut encoder = RangeEncoder::new();
    code(&mut encoder, &mut tokens.to_vec(), frame, strong)?;
    Ok(encoder.finish())
}

/// Any bytes decode to some tokens. They are checked when they become phrases.
pub fn decode(payload: &[u8], count: usize, frame: FrameFacts, strong: bool) -> Result<Vec<Token>> {
    let mut tokens = vec![Token::default(); count];
    code(&mut RangeDecoder::new(payload), &mut tokens, frame, strong)?;
    Ok(tokens)
}

fn code(
    coder: &mut impl Coder,
    tokens: &mut [Token],
    frame: FrameFacts,
    strong: bool,
) -> Result<()> {
    let anchors: Vec<usize> = frame.anchors.iter().map(|anchor| ORIGIN + anchor).collect();
    let end = ORIGIN + frame.text_len;
    let max_table_bits = if strong { MAX_STRONG_TABLE_BITS } else { MAX_FAST_TABLE_BITS };
    let table_bits = (digits(tokens.len() as u64) + LOG2_COUNTERS_PER_TOKEN).min(max_table_bits);
    let mut counters = frame.memory.zeros(1 << table_bits)?;
    if strong {
        let fields = FieldCoder::<_, CONTEXTS>::new(coder, &mut counters);
        TokenModel::new(fields, &anchors, end).code_all(tokens);
    } else {
        let fields = FieldCoder::<_, 1>::new(coder, &mut counters);
        TokenModel::new(fields, &anchors, end).code_all(tokens);
    }
    Ok(())
}

/// The last two tokens, as contexts.
#[derive(Clone, Copy)]
struct PastTokens {
    /// The class of the last one.
    class: u32,
    /// The classes of both.
    classes: u32,
    /// The numbers of digits of both lengths.
    lens: u32,
    /// In four bits: how long the last phrase was, roughly, and whether it ended a record.
    pace: u32,
}

/// The state between two tokens. `N` is the number of contexts in use.
struct TokenModel<'a, C, const N: usize> {
    fields: FieldCoder<'a, C, N>,
    sources: KnownSources<'a>,
    marks: Marks,
    /// How far the text has come. Not even a damaged token takes it beyond `end`.
    position: usize,
    end: usize,
    last: Token,
    before_last: Token,
}

impl<'a, C: Coder, const N: usize> TokenModel<'a, C, N> {
    const IS_STRONG: bool = N > 1;

    fn new(fields: FieldCoder<'a, C, N>, anchors: &'a [usize], end: usize) -> Self {
        Self {
            fields,
            sources: KnownSources::new(ORIGIN, anchors),
            marks: Marks::default(),
            position: ORIGIN,
            end,
            last: Token::default(),
            before_last: Token::default(),
        }
    }

    /// How many digits are learned of a number of which the fast model learns `fast_depth`.
    #[inline(always)]
    fn depth(fast_depth: u32) -> u32 {
        if Self::IS_STRONG { STRONG_DEPTH } else { fast_depth }
    }

    fn code_all(&mut self, tokens: &mut [Token]) {
        for token in tokens {
            let past = self.past();
            let gap_start = self.position;
            self.code_gap(token, past);
            self.advance(token.gap);

            self.code_kind(token, past);
            self.code_value(token, past);
            if token.kind.has_shift() {
                self.code_shift(token);
            }
            // A source that an earlier frame defines is unknown here. A fill stands in for it,
            // since a fill meets no marks.
            let source = Self::IS_STRONG
                .then(|| self.sources.resolve_or(token, self.position, Source::Fill(0)));

            token.len = self.code_len(token, past, source);
            self.advance(token.len);
            if let Some(source) = source {
                self.marks.note_token(gap_start, token.class());
                self.marks.note_end(source, self.position);
            }
            self.before_last = std::mem::replace(&mut self.last, *token);
        }
    }

    #[inline(always)]
    fn past(&self) -> PastTokens {
        let Self { last, before_last, .. } = self;
        let rough_len = (digits(last.len) / 3).min(4);
        PastTokens {
            class: last.class(),
            classes: last.class().and(before_last.class(), Token::CLASSES),
            lens: digits(last.len).and(digits(before_last.len), DIGIT_COUNTS),
            pace: rough_len.and_whether(self.column() == 0),
        }
    }

    fn advance(&mut self, len: u64) {
        self.position = self.position.saturating_add(len as usize).min(self.end);
        self.sources.move_to(self.position);
    }

    /// The offset within the record. Aligned records vary in the same columns.
    fn column(&self) -> u32 {
        (self.position - self.sources.record_start().unwrap_or(ORIGIN)) as u32
    }

    /// The bytes that are left of the record.
    fn room(&self) -> u64 {
        (self.sources.next_record_start().unwrap_or(self.end) - self.position) as u64
    }

    #[inline(always)]
    fn code_gap(&mut self, token: &mut Token, past: PastTokens) {
        let contexts = [
            past.class.and(past.pace, PACES),
            past.classes,
            past.lens,
            self.column(),
            hash(self.last.gap as u32, self.last.len as u32),
        ];
        token.gap = self.fields.number(Field::Gap, contexts, Self::depth(GAP_DEPTH), token.gap);
    }

    #[inline(always)]
    fn code_kind(&mut self, token: &mut Token, past: PastTokens) {
        let size = token.gap_size();
        let contexts = [
            past.class.and(size, Token::GAP_SIZES).and(past.pace, PACES),
            past.classes.and(size, Token::GAP_SIZES),
            past.lens.and(size, Token::GAP_SIZES),
            hash(self.column(), size),
            token.gap as u32,
        ];
        let last_kind = TokenKind::ALL.len() - 1;
        let kind = self.fields.unary(Field::Kind, contexts, last_kind, token.kind as usize);
        token.kind = TokenKind::ALL[kind];
    }

    #[inline(always)]
    fn code_value(&mut self, token: &mut Token, past: PastTokens) {
        let kind_and_gap = (token.kind as u32).and(token.gap_size(), Token::GAP_SIZES);
        let contexts = [
            kind_and_gap.and_whether(self.last.is_fill()),
            hash(kind_and_gap, past.classes),
            hash(kind_and_gap, past.lens),
            hash(kind_and_gap, self.last.value as u32),
            token.kind as u32,
        ];
        let depth = if token.kind == TokenKind::Fill { FILL_DEPTH } else { VALUE_DEPTH };
        token.value = self.fields.number(Field::Value, contexts, Self::depth(depth), token.value);
    }

    /// Codes the size of the shift, and then its sign.
    #[inline(always)]
    fn code_shift(&mut self, token: &mut Token) {
        let class = token.class();
        let last_shift = self.last.shift as u32;
        // After an insertion, the last source moves by just the gap.
        let shifts_last_source = token.kind == TokenKind::Shifted && token.value == 0;
        let inserted = if shifts_last_source { token.gap.min(MAX_INSERTION) as u32 } else { 0 };
        let contexts = [
            class.and(inserted, INSERTIONS),
            hash(class, digits(token.value)),
            hash(class, last_shift),
            hash(class, self.column()),
            token.kind as u32,
        ];
        let size = token.shift.unsigned_abs();
        let size = self.fields.number(Field::Shift, contexts, Self::depth(SHIFT_DEPTH), size);

        let contexts = [
            class.and_whether(size == token.gap),
            hash(class, size as u32),
            hash(size as u32, last_shift),
            hash(class, self.column()),
            size as u32,
        ];
        let negative = size > 0 && self.fields.flag(Field::Sign, contexts, token.shift < 0);
        token.shift = if negative { -(size as i64) } else { size as i64 };
    }

    /// Codes a length as the end of the record, or by the marks in `source`, or as a number.
    #[inline(always)]
    fn code_len(&mut self, token: &Token, past: PastTokens, source: Option<Source>) -> u64 {
        let class = token.class();
        let room = self.room();
        let contexts = [
            (token.kind as u32).and(digits(room), DIGIT_COUNTS),
            hash(class, digits(room)),
            room as u32,
            self.column(),
            hash(digits(room), past.class),
        ];
        if self.fields.flag(Field::EndsRecord, contexts, token.len == room) {
            return room;
        }

        let followed = source.map_or(Followed::Beyond(0), |source| {
            let copy = OpenCopy { source, start: self.position, room, class, pace: past.pace };
            self.marks.follow(&mut self.fields, copy, token.len)
        });
        let passed = match followed {
            Followed::Exactly(len) => return len,
            Followed::Beyond(passed) => passed,
        };

        let is_fill = token.kind == TokenKind::Fill;
        let so_far = digits(passed).and(class, Token::CLASSES);
        let contexts = [
            hash(so_far, past.pace),
            hash(so_far, past.lens),
            hash(so_far, past.classes),
            hash(self.column().wrapping_add(passed as u32), is_fill.into()),
            hash(so_far, digits(room)),
        ];
        let depth = if is_fill { FILL_DEPTH } else { LEN_DEPTH };
        let rest = token.len.wrapping_sub(passed);
        passed + self.fields.number(Field::Len, contexts, Self::depth(depth), rest)
    }
}
