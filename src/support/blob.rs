//! A coded byte string, as the container holds it and a backend decodes it.

use super::error::{Error, Result};
use super::varbyte::{self, Cursor};

/// The longest stream, before and after coding.
pub const MAX_STREAM_LEN: usize = 128 << 20;

/// A backend's number in the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Codec {
    Stored,
    Zstd,
    Bwt,
    BwtStrong,
    Bsc,
    Dna,
    DnaStrong,
    Mixed,
    Lines,
    Amino,
    Patterns,
    Numbers,
    Cm,
    Branches,
    Pairs,
    Parts,
}

/// Each codec in the order of its number, with its name.
const CODECS: &[(Codec, &str)] = &[
    (Codec::Stored, "stored"),
    (Codec::Zstd, "zstd"),
    (Codec::Bwt, "bwt"),
    (Codec::BwtStrong, "bwt-strong"),
    (Codec::Bsc, "bsc"),
    (Codec::Dna, "dna"),
    (Codec::DnaStrong, "dna-strong"),
    (Codec::Mixed, "mixed"),
    (Codec::Lines, "lines"),
    (Codec::Amino, "amino"),
    (Codec::Patterns, "patterns"),
    (Codec::Numbers, "numbers"),
    (Codec::Cm, "cm"),
    (Codec::Branches, "branches"),
    (Codec::Pairs, "pairs"),
    (Codec::Parts, "parts"),
];

impl Codec {
    pub fn all() -> impl Iterator<Item = Self> {
        CODECS.iter().map(|&(codec, _)| codec)
    }

    pub fn from_number(number: u8) -> Result<Self> {
        let known = Self::all().nth(number.into());
        known.ok_or_else(|| Error::Unsupported(format!("backend {number} needs a newer ssszip")))
    }

    pub fn name(self) -> &'static str {
        CODECS[self as usize].1
    }
}

/// A coded byte string.
#[derive(Clone, Copy, Debug)]
pub struct Blob<'a> {
    pub codec: Codec,
    pub len: usize,
    pub payload: &'a [u8],
}

impl<'a> Blob<'a> {
    pub const EMPTY: Self = Self { codec: Codec::Stored, len: 0, payload: &[] };

    pub fn read(cursor: &mut Cursor<'a>) -> Result<Self> {
        let codec = Codec::from_number(cursor.byte()?)?;
        Ok(Self { codec, len: cursor.size(MAX_STREAM_LEN)?, payload: cursor.bytes()? })
    }

    pub fn write(self, out: &mut Vec<u8>) {
        out.push(self.codec as u8);
        varbyte::push(out, self.len as u64);
        varbyte::push_bytes(out, self.payload);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_match_the_table() {
        assert!(Codec::all().enumerate().all(|(number, codec)| codec as usize == number));
    }
}
