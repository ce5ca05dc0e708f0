//! Unsigned LEB128 numbers, and a cursor that reads them from untrusted bytes.

use crate::support::error::{Result, damaged, ensure};

/// The longest encoding of a 64-bit number.
pub const MAX_LEN: usize = 10;

/// Appends `value`.
#[inline]
pub fn push(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Appends `bytes` behind their length.
pub fn push_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    push(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

/// Reads one number from the bytes that `next` yields.
#[inline]
pub fn read(mut next: impl FnMut() -> Result<u8>) -> Result<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = next()?;
        if shift == 63 && byte > 1 {
            break;
        }
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(damaged("a number exceeds 64 bits"))
}

/// Maps 0, -1, 1, -2, ... to 0, 1, 2, 3, ...
pub fn zigzag(value: i64) -> u64 {
    ((value << 1) ^ (value >> 63)) as u64
}

/// The inverse of [`zigzag`].
pub fn unzigzag(value: u64) -> i64 {
    (value >> 1) as i64 ^ -((value & 1) as i64)
}

/// The unread part of a stream. Reading past its end is damage.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.0.split_off(..len).ok_or_else(|| damaged("a stream is too short"))
    }

    #[inline]
    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.take(1)?[0])
    }

    #[inline]
    pub fn number(&mut self) -> Result<u64> {
        read(|| self.byte())
    }

    /// A number that may not exceed `limit`.
    #[inline]
    pub fn size(&mut self, limit: usize) -> Result<usize> {
        let value = self.number()?;
        ensure(value <= limit as u64, "a declared size exceeds its limit")?;
        Ok(value as usize)
    }

    /// The bytes before the next `terminator`, which is skipped.
    pub fn until(&mut self, terminator: u8) -> Result<&'a [u8]> {
        let bytes = self.take(memchr::memchr(terminator, self.0).unwrap_or(usize::MAX))?;
        self.byte()?;
        Ok(bytes)
    }

    /// Bytes behind their length.
    #[inline]
    pub fn bytes(&mut self) -> Result<&'a [u8]> {
        let len = self.size(usize::MAX)?;
        self.take(len)
    }

    /// Fails if anything is left.
    pub fn finish(self) -> Result<()> {
        ensure(self.is_empty(), "a stream is too long")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn numbers_round_trip(value: u64, shift in 0..64u32) {
            let mut bytes = Vec::new();
            push(&mut bytes, value >> shift);
            let mut cursor = Cursor(&bytes);
            prop_assert_eq!(cursor.number().unwrap(), value >> shift);
            prop_assert!(cursor.is_empty());
            prop_assert_eq!(zigzag(unzigzag(value)), value);
        }
    }

    #[test]
    fn cut_and_overlong_numbers_are_refused() {
        assert!(Cursor(&[0x80]).number().is_err());
        assert!(Cursor(&[0xff; 11]).number().is_err());
    }
}
