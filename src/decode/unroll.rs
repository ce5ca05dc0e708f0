//! Restores a text from plain LZ77 phrases that come one at a time.

use std::io::Write;

use crate::support::error::{Result, ensure};
use crate::support::runtime::Runtime;
use crate::text::Text;
use crate::text::phrase::Source;

/// How much text is written at a time.
const STEP: usize = 256 << 10;

/// Takes literals and copies in order, and writes the text that they make.
pub struct Unroller<'a> {
    runtime: &'a Runtime,
    output: &'a mut dyn Write,
    /// All text so far, since a copy may reach back to any of it.
    history: Text,
    /// How much of `history` has been written.
    written: usize,
    buffer: Vec<u8>,
}

impl<'a> Unroller<'a> {
    pub fn new(output: &'a mut dyn Write, runtime: &'a Runtime) -> Self {
        Self {
            runtime,
            output,
            history: Text::new(&runtime.memory),
            written: 0,
            buffer: Vec::new(),
        }
    }

    /// The length of the text so far.
    pub fn position(&self) -> u64 {
        self.history.len() as u64
    }

    /// Appends `bytes` to the text.
    pub fn literals(&mut self, bytes: &[u8]) -> Result<()> {
        self.runtime.check_output(self.position() + bytes.len() as u64)?;
        self.history.push_bytes(bytes)?;
        self.write_from(STEP)
    }

    /// Appends `len` bytes that are copied from `distance` bytes back. The copy may overlap itself.
    pub fn copy(&mut self, distance: u64, mut len: u64) -> Result<()> {
        ensure(
            (1..=self.position()).contains(&distance),
            "a phrase points outside the text before it",
        )?;
        ensure(
            self.position().saturating_add(len) <= crate::container::MAX_CONTENT,
            "a phrase is impossibly long",
        )?;
        self.runtime.check_output(self.position() + len)?;
        while len > 0 {
            let step = len.min(STEP as u64);
            self.history
                .push_phrase(Source::Forward { distance: distance as usize }, step as usize)?;
            self.write_from(STEP)?;
            len -= step;
        }
        Ok(())
    }

    /// Writes the rest, and returns the length of the text.
    pub fn finish(mut self) -> Result<u64> {
        self.write_from(0)?;
        self.output.flush()?;
        self.runtime.report_spill();
        Ok(self.position())
    }

    /// Writes the new text, if it has at least `min_len` bytes.
    #[inline]
    fn write_from(&mut self, min_len: usize) -> Result<()> {
        let len = self.history.len() - self.written;
        if len >= min_len {
            self.buffer.resize(len, 0);
            self.history.read(self.written, &mut self.buffer);
            self.output.write_all(&self.buffer)?;
            self.written += len;
            // The phrases come one at a time, so their bytes are unknown here.
            self.runtime.progress("decoding", 0, self.written as u64)?;
        }
        Ok(())
    }
}
