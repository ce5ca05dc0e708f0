//! Writes one segment, in one pass.

use std::io::Write;

use super::block::{MAGIC, MAX_PAYLOAD, Seed, kind};
use super::commit::Commit;
use super::directory::DirectoryWriter;
use super::end::End;
use super::frame::Frame;
use super::order::arranged;
use super::parity::{self, Geometry, check_percent};
use super::position::FramePosition;
use super::start::{BaseFileId, MAX_BASE_FILES, Start};
use crate::support::error::{Error, Result};
use crate::support::memory::{Memory, Store};
use crate::support::version::Version;

/// What a new segment says about itself.
#[derive(Clone, Debug, Default)]
pub struct Opening {
    /// The settings, for people: decoding does not need them.
    pub level: u64,
    pub tau: u64,
    /// The last check of the segment that this one continues.
    pub link: Option<u64>,
    pub base_files: Vec<BaseFileId>,
    /// The texts that the chain has already, from the link and the bases.
    pub position: FramePosition,
    pub protection: Option<Protection>,
}

/// The wish for parity behind a segment.
#[derive(Clone, Debug)]
pub struct Protection {
    percent: u8,
    memory: Memory,
}

impl Protection {
    /// `None` for 0 percent. The segment is kept within `memory` until its parity is written.
    pub fn new(percent: u8, memory: &Memory) -> Option<Self> {
        (percent > 0).then(|| Self { percent, memory: memory.clone() })
    }
}

/// Writes a segment of format 2.
pub struct SegmentWriter<W> {
    output: W,
    seed: Seed,
    written: u64,
    position: FramePosition,
    directory: DirectoryWriter,
    /// All that was written. Parity is spread over the whole, so it needs the final length.
    kept: Option<(Store<u8>, Protection)>,
}

impl<W: Write> SegmentWriter<W> {
    pub fn start(output: W, opening: Opening) -> Result<Self> {
        let Opening { level, tau, link: continues, base_files, position, protection } = opening;
        if let Some(protection) = &protection {
            check_percent(protection.percent)?;
        }
        if base_files.len() > MAX_BASE_FILES {
            return Err(Error::Invalid(format!("an archive has at most {MAX_BASE_FILES} bases")));
        }
        let commit = Commit {
            protection: protection.as_ref().map_or(0, |protection| protection.percent),
            ..Commit::default()
        };
        let start =
            Start { version: Version::Two, continues, ancestors: 0, level, tau, base_files };
        let mut seed = Seed::OF_START;
        let start_block = seed.seal(kind::START, &start.encode());
        let mut writer = Self {
            output,
            seed: Seed { version: Version::Two, ..seed },
            written: 0,
            position: FramePosition { body_len: 0, ..position },
            directory: DirectoryWriter::default(),
            kept: protection.map(|protection| (protection.memory.store(), protection)),
        };
        writer.put(&[&MAGIC[..], &start_block, &commit.area(seed.previous)].concat())?;
        Ok(writer)
    }

    /// Writes a frame and flushes it, so that output flows while input still comes.
    pub fn frame(&mut self, payload: &[u8], is_last: bool) -> Result<()> {
        let mut frame = Frame::parse_as(payload, Version::Two)?;
        frame.sizes.is_last = is_last;
        let position = self.position.stream(&frame.sizes);
        let stored = arranged(&frame, &position, self.seed.previous);
        self.block(kind::FRAME, &stored)?;
        self.directory.add(&stored)?;
        self.position.advance(&frame.sizes);
        Ok(self.output.flush()?)
    }

    /// Bytes written so far.
    pub fn written(&self) -> u64 {
        self.written
    }

    /// Ends the segment, and returns the output and the number of bytes written to it.
    pub fn finish(mut self, index: Option<&[u8]>, end: End) -> Result<(W, u64)> {
        if let Some(index) = index {
            self.block(kind::INDEX, index)?;
        }
        if self.directory.is_of_use(end.content_len)
            && let Some(directory) = self.directory.payload(self.seed.previous)
        {
            self.block(kind::DIRECTORY, &directory)?;
        }
        self.block(kind::END, &end.encode(Some(self.position.body_len as u64)))?;
        if let Some((segment, Protection { percent, memory })) = self.kept.take() {
            let geometry = Geometry::choose(Version::Two, segment.len(), 0, percent)?;
            self.put(&parity::encode(&segment, geometry, &memory)?)?;
        }
        self.output.flush()?;
        Ok((self.output, self.written))
    }

    pub(super) fn block(&mut self, kind: u8, payload: &[u8]) -> Result<()> {
        if payload.len() > MAX_PAYLOAD {
            return Err(Error::Invalid("a block would exceed the limit of 1 GiB".into()));
        }
        let block = self.seed.seal(kind, payload);
        self.position.body_len += block.len();
        self.put(&block)
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.output.write_all(bytes)?;
        self.written += bytes.len() as u64;
        self.kept.as_mut().map_or(Ok(()), |(segment, _)| segment.extend(bytes))
    }
}
