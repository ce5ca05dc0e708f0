//! The one state machine that goes through an archive, a checked unit at a time.
//!
//! A *unit* is a magic, a commit area or a block. A [`Walker`] knows which unit is due, and which
//! seed its check must have. An archive with parity, to which one segment was appended, goes by
//! like this:
//!
//! ```text
//! bytes  magic  start  commit area  frame  end    magic  start  frame  end    parity
//! due    Seam   Start  CommitArea   Block  Block  Seam   Start  Block  Block  Seam
//! ```
//!
//! The walker judges checks, and leaves the order of the blocks within a segment to the
//! [`Reader`](super::Reader). It takes its bytes from a [`Source`], of which there are two:
//!
//! | source | user | between two series |
//! |---|---|---|
//! | `stream` | the reader | It crosses in one step, and allows for an append that is under way. |
//! | `slice` | `repair` | It passes one packet at a time, so that the walker stops right at a fault. |
//!
//! A step that fails leaves the walker as it was. So `repair` can change the bytes and try again.

mod slice;
mod stream;

use super::block::{APPENDED_MAGIC, BlockSpan, MAGIC, Seed, kind};
use super::commit::{Commit, Series};
use super::start::Start;
use crate::support::error::{Result, ensure, locate};
use crate::support::version::Version;
pub use stream::{Stream, StreamedPayload};

/// The kind of unit that comes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Due {
    /// What lies between segments: a magic, parity, padding or the end of the archive.
    Seam,
    /// A start block. Unless it opens a series, its segment was appended in place.
    Start {
        opens_series: bool,
    },
    CommitArea,
    /// Any later block of a segment, up to its end.
    Block,
}

/// What a step has passed. `P` is the form in which the source gives a payload.
pub enum Passed<P> {
    /// Padding, or an unfinished append. No check covers it.
    Filler,
    Magic,
    Start(Start),
    CommitArea(Series),
    Block(Block<P>),
}

/// A block that a source has read.
pub struct Block<P> {
    pub span: BlockSpan,
    pub payload: P,
    /// The check that it ends with, which seeds the next block's.
    pub check: u64,
}

/// What a source has found where no committed segment is due.
pub enum Crossing {
    /// It has passed the magic of a new series, or of a segment of format 1.
    Magic,
    /// It has passed bytes that no check covers.
    Filler,
    /// It stands in front of a packet of parity, which the walker is to pass as a block.
    Packet,
    /// Nothing that counts is left.
    End,
}

/// The bytes of an archive, from the place where a walker stands.
pub trait Source {
    type Payload: AsRef<[u8]>;

    /// Where the next byte lies in the archive.
    fn offset(&self) -> usize;

    /// Takes the next `N` bytes.
    fn array<const N: usize>(&mut self) -> Result<[u8; N]>;

    /// Takes the next block, and verifies it under `seed`.
    fn block(&mut self, seed: Seed) -> Result<Block<Self::Payload>>;

    /// Moves on from the start of the archive, or from behind the last segment of a series.
    fn cross_seam(&mut self, walker: &Walker) -> Result<Crossing>;
}

/// A place between two units of an archive, and all that is needed to check the next.
#[derive(Clone, Copy, Debug)]
pub struct Walker {
    /// Where the unit starts that is due.
    pub offset: usize,
    pub due: Due,
    /// The format of the latest segment, and the check of the latest block.
    pub seed: Seed,
    /// Where the magic of the latest segment lies. It changes once that segment's start is passed.
    pub segment_offset: usize,
    /// Where the latest whole segment ends.
    pub segments_end: usize,
    /// Where the segments of the series end, according to the latest commit area. Up to there,
    /// each segment must be followed by an appended one.
    pub committed_end: usize,
    /// Where an unfinished append ends, if the latest commit area announces one.
    reserved_end: Option<usize>,
}

impl Walker {
    /// A walker at the start of an archive.
    pub fn new() -> Self {
        Self {
            offset: 0,
            due: Due::Seam,
            seed: Seed::OF_START,
            segment_offset: 0,
            segments_end: 0,
            committed_end: 0,
            reserved_end: None,
        }
    }

    /// Puts the walker at `offset`, behind damage.
    pub fn resume(&mut self, offset: usize, due: Due, seed: Seed) {
        self.offset = offset;
        self.due = due;
        self.seed = seed;
    }

    /// The seed of the block that is due.
    pub fn due_seed(&self) -> Seed {
        if matches!(self.due, Due::Start { .. }) { Seed::OF_START } else { self.seed }
    }

    /// Passes the unit that is due. `None` means that the archive ends here.
    pub fn step<S: Source>(&mut self, source: &mut S) -> Result<Option<Passed<S::Payload>>> {
        let passed = match self.due {
            Due::Seam if self.is_within_series() => self.pass_appended_magic(source)?,
            Due::Seam => match source.cross_seam(self)? {
                Crossing::Magic => {
                    self.due = Due::Start { opens_series: true };
                    Passed::Magic
                }
                Crossing::Filler => Passed::Filler,
                Crossing::Packet => self.pass_block(source)?,
                Crossing::End => return Ok(None),
            },
            Due::Start { opens_series } => self.pass_start(source, opens_series)?,
            Due::CommitArea => self.pass_commit_area(source)?,
            Due::Block => self.pass_block(source)?,
        };
        self.offset = source.offset();
        Ok(Some(passed))
    }

    fn is_within_series(&self) -> bool {
        self.offset < self.committed_end
    }

    fn pass_appended_magic<S: Source>(&mut self, source: &mut S) -> Result<Passed<S::Payload>> {
        let is_there = source.array()? == APPENDED_MAGIC;
        ensure(is_there, "an appended segment is missing").map_err(locate(self.offset as u64))?;
        self.due = Due::Start { opens_series: false };
        Ok(Passed::Magic)
    }

    fn pass_start<S: Source>(
        &mut self,
        source: &mut S,
        opens_series: bool,
    ) -> Result<Passed<S::Payload>> {
        let block = source.block(Seed::OF_START)?;
        ensure(block.span.kind == kind::START, "a segment lacks its start")?;
        let start = Start::decode(block.payload.as_ref())?;
        let has_commit_area = opens_series && start.version == Version::Two;
        self.due = if has_commit_area { Due::CommitArea } else { Due::Block };
        self.seed = Seed { version: start.version, previous: block.check };
        // A damaged archive may have lost its first bytes, and the magic with them.
        self.segment_offset = self.offset.saturating_sub(MAGIC.len());
        Ok(Passed::Start(start))
    }

    fn pass_commit_area<S: Source>(&mut self, source: &mut S) -> Result<Passed<S::Payload>> {
        let start_check = self.seed.previous;
        let (commit, in_force) = Commit::read(&source.array()?, start_check)?;
        let offset = self.segment_offset;
        let is_appending = commit.reserved_len > 0;
        self.committed_end = offset + commit.segments_len as usize;
        self.reserved_end = is_appending.then_some(offset + commit.reserved_len as usize);
        self.due = Due::Block;
        let area_offset = self.offset as u64;
        let series = Series { offset: offset as u64, area_offset, start_check, commit, in_force };
        Ok(Passed::CommitArea(series))
    }

    fn pass_block<S: Source>(&mut self, source: &mut S) -> Result<Passed<S::Payload>> {
        let block = source.block(self.seed)?;
        self.seed.previous = block.check;
        if block.span.kind == kind::END {
            self.due = Due::Seam;
            self.segments_end = block.span.end();
        }
        Ok(Passed::Block(block))
    }
}
