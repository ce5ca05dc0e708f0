//! Reads the phrase formats of alz and of the paper's tool. Neither has a checksum, so every
//! length and distance is checked.

use std::io::{BufRead, BufReader, Read, Write};

use super::alz::{COLLAPSED_FLAG, MAGIC};
use crate::container::MAX_CONTENT;
use crate::decode::Unroller;
use crate::support::error::{Error, Result, ensure, locate};
use crate::support::runtime::Runtime;
use crate::support::varbyte;

#[derive(Clone, Copy)]
enum Flavor {
    AlzPlain,
    AlzCollapsed,
    Paper,
}

struct Restorer<'a> {
    input: BufReader<&'a mut dyn Read>,
    offset: u64,
    text: Unroller<'a>,
    text_len: u64,
}

/// Restores the text in `input`, which came out of a file of the format `outer`, and returns its
/// length.
pub fn restore<'a>(
    input: &'a mut dyn Read,
    outer: &str,
    output: &'a mut dyn Write,
    runtime: &'a Runtime,
) -> Result<u64> {
    let input = BufReader::with_capacity(64 << 10, input);
    let mut restorer =
        Restorer { input, offset: 0, text: Unroller::new(output, runtime), text_len: 0 };
    let foreign =
        || Error::NotAnArchive(format!("not an ssszip archive: it is plain {outer} data"));
    let flavor = match restorer.read_header() {
        Err(Error::Truncated { .. }) if outer != "alz" => None,
        other => other?,
    };
    let flavor = flavor.ok_or_else(foreign)?;
    runtime.check_output(restorer.text_len)?;
    restorer.read_phrases(flavor).map_err(|error| locate(restorer.offset)(error))?;
    restorer.text.finish()
}

impl Restorer<'_> {
    fn read_header(&mut self) -> Result<Option<Flavor>> {
        let first = self.byte()?;
        if first == MAGIC[0] {
            if [self.byte()?, self.byte()?] != MAGIC[1..] {
                return Ok(None);
            }
            let flavor = match self.byte()? {
                0 => Flavor::AlzPlain,
                COLLAPSED_FLAG => Flavor::AlzCollapsed,
                flags => return Err(Error::Unsupported(format!("unknown alz flags {flags:#04x}"))),
            };
            self.text_len = self.number()?;
            return Ok(Some(flavor));
        }
        for place in 0..8 {
            self.text_len |= u64::from(self.byte()?) << (8 * place);
        }
        // The format has no magic, but its first byte must agree with the length.
        let agrees =
            first == u8::from(self.text_len > u32::MAX.into()) && self.text_len <= MAX_CONTENT;
        let is_just_zeros = self.text_len == 0 && !self.at_end()?;
        Ok((agrees && !is_just_zeros).then_some(Flavor::Paper))
    }

    fn read_phrases(&mut self, flavor: Flavor) -> Result<()> {
        if matches!(flavor, Flavor::AlzCollapsed) && !(self.text_len == 0 && self.at_end()?) {
            let gap = self.number()?;
            self.literals(gap)?;
        }
        while self.text.position() < self.text_len {
            match (flavor, self.number()?) {
                (Flavor::AlzPlain, 0) => self.literals(1)?,
                (Flavor::AlzPlain | Flavor::AlzCollapsed, len) => {
                    let distance = self.number()?;
                    self.copy(distance, len)?;
                }
                (Flavor::Paper, first) => match self.number()? {
                    0 => self.literals(first)?,
                    len => self.copy(first, len)?,
                },
            }
            if matches!(flavor, Flavor::AlzCollapsed) {
                let gap = self.number()?;
                self.literals(gap)?;
            }
        }
        ensure(self.at_end()?, "trailing garbage follows the text")
    }

    fn check_len(&self, len: u64) -> Result<()> {
        ensure(
            len <= self.text_len - self.text.position(),
            "a phrase runs past the end of the text",
        )
    }

    fn copy(&mut self, distance: u64, len: u64) -> Result<()> {
        self.check_len(len)?;
        self.text.copy(distance, len)
    }

    fn literals(&mut self, mut len: u64) -> Result<()> {
        self.check_len(len)?;
        while len > 0 {
            self.expect_more()?;
            let taken = self.input.buffer().len().min(len as usize);
            self.text.literals(&self.input.buffer()[..taken])?;
            self.skip(taken);
            len -= taken as u64;
        }
        Ok(())
    }

    fn number(&mut self) -> Result<u64> {
        varbyte::read(|| self.byte())
    }

    fn byte(&mut self) -> Result<u8> {
        self.expect_more()?;
        let byte = self.input.buffer()[0];
        self.skip(1);
        Ok(byte)
    }

    fn skip(&mut self, len: usize) {
        self.input.consume(len);
        self.offset += len as u64;
    }

    fn at_end(&mut self) -> Result<bool> {
        Ok(self.input.fill_buf()?.is_empty())
    }

    fn expect_more(&mut self) -> Result<()> {
        if self.at_end()? { Err(Error::Truncated { offset: self.offset }) } else { Ok(()) }
    }
}
