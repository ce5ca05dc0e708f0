//! Restores a sparse tar member, by putting zeros between the parts that are stored.

use std::ops::Range;

use crate::support::error::Result;

static ZEROS: [u8; 64 << 10] = [0; 64 << 10];

type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

pub struct HoleFiller<'a> {
    /// The parts of the file that have not passed in full.
    parts: &'a [Range<u64>],
    /// So much of the file has been handed on.
    position: u64,
}

impl<'a> HoleFiller<'a> {
    pub fn new(parts: &'a [Range<u64>]) -> Self {
        Self { parts, position: 0 }
    }

    /// Hands `sink` the next `stored` bytes, and the holes before and among them.
    pub fn pass(&mut self, mut stored: &[u8], sink: Sink) -> Result<()> {
        while let Some((part, later)) = self.parts.split_first().filter(|_| !stored.is_empty()) {
            self.fill_to(part.start, sink)?;
            let len = (part.end - self.position).min(stored.len() as u64);
            let (bytes, rest) = stored.split_at(len as usize);
            sink(bytes)?;
            stored = rest;
            self.position += len;
            if self.position == part.end {
                self.parts = later;
            }
        }
        Ok(())
    }

    /// Hands `sink` zeros up to `end` of the file.
    pub fn fill_to(&mut self, end: u64, sink: Sink) -> Result<()> {
        while self.position < end {
            let len = (end - self.position).min(ZEROS.len() as u64);
            sink(&ZEROS[..len as usize])?;
            self.position += len;
        }
        Ok(())
    }
}
