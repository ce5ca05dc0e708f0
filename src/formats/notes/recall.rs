//! What the writer and the reader of a passage both remember of its content so far.
//!
//! Text is remembered by its place. Each method that takes `content` takes all that the passage has
//! made up to now.

use std::ops::Range;

use super::fields::{FieldId, name_hash};

/// The most digits of a number or coordinate.
pub const MAX_DIGITS: usize = 18;
/// Numbers and coordinates are below this.
pub const NUMBER_END: u64 = 10u64.pow(MAX_DIGITS as u32);

/// The values of a feature that can be echoed.
const MAX_ECHOES: usize = 32;
/// The kinds of feature with favourites of their own. Later kinds share those of the last.
const MAX_KINDS: usize = 24;
/// The stems that are remembered. Counters are in every feature, so they never drop out.
const MAX_STEMS: usize = 32;
/// The bytes of a stem that count.
const MAX_STEM_LEN: usize = 32;
/// A number without a stem goes by so many first bytes of its value, as in `"GeneID:`.
const OPENING_LEN: usize = 4;
/// A prime, and enough for the exons of a large gene.
const SUCCESSORS: usize = 1021;

/// A place in a passage's content.
#[derive(Clone, Copy, Default)]
pub struct Excerpt {
    start: u32,
    end: u32,
}

impl Excerpt {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A number as it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Numeral {
    pub value: u64,
    /// It is filled up with zeros to so many digits.
    pub width: usize,
}

impl Numeral {
    pub fn plain(value: u64) -> Self {
        Self { value, width: 1 }
    }

    /// The numeral of from 1 to [`MAX_DIGITS`] digits.
    #[inline]
    pub fn of(digits: &[u8]) -> Self {
        let value = digits.iter().fold(0, |value, digit| 10 * value + u64::from(digit - b'0'));
        Self { value, width: if digits[0] == b'0' { digits.len() } else { 1 } }
    }

    /// How many digits it is written with.
    #[inline]
    pub fn len(self) -> usize {
        self.width.max(self.value.checked_ilog10().unwrap_or(0) as usize + 1)
    }
}

/// The last two numbers that came after one stem.
#[derive(Clone, Copy)]
pub struct Stem {
    key: u32,
    pub last: Numeral,
    pub earlier: Numeral,
}

pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

pub struct Recall {
    /// The field at hand, and where its value starts.
    pub field: FieldId,
    pub value_start: usize,
    /// The feature's finished values.
    pub values: Vec<Excerpt>,
    /// The last value of each field.
    latest: [Excerpt; FieldId::COUNT],
    /// The hash of each kind of feature, in the order in which they came, with its favourites.
    kinds: Vec<(u32, [Excerpt; FieldId::COUNT])>,
    /// The index of the last kind that was named.
    pub kind: usize,
    /// The latest first.
    stems: Vec<Stem>,
    pub last_coordinate: u64,
    /// The first coordinate of the last location that had any.
    pub first_coordinate: u64,
    /// Whether the location at hand has had no coordinate yet.
    pub awaits_coordinate: bool,
    successors: [u64; SUCCESSORS],
}

impl Recall {
    pub fn new() -> Self {
        Self {
            field: FieldId::NONE,
            value_start: 0,
            values: Vec::new(),
            latest: [Excerpt::default(); FieldId::COUNT],
            kinds: vec![(0, [Excerpt::default(); FieldId::COUNT])],
            kind: 0,
            stems: Vec::new(),
            last_coordinate: 0,
            first_coordinate: 0,
            awaits_coordinate: false,
            successors: [0; SUCCESSORS],
        }
    }

    fn value_until(&self, end: usize) -> Excerpt {
        Excerpt { start: self.value_start as u32, end: end as u32 }
    }

    /// Ends the value at hand at `end`, and opens one of `field` at `start`.
    #[inline]
    pub fn turn_to(&mut self, end: usize, field: FieldId, start: usize) {
        if self.field != FieldId::NONE {
            let value = self.value_until(end);
            self.latest[self.field.index()] = value;
            if self.values.len() < MAX_ECHOES {
                self.values.push(value);
            }
        }
        if field == FieldId::FIRST_COLUMN {
            self.values.clear();
        }
        self.awaits_coordinate = field == FieldId::LOCATION;
        self.field = field;
        self.value_start = start;
    }

    /// Takes the value so far for the feature's kind.
    pub fn name_kind(&mut self, content: &[u8]) {
        let hash = name_hash(&content[self.value_start..]);
        let known = self.kinds.iter().position(|(kind, _)| *kind == hash);
        if known.is_none() && self.kinds.len() < MAX_KINDS {
            self.kinds.push((hash, [Excerpt::default(); FieldId::COUNT]));
        }
        self.kind = known.unwrap_or(self.kinds.len() - 1);
    }

    pub fn latest(&self, field: FieldId) -> Range<usize> {
        self.latest[field.index()].range()
    }

    pub fn favourite(&self) -> Range<usize> {
        self.kinds[self.kind].1[self.field.index()].range()
    }

    /// Makes the value up to `end` the favourite.
    pub fn keep(&mut self, end: usize) {
        self.kinds[self.kind].1[self.field.index()] = self.value_until(end);
    }

    /// The key of the stem that `content` ends with.
    #[inline]
    pub fn stem_key(&self, content: &[u8]) -> u32 {
        let value = &content[self.value_start..];
        match value.iter().rev().take(MAX_STEM_LEN).take_while(|&&byte| is_word_byte(byte)).count()
        {
            0 => name_hash(&value[..value.len().min(OPENING_LEN)]) ^ u32::from(self.field.0),
            len => name_hash(&value[value.len() - len..]),
        }
    }

    pub fn stem(&self, key: u32) -> Option<Stem> {
        self.stems.iter().find(|stem| stem.key == key).copied()
    }

    /// Notes that `number` came after the stem with this key.
    #[inline]
    pub fn count(&mut self, key: u32, number: Numeral) {
        let index = self.stems.iter().position(|stem| stem.key == key).unwrap_or_else(|| {
            self.stems.truncate(MAX_STEMS - 1);
            self.stems.push(Stem { key, last: number, earlier: number });
            self.stems.len() - 1
        });
        let mut stem = self.stems[index];
        if stem.last.value != number.value {
            stem.earlier = stem.last;
        }
        stem.last = number;
        self.stems.copy_within(..index, 1);
        self.stems[0] = stem;
    }

    /// The coordinate that came after the last one when that was seen before.
    pub fn successor(&self) -> u64 {
        self.successors[self.last_coordinate as usize % SUCCESSORS]
    }

    pub fn move_to(&mut self, coordinate: u64) {
        self.successors[self.last_coordinate as usize % SUCCESSORS] = coordinate;
        self.last_coordinate = coordinate;
        if std::mem::take(&mut self.awaits_coordinate) {
            self.first_coordinate = coordinate;
        }
    }
}
