//! Turns the content of a base file into texts.
//!
//! The decoder must get the same texts as the encoder did, in any later release and from any form
//! of the file. So this rule is part of the format, unlike the splits of `formats`, and is kept as
//! plain as will do: sequence lines give their letters, and all else is taken as it is.

use crate::text::lane::{Lane, PerLane};

/// A longer line is taken in pieces of this length.
const MAX_PIECE_LEN: usize = 1 << 16;
/// A record nearer than this to the last anchor gets none.
const MIN_ANCHOR_SPACING: usize = 256;
/// What may stand between the letters of a sequence line, beside digits.
const FILLERS: &[u8] = b" \t\r\n-.*";
/// How the lines before the sequence of a flat file start.
const SEQUENCE_OPENERS: [&[u8]; 2] = [b"ORIGIN", b"SQ   "];

#[derive(Clone, Copy, Default, PartialEq)]
enum Spot {
    #[default]
    Outside,
    /// Behind a header, before any of its sequence.
    Opened,
    Sequence(Lane),
}

#[derive(Default)]
pub struct Sieve {
    /// The start of a piece whose end has not come yet.
    partial: Vec<u8>,
    spot: Spot,
    /// The text since the caller last took it.
    pub texts: PerLane<Vec<u8>>,
    /// The bases so far, and where records start among them.
    base_count: usize,
    pub anchors: Vec<usize>,
}

impl Sieve {
    pub fn feed(&mut self, mut content: &[u8]) {
        while !content.is_empty() {
            let room = MAX_PIECE_LEN - self.partial.len();
            let ahead = &content[..content.len().min(room)];
            let Some(len) = memchr::memchr(b'\n', ahead)
                .map(|at| at + 1)
                .or((ahead.len() == room).then_some(room))
            else {
                return self.partial.extend_from_slice(content);
            };
            let (piece, rest) = content.split_at(len);
            if self.partial.is_empty() {
                self.take(piece);
            } else {
                self.partial.extend_from_slice(piece);
                self.finish();
            }
            content = rest;
        }
    }

    /// Takes the last piece.
    pub fn finish(&mut self) {
        let piece = std::mem::take(&mut self.partial);
        self.take(&piece);
    }

    fn take(&mut self, piece: &[u8]) {
        if self.spot != Spot::Outside && self.take_sequence(piece) {
            return;
        }
        // In a tar file, a header follows the zeros of the member's own.
        let line = &piece[memchr::memrchr(0, piece).map_or(0, |at| at + 1)..];
        let opens = line.starts_with(b">")
            || SEQUENCE_OPENERS.iter().any(|opener| line.starts_with(opener));
        self.spot = if opens { Spot::Opened } else { Spot::Outside };
        self.texts[Lane::Bytes].extend_from_slice(piece);
    }

    /// Returns false if `piece` is no line of sequence.
    fn take_sequence(&mut self, piece: &[u8]) -> bool {
        let line = piece.strip_suffix(b"\n").unwrap_or(piece);
        // Most lines are nothing but capitals, and a test without an early exit is vectorized.
        let is_plain = line.iter().fold(true, |all, byte| all & byte.is_ascii_uppercase());
        let fits = |byte: &u8| byte.is_ascii_alphanumeric() || FILLERS.contains(byte);
        if !is_plain && !line.iter().all(fits) {
            return false;
        }
        let letters = line.iter().filter(|byte| byte.is_ascii_alphabetic());
        let letters = letters.map(u8::to_ascii_uppercase);
        let lane = match self.spot {
            Spot::Sequence(lane) => lane,
            _ if letters.clone().next().is_none() => return true,
            _ => self.start_sequence(letters.clone()),
        };
        let text = &mut self.texts[lane];
        let start = text.len();
        if is_plain {
            text.extend_from_slice(line)
        } else {
            text.extend(letters)
        }
        if lane == Lane::Bases {
            text[start..].iter_mut().for_each(|byte| *byte -= u8::from(*byte == b'U'));
            self.base_count += text.len() - start;
        }
        true
    }

    /// The first line of a record says in which lane all of it goes.
    fn start_sequence(&mut self, letters: impl Iterator<Item = u8> + Clone) -> Lane {
        let bases = letters.clone().filter(|letter| b"ACGTUN".contains(letter)).count();
        let lane = if 4 * bases >= 3 * letters.count() { Lane::Bases } else { Lane::Residues };
        let is_spaced = |last: &usize| self.base_count - last >= MIN_ANCHOR_SPACING;
        if lane == Lane::Bases && self.anchors.last().is_none_or(is_spaced) {
            self.anchors.push(self.base_count);
        }
        self.spot = Spot::Sequence(lane);
        lane
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_texts_are_those_of_the_specification_in_any_portions() {
        let content =
            b"title\n>a\r\n\nacg-u\r\nNN\n>p\nMKVLE*\nend!\nACGT\nORIGIN\n  1 gg cc\n//\n\0>b\nTT";
        for portion in 1..=content.len() {
            let mut sieve = Sieve::default();
            content.chunks(portion).for_each(|part| sieve.feed(part));
            sieve.finish();
            assert_eq!(sieve.texts[Lane::Bases], b"ACGTNNGGCCTT");
            assert_eq!(sieve.texts[Lane::Residues], b"MKVLE");
            assert_eq!(
                sieve.texts[Lane::Bytes],
                b"title\n>a\r\n>p\nend!\nACGT\nORIGIN\n//\n\0>b\n"
            );
            assert_eq!(sieve.anchors, [0]);
        }
    }
}
