//! Writes one member, in one pass.

use std::io::Write;

use super::start::MAX_BASES;
use super::{
    BaseId, END, End, FRAME, INDEX, MAGIC, MAX_PAYLOAD, START, Start, Version, record_check,
};
use crate::support::error::{Error, Result};
use crate::support::varbyte;

/// What a new member says about itself.
#[derive(Clone, Debug, Default)]
pub struct Opening {
    /// The settings, for people: decoding does not need them.
    pub level: u64,
    pub tau: u64,
    /// The last check of the member that this one continues.
    pub link: Option<u64>,
    pub bases: Vec<BaseId>,
}

/// Writes a member of format 2.
pub struct MemberWriter<W> {
    output: W,
    last_check: u64,
    written: u64,
}

/// Writes a member of format 1.
pub struct Writer<'a>(MemberWriter<&'a mut dyn Write>);

impl<'a> Writer<'a> {
    pub fn start(out: &'a mut dyn Write, start: Start) -> Result<Self> {
        MemberWriter::open(out, &start).map(Self)
    }

    pub fn frame(&mut self, payload: &[u8]) -> Result<()> {
        self.0.record(FRAME, payload)
    }

    /// Ends the member, and returns its length.
    pub fn finish(self, index: Option<&[u8]>, end: End) -> Result<u64> {
        Ok(self.0.finish(index, end)?.1)
    }
}

impl<W: Write> MemberWriter<W> {
    pub fn start(output: W, opening: Opening) -> Result<Self> {
        let Opening { level, tau, link: continues, bases } = opening;
        if bases.len() > MAX_BASES {
            return Err(Error::Invalid(format!("an archive has at most {MAX_BASES} bases")));
        }
        let start = Start { version: Version::Two, continues, ancestors: 0, level, tau, bases };
        Self::open(output, &start)
    }

    fn open(output: W, start: &Start) -> Result<Self> {
        let mut writer = Self { output, last_check: 0, written: 0 };
        writer.put(&MAGIC)?;
        writer.record(START, &start.encode())?;
        Ok(writer)
    }

    /// Writes a frame and flushes it, so that output flows while input still comes.
    pub fn frame(&mut self, payload: &[u8]) -> Result<()> {
        self.record(FRAME, payload)?;
        Ok(self.output.flush()?)
    }

    /// Bytes written so far.
    pub fn written(&self) -> u64 {
        self.written
    }

    /// Ends the member, and returns the output and the number of bytes written to it.
    pub fn finish(mut self, index: Option<&[u8]>, end: End) -> Result<(W, u64)> {
        if let Some(index) = index {
            self.record(INDEX, index)?;
        }
        self.record(END, &end.encode())?;
        self.output.flush()?;
        Ok((self.output, self.written))
    }

    fn record(&mut self, kind: u8, payload: &[u8]) -> Result<()> {
        if payload.len() > MAX_PAYLOAD {
            return Err(Error::Invalid("a record would exceed the limit of 1 GiB".into()));
        }
        let mut head = vec![kind];
        varbyte::push(&mut head, payload.len() as u64);
        self.last_check = record_check(self.last_check, &head, payload);
        self.put(&head)?;
        self.put(payload)?;
        self.put(&self.last_check.to_le_bytes())
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.output.write_all(bytes)?;
        self.written += bytes.len() as u64;
        Ok(())
    }
}
