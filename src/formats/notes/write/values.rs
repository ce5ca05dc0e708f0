//! Chooses the codes for the value of a field.

use std::ops::Range;

use crate::formats::notes::code;
use crate::formats::notes::code_writer::CodeWriter;
use crate::formats::notes::fields::{FieldId, Role};
use crate::formats::notes::recall::{MAX_DIGITS, Numeral, is_word_byte};
use crate::support::varbyte;

/// Shorter text is as cheap to spell as to name.
const MIN_NAMED_LEN: usize = 3;
/// A number with fewer digits and no stem is a small count or a flag, and no identifier.
const MIN_BARE_DIGITS: usize = 3;
/// Identifiers further apart than this have nothing to do with each other, unless they are tags.
const MAX_STEP: u64 = 100;
/// RefSeq gives a protein one such accession in all genomes, so it is matched, not counted.
const SHARED_STEM: &[u8] = b"WP_";
/// A favourite gives way to a text that comes so many times in a row.
const RIVAL_STREAK: u32 = 3;

/// A text that has come in place of a favourite, without a break.
#[derive(Clone, Default)]
struct Rival {
    text: Range<usize>,
    streak: u32,
}

/// The digits of a number, and where the word that holds them starts.
struct NumberPlace {
    word_start: usize,
    digits: Range<usize>,
}

pub struct ValueWriter {
    pub steps: Vec<u8>,
    /// The number of the gene at hand, and that of the last gene to have each field.
    gene: u32,
    gene_of: [u32; FieldId::COUNT],
    /// For each kind of feature and field, as far as they have been needed.
    rivals: Vec<Rival>,
}

impl ValueWriter {
    pub fn new() -> Self {
        Self { steps: Vec::new(), gene: 0, gene_of: [0; FieldId::COUNT], rivals: Vec::new() }
    }

    pub fn start_gene(&mut self) {
        self.gene += 1;
    }

    /// Writes the value that has just been opened, and ends at `end`.
    pub fn write(&mut self, codes: &mut CodeWriter, end: usize) {
        let role = codes.recall.field.role();
        if self.write_whole(codes, end, role) {
            return;
        }
        if role != Role::Describing {
            let value = &codes.content[..end];
            let mut number = next_number(value, codes.at);
            let head_end = match &number {
                Some(number) if may_count(role, value, number) => number.digits.start,
                Some(number) => number.word_start,
                None => end,
            };
            if role != Role::Citing && codes.recall.field != FieldId::FIRST_COLUMN {
                self.write_head(codes, head_end);
            }
            while let Some(place) = number {
                codes.spell_to(place.digits.start);
                self.write_number(codes, role, &place);
                number = next_number(value, place.digits.end);
            }
        }
        codes.spell_to(end);
    }

    /// Names the value as one that its feature or its gene has had, if it is such a one.
    fn write_whole(&mut self, codes: &mut CodeWriter, end: usize, role: Role) -> bool {
        let value = &codes.content[codes.at..end];
        let field = codes.recall.field;
        let in_gene = std::mem::replace(&mut self.gene_of[field.index()], self.gene) == self.gene;
        // That the gene before had the same product is chance, and will differ in the next genome.
        let may_recur =
            matches!(role, Role::Tag | Role::Naming) || in_gene && field != FieldId::COLUMN;
        let is_value =
            |place: Range<usize>| place.len() == value.len() && codes.content[place] == *value;
        if value.len() < MIN_NAMED_LEN {
            return false;
        }
        if let Some(index) =
            codes.recall.values.iter().position(|earlier| is_value(earlier.range()))
        {
            codes.put_with(code::ECHO, index as u64, value.len());
        } else if may_recur && is_value(codes.recall.latest(field)) {
            codes.put(code::AGAIN, value.len());
        }
        codes.at == end
    }

    /// Writes the value up to `end`, where its numbers start: as the favourite, or spelled out.
    fn write_head(&mut self, codes: &mut CodeWriter, end: usize) {
        let head = codes.at..end;
        if head.len() < MIN_NAMED_LEN {
            return;
        }
        let slot = codes.recall.kind * FieldId::COUNT + codes.recall.field.index();
        if self.rivals.len() <= slot {
            self.rivals.resize(slot + 1, Rival::default());
        }
        let rival = &mut self.rivals[slot];
        let is_head = |place: Range<usize>| codes.content[place] == codes.content[head.clone()];
        if is_head(codes.recall.favourite()) {
            rival.streak = 0;
            return codes.put(code::FAVOURITE, head.len());
        }
        let streak = if is_head(rival.text.clone()) { rival.streak + 1 } else { 1 };
        *rival = Rival { text: head, streak };
        codes.spell_to(end);
        if streak >= RIVAL_STREAK || codes.recall.favourite().is_empty() {
            codes.put(code::KEEP, 0);
            codes.recall.keep(end);
        }
    }

    fn write_number(&mut self, codes: &mut CodeWriter, role: Role, place: &NumberPlace) {
        // Where a very long line was cut amid its digits, the reader would take them all.
        if codes.content.get(place.digits.end).is_some_and(u8::is_ascii_digit) {
            return;
        }
        let digits = &codes.content[place.digits.clone()];
        let mut number = Numeral::of(digits);
        let feature = codes.recall.first_coordinate..=codes.recall.last_coordinate;
        let is_bare = place.word_start == place.digits.start;
        if role == Role::Routine && is_bare && number.width == 1 && feature.contains(&number.value)
        {
            return codes.put_with(code::INSIDE, number.value - feature.start(), digits.len());
        }
        let key = codes.recall.stem_key(codes.so_far());
        let value = number.value;
        let written_like = |other: Numeral| Numeral { value, ..other }.len() == digits.len();
        let is_number = |other: Numeral| other.value == value && written_like(other);
        let is_near = |other: Numeral| role == Role::Tag || other.value.abs_diff(value) <= MAX_STEP;
        let counts = may_count(role, codes.content, place);
        match codes.recall.stem(key) {
            Some(stem) if is_number(stem.last) => {
                number = stem.last;
                codes.put(code::SAME, digits.len());
            }
            Some(stem) if is_number(stem.earlier) => {
                number = stem.earlier;
                codes.put(code::EARLIER, digits.len());
            }
            Some(stem) if counts && is_near(stem.last) && written_like(stem.last) => {
                number.width = stem.last.width;
                varbyte::push(
                    &mut self.steps,
                    varbyte::zigzag(value as i64 - stem.last.value as i64),
                );
                codes.put(code::STEP, digits.len());
            }
            _ => {
                codes.put(code::NUMBER, 0);
                codes.spell_to(place.digits.end);
            }
        }
        codes.recall.count(key, number);
    }
}

/// Whether the number at `place` may be a counter of this genome's own.
fn may_count(role: Role, content: &[u8], place: &NumberPlace) -> bool {
    role != Role::Routine && content[place.word_start..place.digits.start] != *SHARED_STEM
}

/// The next number from `at` on that may be an identifier's: the last digits of a word. The
/// version in `NP_219502.1` is none.
fn next_number(content: &[u8], mut at: usize) -> Option<NumberPlace> {
    let from = at;
    loop {
        let digit = at + content[at..].iter().position(u8::is_ascii_digit)?;
        let count = |bytes: &[u8], test: fn(u8) -> bool| {
            bytes.iter().rev().take_while(|&&byte| test(byte)).count()
        };
        let word_start = digit - count(&content[at..digit], is_word_byte);
        at = digit + content[digit..].iter().take_while(|&&byte| is_word_byte(byte)).count();
        let end = at - count(&content[digit..at], |byte| !byte.is_ascii_digit());
        let start = end - count(&content[digit..end], |byte| byte.is_ascii_digit());
        let is_version = matches!(content[from.saturating_sub(1)..start], [.., b'0'..=b'9', b'.']);
        let is_small = start == word_start && end - start < MIN_BARE_DIGITS;
        if !is_version && !is_small && end - start <= MAX_DIGITS {
            return Some(NumberPlace { word_start, digits: start..end });
        }
    }
}
