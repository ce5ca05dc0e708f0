//! The contexts from which a byte is predicted. They serve text, tables and machine code at once.

pub const CONTEXTS: usize = 13;
/// The first `ORDERS` contexts are the last few bytes, and the next `WORDS` are the last few words.
pub const ORDERS: usize = 5;
pub const WORDS: usize = 3;
/// Later fields of a line count as the last of these.
const FIELDS: usize = 32;

/// Folds `value` into the hash `seed`.
#[inline(always)]
pub fn fold(seed: u64, value: u64) -> u64 {
    (seed.rotate_left(29) ^ value).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// What is remembered of the bytes so far.
pub struct Surroundings {
    /// The last eight bytes, the latest lowest.
    pub last: u64,
    /// The hashes of the word at hand, or 0 between words, and of those before it.
    words: [u64; WORDS],
    /// The kinds of the last bytes, with runs of one kind as one.
    shape: u64,
    /// The number of the field in its line.
    field: usize,
    /// The hash of the field so far.
    field_hash: u64,
    /// Where each field last started.
    field_starts: [usize; FIELDS],
    /// The position of the byte that lies as far into the same field of an earlier line as the next
    /// byte does into its own.
    above: usize,
    /// The bytes since the last line feed, up to 255.
    column: u64,
}

impl Surroundings {
    pub fn new() -> Self {
        Self {
            last: 0,
            words: [0; WORDS],
            shape: 0,
            field: 0,
            field_hash: 0,
            field_starts: [0; FIELDS],
            above: 0,
            column: 0,
        }
    }

    /// Takes in the last byte of `past`, and returns the contexts of the next.
    #[inline(always)]
    pub fn advance(&mut self, past: &[u8]) -> [u64; CONTEXTS] {
        let byte = past[past.len() - 1];
        self.last = self.last << 8 | u64::from(byte);
        self.follow_words(byte);
        self.follow_fields(byte, past.len());

        let last = self.last;
        let order = |len: u32| last & ((1 << (8 * len)) - 1);
        let [word, previous, second] = self.words;
        let word = if word == 0 { order(1) } else { word };
        let above = u64::from(past[self.above.min(past.len() - 1)]);
        let field = self.field as u64;
        [
            order(1),
            order(2),
            order(3),
            order(4),
            order(6),
            word,
            fold(word, previous),
            fold(fold(word, previous), second),
            fold(self.shape & 0xffff_ffff, self.column),
            fold(self.field_hash, field),
            above << 16 | field << 8 | order(1),
            // These skip the last byte or two, which in machine code and tables are often noise.
            last & 0x00ff_ff00,
            last & 0xffff_0000,
        ]
    }

    #[inline(always)]
    fn follow_words(&mut self, byte: u8) {
        if byte.is_ascii_alphabetic() {
            self.words[0] = fold(self.words[0], (byte | 32).into());
        } else if self.words[0] != 0 {
            self.words = [0, self.words[0], self.words[1]];
        }
        let kind = match byte {
            b'a'..=b'z' => b'a',
            b'A'..=b'Z' => b'A',
            b'0'..=b'9' => b'0',
            _ => byte,
        };
        if kind != self.shape as u8 {
            self.shape = self.shape << 8 | u64::from(kind);
        }
    }

    #[inline(always)]
    fn follow_fields(&mut self, byte: u8, next: usize) {
        self.column = if byte == b'\n' { 0 } else { (self.column + 1).min(255) };
        if matches!(byte, b'\n' | b'\t' | b' ' | b',' | b'"') {
            self.field = if byte == b'\n' { 0 } else { (self.field + 1).min(FIELDS - 1) };
            self.field_hash = 0;
            self.above = std::mem::replace(&mut self.field_starts[self.field], next);
        } else {
            self.field_hash = fold(self.field_hash, byte.into());
            self.above += 1;
        }
    }
}
