//! Takes bytes and single blocks from an input, and counts them.

use std::io::{self, BufRead, BufReader, Read, Seek};

use super::block::{MAX_PAYLOAD, Seed};
use super::padding::PaddingWatch;
use crate::support::error::{Error, Result, ensure};
use crate::support::memory::{Memory, Store};
use crate::support::varbyte;

/// A payload grows by this much at a time, so a false length allocates no more than is there.
const READ_STEP: usize = 1 << 20;

/// What precedes a block's payload.
pub struct BlockHead {
    /// The kind and the length, as they are stored.
    pub bytes: Vec<u8>,
    pub payload_len: usize,
    seed: Seed,
}

impl BlockHead {
    pub fn kind(&self) -> u8 {
        self.bytes[0]
    }

    pub fn verify(&self, payload: &[u8], check: u64) -> Result<()> {
        ensure(self.seed.check(&self.bytes, payload) == check, "a block fails its checksum")
    }
}

pub struct BlockInput<R> {
    buffered: BufReader<R>,
    pub memory: Memory,
    /// Bytes taken so far.
    pub offset: u64,
    pub padding: PaddingWatch,
}

impl<R: Read> BlockInput<R> {
    pub fn new(input: R, memory: &Memory) -> Self {
        let padding = PaddingWatch::default();
        Self { buffered: BufReader::new(input), memory: memory.clone(), offset: 0, padding }
    }

    /// Some of the next bytes, which stay in the input. None are left only at its end.
    pub fn ahead(&mut self) -> Result<&[u8]> {
        loop {
            match self.buffered.fill_buf() {
                Ok(_) => return Ok(self.buffered.buffer()),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error.into()),
            }
        }
    }

    pub fn peek(&mut self) -> Result<Option<u8>> {
        Ok(self.ahead()?.first().copied())
    }

    /// The next `len` bytes, or all that are left.
    pub fn take_up_to(&mut self, len: u64) -> Result<Store<u8>> {
        let mut bytes = self.memory.store();
        bytes.read_from(&mut self.buffered.by_ref().take(len))?;
        self.offset += bytes.len() as u64;
        self.padding.see(&bytes);
        Ok(bytes)
    }

    /// Drops the next `len` bytes, or all that are left.
    pub fn drop_up_to(&mut self, len: u64) -> Result<()> {
        self.offset += io::copy(&mut self.buffered.by_ref().take(len), &mut io::sink())?;
        self.padding.skip();
        Ok(())
    }

    pub fn drop_zeros(&mut self) -> Result<()> {
        let start = self.offset;
        loop {
            let zeros = self.ahead()?.iter().take_while(|&&byte| byte == 0).count();
            if zeros == 0 {
                self.padding.see_padding(start..self.offset);
                return Ok(());
            }
            self.buffered.consume(zeros);
            self.offset += zeros as u64;
        }
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.fill(&mut bytes)?;
        Ok(bytes)
    }

    pub fn fill(&mut self, mut buffer: &mut [u8]) -> Result<()> {
        while !buffer.is_empty() {
            let len = match self.buffered.read(buffer) {
                Ok(0) => return Err(Error::Truncated { offset: self.offset }),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => 0,
                other => other?,
            };
            self.offset += len as u64;
            self.padding.see(&buffer[..len]);
            buffer = &mut buffer[len..];
        }
        Ok(())
    }

    pub fn head(&mut self, seed: Seed) -> Result<BlockHead> {
        let mut bytes = self.array::<1>()?.to_vec();
        let len =
            varbyte::read(|| self.array().map(|[byte]| byte).inspect(|&byte| bytes.push(byte)))?;
        ensure(len <= MAX_PAYLOAD as u64, "a block is longer than 1 GiB")?;
        Ok(BlockHead { bytes, payload_len: len as usize, seed })
    }

    /// The payload that follows `head`, verified, and its check.
    pub fn payload(&mut self, head: &BlockHead) -> Result<(Store<u8>, u64)> {
        let mut payload = self.memory.store();
        while payload.len() < head.payload_len {
            self.fill(payload.grow(READ_STEP.min(head.payload_len - payload.len()))?)?;
        }
        let check = u64::from_le_bytes(self.array()?);
        head.verify(&payload, check)?;
        Ok((payload, check))
    }
}

impl<R: Read + Seek> BlockInput<R> {
    /// Reads the bytes around any padding that has just been passed, and stays where it is.
    pub fn surround_padding(&mut self) -> Result<()> {
        let input = &mut self.buffered;
        self.padding.surround(|range| {
            input.seek_relative(range.start as i64 - self.offset as i64)?;
            let mut bytes = Vec::new();
            input.by_ref().take(range.end - range.start).read_to_end(&mut bytes)?;
            input.seek_relative(self.offset as i64 - range.start as i64 - bytes.len() as i64)?;
            Ok(bytes)
        })
    }

    /// Passes over `len` bytes without reading them. At least one more must follow.
    pub fn hop(&mut self, len: u64) -> Result<()> {
        self.buffered.seek_relative(len as i64)?;
        self.offset += len;
        self.padding.skip();
        if self.peek()?.is_none() {
            return Err(Error::Truncated { offset: self.buffered.seek(io::SeekFrom::End(0))? });
        }
        Ok(())
    }
}
