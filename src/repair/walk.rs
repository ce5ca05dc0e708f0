//! Goes through the bytes of an archive, one checked unit at a time.
//!
//! Unlike the container's reader, a walk stops in front of a fault, knows what should stand there,
//! and can try again once the bytes have changed. It judges checks, and leaves the rules of order
//! to the reader.

use crate::container::Start;
use crate::container::block::{APPENDED_MAGIC, BlockSpan, MAGIC, Seed, kind};
use crate::container::commit::{AREA_LEN, Commit};
use crate::support::version::Version;

/// The kind of unit that comes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Due {
    /// A magic, parity, padding or the end.
    Seam,
    Start {
        opens_series: bool,
    },
    CommitArea,
    Block,
}

/// What a step has passed.
pub enum Passed {
    /// Padding, or an unfinished append. No check covers it.
    Filler,
    Magic,
    Start(Start),
    CommitArea,
    Block(BlockSpan),
}

#[derive(Clone, Copy, Debug)]
pub struct Walk {
    pub offset: usize,
    pub due: Due,
    pub seed: Seed,
    /// Where the last whole segment ends.
    pub segments_end: usize,
    /// Where the commit area says that the series' segments end, and an unfinished append.
    pub committed_end: usize,
    reserved_end: Option<usize>,
    magic_offset: usize,
}

impl Walk {
    pub fn new() -> Self {
        Self {
            offset: 0,
            due: Due::Seam,
            seed: Seed::OF_START,
            segments_end: 0,
            committed_end: 0,
            reserved_end: None,
            magic_offset: 0,
        }
    }

    /// Goes on at `offset`, behind damage.
    pub fn resume(&mut self, offset: usize, due: Due, seed: Seed) {
        self.offset = offset;
        self.due = due;
        self.seed = seed;
        self.magic_offset = offset.saturating_sub(MAGIC.len());
    }

    /// Whether all of `bytes` has been passed, and an archive may end here.
    pub fn is_done(&self, bytes: &[u8]) -> bool {
        self.due == Due::Seam && self.offset == bytes.len() && self.offset >= self.committed_end
    }

    /// Whether a segment has been appended here, of which the commit area does not know.
    pub fn faces_uncommitted(&self, bytes: &[u8]) -> bool {
        let is_behind_series = self.due == Due::Seam && self.offset >= self.committed_end;
        is_behind_series && bytes[self.offset..].starts_with(&APPENDED_MAGIC)
    }

    /// Steps as far as the units are sound.
    pub fn run(&mut self, bytes: &[u8]) {
        while self.step(bytes).is_some() {}
    }

    /// Passes the next unit if it is sound, and else stays.
    pub fn step(&mut self, bytes: &[u8]) -> Option<Passed> {
        match self.due {
            Due::Seam => self.step_in_seam(bytes),
            Due::Start { opens_series } => {
                let span = sound_block(bytes, self.offset, Seed::OF_START)?;
                let start = Start::decode(&bytes[span.payload.clone()]).ok()?;
                let has_commit_area = opens_series && start.version == Version::Two;
                self.due = if has_commit_area { Due::CommitArea } else { Due::Block };
                self.seed = Seed { version: start.version, previous: span.stored_check(bytes) };
                self.offset = span.end();
                Some(Passed::Start(start))
            }
            Due::CommitArea => {
                let area = bytes[self.offset..].first_chunk()?;
                let (commit, _) = Commit::read(area, self.seed.previous).ok()?;
                let reserved_len = Some(commit.reserved_len as usize).filter(|&len| len > 0);
                self.committed_end = self.magic_offset + commit.segments_len as usize;
                self.reserved_end = reserved_len.map(|len| self.magic_offset + len);
                self.due = Due::Block;
                self.offset += AREA_LEN;
                Some(Passed::CommitArea)
            }
            Due::Block => self.step_over_block(bytes),
        }
    }

    fn step_in_seam(&mut self, bytes: &[u8]) -> Option<Passed> {
        let rest = &bytes[self.offset..];
        let is_in_series = self.offset < self.committed_end;
        if rest.starts_with(if is_in_series { &APPENDED_MAGIC } else { &MAGIC }) {
            self.resume(
                self.offset + MAGIC.len(),
                Due::Start { opens_series: !is_in_series },
                self.seed,
            );
            return Some(Passed::Magic);
        }
        if is_in_series || self.offset == 0 {
            return None;
        }
        self.offset = match *rest {
            [kind::PARITY, ..] => return self.step_over_block(bytes),
            [0, ..] => self.offset + rest.iter().take_while(|&&byte| byte == 0).count(),
            [mark, ..] if mark == APPENDED_MAGIC[0] => {
                let reserved_end = self.reserved_end?.clamp(self.offset + 1, bytes.len());
                if rest[1..].starts_with(&MAGIC) { self.offset + 1 } else { reserved_end }
            }
            _ => return None,
        };
        Some(Passed::Filler)
    }

    fn step_over_block(&mut self, bytes: &[u8]) -> Option<Passed> {
        let span = sound_block(bytes, self.offset, self.seed)?;
        self.seed.previous = span.stored_check(bytes);
        self.offset = span.end();
        if span.kind == kind::END {
            self.due = Due::Seam;
            self.segments_end = self.offset;
        }
        Some(Passed::Block(span))
    }

    /// The seed of the block that is due.
    pub fn due_seed(&self) -> Seed {
        if matches!(self.due, Due::Start { .. }) { Seed::OF_START } else { self.seed }
    }

    /// Whether a check confirms the next unit. Filler needs the unit after it to be sound.
    pub fn can_go_on(mut self, bytes: &[u8]) -> bool {
        match self.step(bytes) {
            Some(Passed::Filler) => self.is_done(bytes) || self.step(bytes).is_some(),
            passed => passed.is_some(),
        }
    }
}

fn sound_block(bytes: &[u8], offset: usize, seed: Seed) -> Option<BlockSpan> {
    BlockSpan::at(bytes, offset).filter(|span| span.is_sound(bytes, seed))
}
