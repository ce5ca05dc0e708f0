//! Tokens coded by a model of collections.

mod marks;
mod numbers;

use super::naming::KnownSources;
use super::{Token, TokenKind};
use crate::entropy::{Coder, RangeDecoder, RangeEncoder, digits, hash};
use crate::support::error::Result;
use crate::support::memory::Memory;
use crate::text::phrase::Source;
pub use FrameFacts as Frame;
use marks::EndMarks;
use numbers::{CONTEXTS, FieldCoder, TokenField};

/// The model takes the frame to start here, so that sources in earlier frames have positions too.
const ORIGIN: usize = 1 << 48;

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
    let table_bits = (digits(tokens.len() as u64) + 10).min(if strong { 22 } else { 18 });
    let (mut counters, end) = (frame.memory.zeros(1 << table_bits)?, ORIGIN + frame.text_len);
    if strong {
        TokenModel::<_, CONTEXTS>::new(FieldCoder::new(coder, &mut counters), &anchors, end)
            .code_all(tokens);
    } else {
        TokenModel::<_, 1>::new(FieldCoder::new(coder, &mut counters), &anchors, end)
            .code_all(tokens);
    }
    Ok(())
}

/// A token in six bits: its kind, the size of its gap, and whether its value is zero.
fn class(token: &Token) -> u32 {
    token.kind as u32 * 8 + digits(token.gap).min(3) * 2 + u32::from(token.value == 0)
}

struct TokenModel<'a, C, const N: usize> {
    numbers: FieldCoder<'a, C, N>,
    sources: KnownSources<'a>,
    marks: EndMarks,
    position: usize,
    end: usize,
    last: Token,
    before_last: Token,
}

/// The last two tokens, as contexts.
#[derive(Clone, Copy)]
struct Past {
    class: u32,
    classes: u32,
    lens: u32,
    /// How long the last phrase was, roughly, and whether it ended a record.
    pace: u32,
}

impl<'a, C: Coder, const N: usize> TokenModel<'a, C, N> {
    fn new(numbers: FieldCoder<'a, C, N>, anchors: &'a [usize], end: usize) -> Self {
        let (sources, none) = (KnownSources::new(ORIGIN, anchors), Token::default());
        Self {
            numbers,
            sources,
            marks: EndMarks::default(),
            position: ORIGIN,
            end,
            last: none,
            before_last: none,
        }
    }

    fn code_all(&mut self, tokens: &mut [Token]) {
        for token in tokens {
            let (last, before_last) = (&self.last, &self.before_last);
            let past = Past {
                class: class(last),
                classes: class(last) * 64 + class(before_last),
                lens: digits(last.len) * 64 + digits(before_last.len),
                pace: (digits(last.len) / 3).min(4) * 2 + u32::from(self.column() == 0),
            };
            let gap_start = self.position;
            self.code_gap(token, past);
            self.code_source(token, past);
            self.code_len(token, past, gap_start);
            (self.before_last, self.last) = (self.last, *token);
        }
    }

    fn advance(&mut self, len: u64) {
        self.position = self.position.saturating_add(len as usize).min(self.end);
        self.sources.move_to(self.position);
    }

    fn column(&self) -> u32 {
        (self.position - self.sources.record().0.unwrap_or(ORIGIN)) as u32
    }

    #[inline(always)]
    fn code_gap(&mut self, token: &mut Token, past: Past) {
        let exact = hash(self.last.gap as u32, self.last.len as u32);
        let contexts = [past.class * 16 + past.pace, past.classes, past.lens, self.column(), exact];
        token.gap = self.numbers.number(TokenField::Gap, contexts, 3, token.gap);
        self.advance(token.gap);
    }

    #[inline(always)]
    fn code_source(&mut self, token: &mut Token, past: Past) {
        let (size, column, last) = (digits(token.gap).min(3), self.column(), self.last);
        let contexts = [
            (past.class * 4 + size) * 16 + past.pace,
            past.classes * 4 + size,
            past.lens * 4 + size,
            hash(column, size),
            token.gap as u32,
        ];
        token.kind = TokenKind::ALL[self.numbers.unary(
            TokenField::Kind,
            contexts,
            TokenKind::ALL.len() - 1,
            token.kind as usize,
        )];

        let (kind, so_far) = (token.kind as u32, token.kind as u32 * 4 + size);
        let [classes, lens, value] =
            [past.classes, past.lens, last.value as u32].map(|context| hash(so_far, context));
        let contexts =
            [so_far * 2 + u32::from(last.kind == TokenKind::Fill), classes, lens, value, kind];
        token.value = self.numbers.number(
            TokenField::Value,
            contexts,
            if token.kind == TokenKind::Fill { 7 } else { 3 },
            token.value,
        );
        if !token.kind.has_shift() {
            return;
        }

        // After an insertion, the last source moves by just the gap.
        let inserted = if token.kind == TokenKind::Shifted && token.value == 0 {
            token.gap.min(64) as u32
        } else {
            0
        };
        let own = |context: u32| hash(class(token), context);
        let contexts = [
            class(token) * 128 + inserted,
            own(digits(token.value)),
            own(last.shift as u32),
            own(column),
            kind,
        ];
        let size = self.numbers.number(TokenField::Shift, contexts, 5, token.shift.unsigned_abs());
        let contexts = [
            class(token) * 2 + u32::from(size == token.gap),
            own(size as u32),
            hash(size as u32, last.shift as u32),
            own(column),
            size as u32,
        ];
        let negative = size > 0 && self.numbers.flag(TokenField::Sign, contexts, token.shift < 0);
        token.shift = if negative { -(size as i64) } else { size as i64 };
    }

    #[inline(always)]
    fn code_len(&mut self, token: &mut Token, past: Past, gap_start: usize) {
        let (class, column, is_fill) = (class(token), self.column(), token.kind == TokenKind::Fill);
        let room = (self.sources.record().1.unwrap_or(self.end) - self.position) as u64;
        // Only the strong model follows sources. One that an earlier frame defines is unknown here.
        let source =
            (N > 1).then(|| self.sources.resolve_or(token, self.position, Source::Fill(0)));

        let contexts = [
            token.kind as u32 * 64 + digits(room),
            hash(class, digits(room)),
            room as u32,
            column,
            hash(digits(room), past.class),
        ];
        token.len = if self.numbers.flag(TokenField::EndsRecord, contexts, token.len == room) {
            room
        } else {
            let by_marks = |source| {
                self.marks.code_len(
                    &mut self.numbers,
                    (source, self.position, room),
                    [class, past.pace],
                    token.len,
                )
            };
            source.map_or(Err(0), by_marks).unwrap_or_else(|passed| {
                let own = |context: u32| hash(class + 64 * digits(passed), context);
                let contexts = [
                    own(past.pace),
                    own(past.lens),
                    own(past.classes),
                    hash(column.wrapping_add(passed as u32), is_fill.into()),
                    own(digits(room)),
                ];
                passed
                    + self.numbers.number(
                        TokenField::Len,
                        contexts,
                        if is_fill { 7 } else { 2 },
                        token.len.wrapping_sub(passed),
                    )
            })
        };
        self.advance(token.len);
        if let Some(source) = source {
            self.marks.note_token(gap_start, class as u8 + 1);
            self.marks.note_end(source, self.position);
        }
    }
}
