//! Writes one member, in one pass.

use std::io::Write;

use super::commit::Commit;
use super::end::End;
use super::frame::FrameSizes;
use super::parity::{self, Geometry};
use super::position::FramePosition;
use super::record::{MAGIC, MAX_PAYLOAD, Seed, kind};
use super::start::{BaseId, MAX_BASES, Start, Version};
use crate::support::error::{Error, Result};
use crate::support::memory::{Memory, Store};
use crate::support::varbyte::Cursor;

/// What a new member says about itself.
#[derive(Clone, Debug, Default)]
pub struct Opening {
    /// The settings, for people: decoding does not need them.
    pub level: u64,
    pub tau: u64,
    /// The last check of the member that this one continues.
    pub link: Option<u64>,
    pub bases: Vec<BaseId>,
    /// The texts that the chain has already, from the link and the bases.
    pub position: FramePosition,
    pub protection: Option<Protection>,
}

/// The wish for parity behind a member.
#[derive(Clone, Debug)]
pub struct Protection {
    percent: u8,
    memory: Memory,
}

impl Protection {
    /// `None` for 0 percent. The member is kept within `memory` until its parity is written.
    pub fn new(percent: u8, memory: &Memory) -> Option<Self> {
        (percent > 0).then(|| Self { percent, memory: memory.clone() })
    }
}

/// Writes a member of format 2.
pub struct MemberWriter<W> {
    output: W,
    seed: Seed,
    written: u64,
    position: FramePosition,
    /// All that was written. Parity is spread over the whole, so it needs the final length.
    kept: Option<(Store<u8>, Protection)>,
}

/// Writes a member of format 1.
pub struct Writer<'a>(MemberWriter<&'a mut dyn Write>);

impl<'a> Writer<'a> {
    pub fn start(out: &'a mut dyn Write, start: Start) -> Result<Self> {
        MemberWriter::open(out, &start, None).map(Self)
    }

    pub fn frame(&mut self, payload: &[u8]) -> Result<()> {
        self.0.record(kind::FRAME, payload)
    }

    /// Ends the member, and returns its length.
    pub fn finish(self, index: Option<&[u8]>, end: End) -> Result<u64> {
        Ok(self.0.finish(index, end)?.1)
    }
}

impl<W: Write> MemberWriter<W> {
    pub fn start(output: W, opening: Opening) -> Result<Self> {
        let Opening { level, tau, link: continues, bases, position, protection } = opening;
        if bases.len() > MAX_BASES {
            return Err(Error::Invalid(format!("an archive has at most {MAX_BASES} bases")));
        }
        let percent = protection.as_ref().map_or(0, |protection| protection.percent);
        let start = Start { version: Version::Two, continues, ancestors: 0, level, tau, bases };
        let mut writer = Self::open(output, &start, protection)?;
        writer.position = FramePosition { body_len: 0, ..position };
        let commit = Commit { protection: percent, ..Commit::default() };
        writer.put(&commit.block(writer.seed.previous))?;
        Ok(writer)
    }

    fn open(output: W, start: &Start, protection: Option<Protection>) -> Result<Self> {
        let kept = protection.map(|protection| (protection.memory.store(), protection));
        let mut writer = Self {
            output,
            seed: Seed::OF_START,
            written: 0,
            position: FramePosition::default(),
            kept,
        };
        writer.put(&MAGIC)?;
        writer.record(kind::START, &start.encode())?;
        writer.seed.version = start.version;
        Ok(writer)
    }

    /// Writes a frame and flushes it, so that output flows while input still comes.
    pub fn frame(&mut self, payload: &[u8]) -> Result<()> {
        let sizes = FrameSizes::read(&mut Cursor(payload), Version::Two)?;
        self.record(kind::FRAME, &[payload, &self.position.stream(&sizes)].concat())?;
        self.position.advance(&sizes);
        Ok(self.output.flush()?)
    }

    /// Bytes written so far.
    pub fn written(&self) -> u64 {
        self.written
    }

    /// Ends the member, and returns the output and the number of bytes written to it.
    pub fn finish(mut self, index: Option<&[u8]>, end: End) -> Result<(W, u64)> {
        if let Some(index) = index {
            self.record(kind::INDEX, index)?;
        }
        let body_len = (self.seed.version == Version::Two).then_some(self.position.body_len as u64);
        self.record(kind::END, &end.encode(body_len))?;
        if let Some((member, Protection { percent, memory })) = self.kept.take() {
            let geometry = Geometry::choose(Version::Two, member.len(), 0, percent)?;
            self.put(&parity::encode(&member, geometry, &memory)?)?;
        }
        self.output.flush()?;
        Ok((self.output, self.written))
    }

    fn record(&mut self, kind: u8, payload: &[u8]) -> Result<()> {
        if payload.len() > MAX_PAYLOAD {
            return Err(Error::Invalid("a record would exceed the limit of 1 GiB".into()));
        }
        let record = self.seed.seal(kind, payload);
        self.position.body_len += record.len();
        self.put(&record)
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.output.write_all(bytes)?;
        self.written += bytes.len() as u64;
        self.kept.as_mut().map_or(Ok(()), |(member, _)| member.extend(bytes))
    }
}
