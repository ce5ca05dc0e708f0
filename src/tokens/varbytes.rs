//! Tokens as four varbyte streams: gaps, lengths, kinds and sources.

use super::{Token, TokenKind};
use crate::support::error::Result;
use crate::support::varbyte::{self, Cursor, unzigzag, zigzag};

pub fn encode(tokens: &[Token]) -> [Vec<u8>; 4] {
    let mut streams: [Vec<u8>; 4] = Default::default();
    let [gaps, lengths, kinds, sources] = &mut streams;
    for token in tokens {
        varbyte::push(gaps, token.gap);
        varbyte::push(lengths, token.len);
        varbyte::push(kinds, token.kind as u64);
        varbyte::push(sources, token.value);
        if token.kind.has_shift() {
            varbyte::push(sources, zigzag(token.shift));
        }
    }
    streams
}

pub fn decode(streams: [&[u8]; 4], count: usize) -> Result<Vec<Token>> {
    let mut cursors = streams.map(Cursor);
    let [gaps, lengths, kinds, sources] = &mut cursors;
    let read_token = |_| {
        let kind = TokenKind::ALL[kinds.size(TokenKind::ALL.len() - 1)?];
        let value = sources.number()?;
        let shift = if kind.has_shift() { unzigzag(sources.number()?) } else { 0 };
        Ok(Token { gap: gaps.number()?, len: lengths.number()?, kind, value, shift })
    };
    let tokens = (0..count).map(read_token).collect::<Result<_>>()?;
    cursors.into_iter().try_for_each(Cursor::finish)?;
    Ok(tokens)
}
