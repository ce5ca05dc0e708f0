//! Writes one member, in one pass.

use std::io::Write;

use super::{END, End, FRAME, INDEX, MAGIC, START, Start, record_check};
use crate::support::error::Result;
use crate::support::varbyte;

pub struct Writer<'a> {
    out: &'a mut dyn Write,
    last_check: u64,
    written: u64,
}

impl<'a> Writer<'a> {
    pub fn start(out: &'a mut dyn Write, start: Start) -> Result<Self> {
        out.write_all(&MAGIC)?;
        let mut writer = Self { out, last_check: 0, written: MAGIC.len() as u64 };
        writer.record(START, &start.encode())?;
        Ok(writer)
    }

    pub fn frame(&mut self, payload: &[u8]) -> Result<()> {
        self.record(FRAME, payload)
    }

    /// Ends the member, and returns its length.
    pub fn finish(mut self, index: Option<&[u8]>, end: End) -> Result<u64> {
        if let Some(index) = index {
            self.record(INDEX, index)?;
        }
        self.record(END, &end.encode())?;
        self.out.flush()?;
        Ok(self.written)
    }

    fn record(&mut self, kind: u8, payload: &[u8]) -> Result<()> {
        let mut head = vec![kind];
        varbyte::push(&mut head, payload.len() as u64);
        self.last_check = record_check(self.last_check, &head, payload);
        for part in [&head, payload, &self.last_check.to_le_bytes()] {
            self.out.write_all(part)?;
            self.written += part.len() as u64;
        }
        Ok(())
    }
}
