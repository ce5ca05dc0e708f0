//! From patterns, choices and numbers, which may be any bytes, back to lines.

use super::plan::{GOES_ON, HOLE, MAX_DIGITS, MAX_SERIES, OPERAND_ZERO, PREVIOUS};
use crate::support::error::{Result, damaged, ensure};
use crate::support::varbyte::{Cursor, unzigzag};

const MISFIT: &str = "patterns do not fit their stream";

pub fn join(
    [mut spelled, mut later_choices, mut numbers]: [Cursor; 3],
    out: &mut [u8],
) -> Result<()> {
    let mut choices = [Cursor(later_choices.bytes()?), later_choices];
    let differences = (0..numbers.size(MAX_SERIES)?).map(|_| numbers.bytes().map(Cursor));
    let mut filler = HoleFiller {
        differences: differences.collect::<Result<_>>()?,
        last: [0; PREVIOUS + 1],
        out,
    };
    let all_spelled = spelled.0;
    let mut starts: Vec<u32> = Vec::new();
    let mut is_in_line = false;
    while !filler.out.is_empty() {
        let pattern = match choices[usize::from(is_in_line)].size(starts.len())? {
            0 => {
                starts.push((all_spelled.len() - spelled.0.len()) as u32);
                spelled.until(b'\n')?
            }
            number => Cursor(&all_spelled[starts[number - 1] as usize..]).until(b'\n')?,
        };
        is_in_line = filler.fill(Cursor(pattern))?;
    }
    let mut cursors = [&spelled, &numbers].into_iter().chain(&choices).chain(&filler.differences);
    ensure(cursors.all(Cursor::is_empty), MISFIT)
}

struct HoleFiller<'a> {
    differences: Vec<Cursor<'a>>,
    last: [i64; PREVIOUS + 1],
    /// What is still to be made.
    out: &'a mut [u8],
}

impl<'a> HoleFiller<'a> {
    fn take(&mut self, len: usize) -> Result<&'a mut [u8]> {
        self.out.split_off_mut(..len).ok_or_else(|| damaged(MISFIT))
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.take(bytes.len())?.copy_from_slice(bytes);
        Ok(())
    }

    /// Writes `pattern` with its numbers. Returns whether the line goes on.
    fn fill(&mut self, mut pattern: Cursor) -> Result<bool> {
        while let Some(len) = memchr::memchr(HOLE, pattern.0) {
            self.put(pattern.take(len)?)?;
            match *pattern.0 {
                _ if pattern.0 == GOES_ON => return Ok(true),
                [_, HOLE, ..] => self.put(&pattern.take(2)?[1..])?,
                _ => self.number(&pattern.take(4)?[1..])?,
            }
        }
        self.put(pattern.0)?;
        self.put(b"\n").map(|()| false)
    }

    fn number(&mut self, operands: &[u8]) -> Result<()> {
        let [series, reference, width] =
            [0, 1, 2].map(|at| usize::from(operands[at].wrapping_sub(OPERAND_ZERO)));
        let is_sound =
            series < self.differences.len() && reference <= PREVIOUS && width <= MAX_DIGITS;
        ensure(is_sound, "a hole in a pattern is amiss")?;
        let mut value =
            self.last[reference].wrapping_add(unzigzag(self.differences[series].number()?));
        ensure(
            (0..10i64.pow(MAX_DIGITS as u32)).contains(&value),
            "a number in a pattern is amiss",
        )?;
        self.last[series] = value;
        self.last[PREVIOUS] = value;
        let len = width.max(value.checked_ilog10().unwrap_or(0) as usize + 1);
        for digit in self.take(len)?.iter_mut().rev() {
            *digit = b'0' + (value % 10) as u8;
            value /= 10;
        }
        Ok(())
    }
}
