//! Writes the notes of a passage from left to right, with the reader's memory kept in step.
//!
//! The invariant: the notes so far make exactly `content[..at]`. A method that is offered a place
//! checks what is there, and leaves it to be spelled out if its code would make anything else.

use std::ops::Range;

use super::code::{self, Punctuation};
use super::fields::FieldId;
use super::recall::{Numeral, Recall};
use crate::support::varbyte;

pub struct CodeWriter<'a> {
    pub content: &'a [u8],
    pub at: usize,
    pub punctuation: Punctuation,
    pub recall: Recall,
    pub notes: &'a mut Vec<u8>,
}

impl<'a> CodeWriter<'a> {
    /// The content that the notes make so far.
    pub fn so_far(&self) -> &'a [u8] {
        &self.content[..self.at]
    }

    /// Writes `code`, which the caller knows to make the next `len` bytes.
    #[inline]
    pub fn put(&mut self, code: u8, len: usize) {
        self.notes.push(code);
        self.at += len;
    }

    /// The same for a code with a number after it.
    pub fn put_with(&mut self, code: u8, operand: u64, len: usize) {
        self.put(code, len);
        varbyte::push(self.notes, operand);
    }

    /// Spells out the content up to `end`, unless the notes have come further.
    #[inline]
    pub fn spell_to(&mut self, end: usize) {
        while self.at < end {
            let rest = &self.content[self.at..end];
            let (plain, rest) =
                rest.split_at(rest.iter().take_while(|&&byte| code::is_plain(byte)).count());
            self.notes.extend_from_slice(plain);
            self.at += plain.len();
            let Punctuation { indent, ending, is_flat, .. } = self.punctuation;
            match rest {
                [] => {}
                _ if is_flat && rest.starts_with(indent) => self.put(code::INDENT, indent.len()),
                _ if rest.starts_with(ending) => {
                    self.turn(code::ENDING, ending.len(), FieldId::NONE)
                }
                [byte, ..] => {
                    self.notes.push(code::ESCAPE);
                    self.put(*byte, 1);
                }
            }
        }
    }

    /// Spells out the content before `start`, if `text` stands there and is not yet passed.
    #[inline]
    fn reach(&mut self, start: usize, text: &[u8]) -> bool {
        let is_there = start >= self.at && self.content[start..].starts_with(text);
        if is_there {
            self.spell_to(start);
        }
        is_there
    }

    /// Writes `code`, which ends the value at hand, makes `len` bytes and opens `field`.
    #[inline]
    fn turn(&mut self, code: u8, len: usize, field: FieldId) {
        self.recall.turn_to(self.at, field, self.at + len);
        self.put(code, len);
    }

    /// Opens the feature whose line starts at `start`.
    pub fn open_feature(&mut self, start: usize) -> bool {
        let is_there = self.reach(start, self.punctuation.margin);
        if is_there {
            self.turn(code::FEATURE, self.punctuation.margin.len(), FieldId::FIRST_COLUMN);
        }
        is_there
    }

    /// Opens the column after the tab at `tab`.
    pub fn open_column(&mut self, tab: usize) -> bool {
        let is_there = self.reach(tab, b"\t");
        if is_there {
            self.turn(code::COLUMN, 1, FieldId::COLUMN);
        }
        is_there
    }

    /// Opens the location after the feature's kind, which ends at `kind_end`.
    pub fn open_location(&mut self, kind_end: usize) -> bool {
        self.spell_to(kind_end);
        let separator = self.punctuation.before_location(self.at - self.recall.value_start);
        let is_there = self.reach(kind_end, separator);
        if is_there {
            self.recall.name_kind(self.so_far());
            self.turn(code::LOCATION, separator.len(), FieldId::LOCATION);
        }
        is_there
    }

    /// Opens the field with this `name`. Returns false if it has no value, or is oddly written.
    pub fn open_field(&mut self, name: Range<usize>) -> bool {
        let lead = self.punctuation.lead_after(&self.content[..name.start]);
        let Some(start) = name.start.checked_sub(lead.len()) else { return false };
        if self.punctuation.lead_after(&self.content[..start]) != lead || !self.reach(start, lead) {
            return false;
        }
        let has_value = self.content.get(name.end) == Some(&self.punctuation.assign);
        match FieldId::listed(&self.content[name.clone()], self.punctuation.capitals) {
            Some(field) if has_value => self.turn(field.0, name.end + 1 - start, field),
            _ => {
                self.turn(code::NAME, lead.len(), FieldId::NONE);
                self.spell_to(name.end);
                if has_value {
                    let field = FieldId::unlisted(&self.so_far()[self.recall.value_start..]);
                    self.turn(code::VALUE, 1, field);
                }
            }
        }
        has_value
    }

    /// Ends the value at hand here.
    pub fn close(&mut self) {
        self.turn(code::CLOSE, 0, FieldId::NONE);
    }

    /// Writes the word `complement(`, if it comes next and ends by `end`.
    pub fn complement(&mut self, end: usize) -> bool {
        let word = code::COMPLEMENT_TEXT;
        let is_there = match self.punctuation.capitals {
            true => self.content[self.at..end].starts_with(&word.to_ascii_uppercase()),
            false => self.content[self.at..end].starts_with(word),
        };
        if is_there {
            self.put(code::COMPLEMENT, word.len());
        }
        is_there
    }

    /// Writes `value`, which comes next without leading zeros, as a coordinate.
    pub fn coordinate(&mut self, value: u64) {
        let len = Numeral::plain(value).len();
        let distance = value as i64 - self.recall.last_coordinate as i64;
        if self.recall.awaits_coordinate && value == self.recall.first_coordinate {
            self.put(code::RESTART, len);
        } else if value == self.recall.successor() {
            self.put(code::FOLLOWS, len);
        } else if !self.recall.awaits_coordinate && distance % 3 == 2 {
            self.put_with(code::CODONS, distance as u64 / 3, len);
        } else {
            self.put_with(code::MOVE, varbyte::zigzag(distance), len);
        }
        self.recall.move_to(value);
    }
}
