//! Restores a passage of annotation from its notes, which may be any bytes.
//!
//! Each code does work in proportion to what it reads or makes, so no passage takes long.

use std::ops::Range;

use super::code::{self, Punctuation};
use super::fields::FieldId;
use super::recall::{MAX_DIGITS, NUMBER_END, Numeral, Recall};
use super::translation::{OPENING_LEN, TranslationForm, TranslationSettings, Translator};
use crate::formats::ops::{MAX_OP_CONTENT, Passage};
use crate::support::error::{Error, Result, damaged, ensure};
use crate::support::varbyte::{Cursor, unzigzag};
use crate::text::lane::Lane;

/// Fills `content` with `passage`.
///
/// `read_text` counts positions from the passage's own place in each lane. In lane Bases, where the
/// passage takes nothing, it may read the `sequence_len` bases that come after it.
pub fn restore(
    passage: &Passage,
    content: &mut [u8],
    sequence_len: usize,
    mut read_text: impl FnMut(Lane, usize, &mut [u8]) -> Result<()>,
) -> Result<()> {
    let mut read_all = |lane: Lane, len: usize| {
        let mut text = vec![0; len];
        if len > 0 { read_text(lane, 0, &mut text).map(|()| text) } else { Ok(text) }
    };
    let notes = read_all(Lane::Notes, passage.notes_len)?;
    let residues = read_all(Lane::Residues, passage.residues_len)?;
    let mut reader = NotesReader {
        notes: Cursor(&notes),
        steps: Cursor(passage.steps),
        residues: Cursor(&residues),
        page: Page { content, len: 0 },
        punctuation: Punctuation::of(passage.style),
        recall: Recall::new(),
        settings: TranslationSettings::FIRST,
        translator: Translator::default(),
        may_translate: false,
    };
    loop {
        let plain = reader.notes.0.iter().take_while(|&&byte| code::is_plain(byte)).count();
        if plain > 0 {
            reader.page.put(reader.notes.take(plain)?)?;
        }
        match reader.notes.0.split_off_first() {
            None => break,
            Some(&code::TRANSLATION) => {
                reader.translation(sequence_len, |at, bases| read_text(Lane::Bases, at, bases))?;
            }
            Some(&code) => reader.obey(code)?,
        }
    }
    let is_spent = reader.steps.is_empty() && reader.residues.is_empty();
    ensure(is_spent && reader.page.len == passage.content_len, MISFIT)
}

const MISFIT: &str = "annotation does not fit its passage";

fn senseless() -> Error {
    damaged("a code in annotation makes no sense")
}

/// The content, as far as it has been made.
struct Page<'a> {
    content: &'a mut [u8],
    len: usize,
}

impl Page<'_> {
    fn so_far(&self) -> &[u8] {
        &self.content[..self.len]
    }

    /// The next `len` bytes, for the caller to fill.
    #[inline]
    fn extend(&mut self, len: usize) -> Result<&mut [u8]> {
        let place =
            self.content.get_mut(self.len..self.len + len).ok_or_else(|| damaged(MISFIT))?;
        self.len += len;
        Ok(place)
    }

    #[inline]
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.extend(bytes.len())?.copy_from_slice(bytes);
        Ok(())
    }

    fn repeat(&mut self, earlier: Range<usize>) -> Result<()> {
        let start = self.len;
        self.extend(earlier.len())?;
        self.content.copy_within(earlier, start);
        Ok(())
    }

    fn put_number(&mut self, number: Numeral) -> Result<()> {
        let mut rest = number.value;
        for digit in self.extend(number.len())?.iter_mut().rev() {
            *digit = b'0' + (rest % 10) as u8;
            rest /= 10;
        }
        Ok(())
    }

    fn put_protein(
        &mut self,
        protein: &[u8],
        settings: TranslationSettings,
        indent: &[u8],
    ) -> Result<()> {
        let (first, mut others) = settings.wrap(protein);
        self.put(first)?;
        others.try_for_each(|line| self.put(indent).and_then(|()| self.put(line)))
    }
}

struct NotesReader<'a> {
    notes: Cursor<'a>,
    steps: Cursor<'a>,
    residues: Cursor<'a>,
    page: Page<'a>,
    punctuation: Punctuation,
    recall: Recall,
    settings: TranslationSettings,
    translator: Translator,
    /// A location is translated once at most, since it may be far longer than its protein.
    may_translate: bool,
}

/// `number` plus the signed number that comes next in `cursor`.
fn moved(number: u64, cursor: &mut Cursor) -> Result<u64> {
    let sum = number.checked_add_signed(unzigzag(cursor.number()?));
    sum.filter(|&sum| sum < NUMBER_END).ok_or_else(senseless)
}

impl NotesReader<'_> {
    #[inline]
    fn obey(&mut self, code: u8) -> Result<()> {
        match code {
            code::ESCAPE => self.page.put(self.notes.take(1)?),
            code::INDENT => self.page.put(self.punctuation.indent),
            code::COMPLEMENT => self.put_word(code::COMPLEMENT_TEXT),
            code::FEATURE => self.open(self.punctuation.margin, FieldId::FIRST_COLUMN),
            code::COLUMN => self.open(b"\t", FieldId::COLUMN),
            code::LOCATION => {
                self.recall.name_kind(self.page.so_far());
                self.may_translate = true;
                let kind_len = self.page.len - self.recall.value_start;
                self.open(self.punctuation.before_location(kind_len), FieldId::LOCATION)
            }
            code::NAME => self.open(self.punctuation.lead_after(self.page.so_far()), FieldId::NONE),
            code::VALUE => {
                let field = FieldId::unlisted(&self.page.so_far()[self.recall.value_start..]);
                self.open(&[self.punctuation.assign], field)
            }
            code::CLOSE => self.open(b"", FieldId::NONE),
            code::ENDING => self.open(self.punctuation.ending, FieldId::NONE),
            code::AGAIN => self.page.repeat(self.recall.latest(self.recall.field)),
            code::ECHO => {
                let value = self.recall.values.get(self.notes.number()? as usize);
                self.page.repeat(value.ok_or_else(senseless)?.range())
            }
            code::FAVOURITE => self.page.repeat(self.recall.favourite()),
            code::KEEP => {
                self.recall.keep(self.page.len);
                Ok(())
            }
            code::NUMBER..=code::STEP => self.number(code),
            code::MOVE..=code::INSIDE => self.coordinate(code),
            code::SETTINGS => self.change_settings(),
            code::PROTEIN => {
                let protein = self.residues.take(self.notes.size(MAX_OP_CONTENT)?)?;
                self.page.put_protein(protein, self.settings, self.punctuation.indent)
            }
            _ => self.listed_field(FieldId(code)),
        }
    }

    /// Ends the value at hand, writes `separator`, and opens a value of `field`.
    #[inline]
    fn open(&mut self, separator: &[u8], field: FieldId) -> Result<()> {
        self.recall.turn_to(self.page.len, field, self.page.len + separator.len());
        self.page.put(separator)
    }

    fn put_word(&mut self, word: &[u8]) -> Result<()> {
        let place = self.page.extend(word.len())?;
        place.copy_from_slice(word);
        if self.punctuation.capitals {
            place.make_ascii_uppercase();
        }
        Ok(())
    }

    fn listed_field(&mut self, field: FieldId) -> Result<()> {
        let end = self.page.len;
        self.page.put(self.punctuation.lead_after(self.page.so_far()))?;
        self.put_word(field.name().ok_or_else(senseless)?)?;
        self.page.put(&[self.punctuation.assign])?;
        self.recall.turn_to(end, field, self.page.len);
        Ok(())
    }

    fn number(&mut self, code: u8) -> Result<()> {
        let key = self.recall.stem_key(self.page.so_far());
        let number = match (code, self.recall.stem(key)) {
            (code::NUMBER, _) => {
                let digits = self.notes.0.iter().take_while(|byte| byte.is_ascii_digit()).count();
                ensure((1..=MAX_DIGITS).contains(&digits), "a number in annotation is amiss")?;
                Numeral::of(self.notes.take(digits)?)
            }
            (_, None) => return Err(senseless()),
            (code::SAME, Some(stem)) => stem.last,
            (code::EARLIER, Some(stem)) => stem.earlier,
            (_, Some(stem)) => {
                Numeral { value: moved(stem.last.value, &mut self.steps)?, ..stem.last }
            }
        };
        self.recall.count(key, number);
        self.page.put_number(number)
    }

    fn coordinate(&mut self, code: u8) -> Result<()> {
        let mut operand = || self.notes.size(NUMBER_END as usize).map(|operand| operand as u64);
        let coordinate = match code {
            code::CODONS => self.recall.last_coordinate + 3 * operand()? + 2,
            code::INSIDE => self.recall.first_coordinate + operand()?,
            code::FOLLOWS => self.recall.successor(),
            code::RESTART => self.recall.first_coordinate,
            _ => moved(self.recall.last_coordinate, &mut self.notes)?,
        };
        ensure(coordinate < NUMBER_END, "a coordinate is too large")?;
        if code != code::INSIDE {
            self.recall.move_to(coordinate);
        }
        self.page.put_number(Numeral::plain(coordinate))
    }

    fn change_settings(&mut self) -> Result<()> {
        self.settings = TranslationSettings {
            table: self.notes.number()?,
            width: self.notes.size(MAX_OP_CONTENT)?,
            shift: unzigzag(self.notes.number()?),
        };
        ensure(self.settings.width > OPENING_LEN, "the lines of a translation are too short")
    }

    fn translation(
        &mut self,
        sequence_len: usize,
        read_bases: impl FnMut(usize, &mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let form = TranslationForm::from_byte(self.notes.byte()?).ok_or_else(senseless)?;
        let location = &self.page.content[self.recall.latest(FieldId::LOCATION)];
        let room = self.page.content.len() - self.page.len;
        let is_translated = self.recall.field != FieldId::LOCATION
            && std::mem::take(&mut self.may_translate)
            && self.translator.locate(location, room).is_some()
            && self.translator.translate(self.settings, form.frame, sequence_len, read_bases)?;
        ensure(is_translated, "a translation has no bases")?;
        let protein = &mut self.translator.protein;
        form.apply(protein);
        let patches = if form.is_patched { self.notes.number()? } else { 0 };
        for _ in 0..patches {
            let letter = protein.get_mut(self.notes.number()? as usize).ok_or_else(senseless)?;
            *letter = self.notes.byte()?;
        }
        self.page.put_protein(protein, self.settings, self.punctuation.indent)
    }
}
