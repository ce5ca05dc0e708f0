//! The payload of a directory: a version, the entries, and a trailer by which it is found.

use super::entry::entry_of;
use crate::container::block::{CHECK_LEN, sealed_len};
use crate::container::checksum::Checksum;
use crate::support::error::{Result, ensure};

const VERSION: u8 = 1;
/// The last field, which states the length of the whole payload.
pub const LENGTH_LEN: usize = size_of::<u32>();
/// The check of the block before, and that length.
const TRAILER_LEN: usize = CHECK_LEN + LENGTH_LEN;

/// Frames that take less than this are read as quickly as a directory of them.
const MIN_FRAMES_LEN: usize = 32 << 10;
/// A payload may take this many bytes, and one more for each [`FRAME_BYTES_PER_BYTE`].
const FREE_LEN: usize = 200;
const FRAME_BYTES_PER_BYTE: usize = 128;
/// This is enough for over a million frames.
const MAX_LEN: usize = 1 << 27;
/// Entries that exceed their share by this much are given up, so that a stream of tiny frames does
/// not fill the memory with them.
const MAX_EXCESS: usize = 1 << 20;

fn trailer(previous: u64, payload_len: usize) -> Vec<u8> {
    [&previous.to_le_bytes()[..], &(payload_len as u32).to_le_bytes()].concat()
}

/// The entries in `payload`, unless it is stale behind a block with the check `previous`.
pub fn current_entries(payload: &[u8], previous: u64) -> Option<&[u8]> {
    payload.strip_prefix(&[VERSION])?.strip_suffix(&trailer(previous, payload.len())[..])
}

/// Gathers the directory of a segment while its frames are written.
#[derive(Default)]
pub struct DirectoryWriter {
    entries: Vec<u8>,
    /// The length of the blocks of the frames so far.
    frames_len: usize,
    frame_count: usize,
    /// Whether the entries have grown too long, so that the segment gets no directory.
    has_given_up: bool,
}

impl DirectoryWriter {
    /// Takes in the next frame, as it is stored.
    pub fn add(&mut self, frame: &[u8]) -> Result<()> {
        self.frames_len += sealed_len(frame.len());
        self.frame_count += 1;
        if !self.has_given_up {
            self.entries.extend(entry_of(frame)?);
        }
        if self.payload_len() > MAX_LEN.min(self.affordable_len() + MAX_EXCESS) {
            self.entries = Vec::new();
            self.has_given_up = true;
        }
        Ok(())
    }

    /// The payload for a block behind one with the check `previous`, if it is worth its room.
    pub fn payload(&self, previous: u64) -> Option<Vec<u8>> {
        let is_affordable = !self.has_given_up && self.payload_len() <= self.affordable_len();
        (is_affordable && self.frames_len >= MIN_FRAMES_LEN).then(|| {
            [&[VERSION], &self.entries[..], &trailer(previous, self.payload_len())].concat()
        })
    }

    /// Whether a directory can save a reader anything. A lone frame that has not shrunk its content
    /// of `content_len` bytes is one stored stream, and such content should hardly grow.
    pub fn is_of_use(&self, content_len: u64) -> bool {
        self.frame_count > 1 || (self.frames_len as u64) < content_len
    }

    fn payload_len(&self) -> usize {
        size_of_val(&VERSION) + self.entries.len() + TRAILER_LEN
    }

    fn affordable_len(&self) -> usize {
        FREE_LEN + self.frames_len / FRAME_BYTES_PER_BYTE
    }
}

/// Works out what the directory of a segment must say, while its frames go by. It keeps only a
/// checksum of that, so its memory does not grow with their number.
#[derive(Default)]
pub struct DirectoryCheck {
    entries: Checksum,
    /// Where in the segment's body the next frame must start, if the frames are to stand in a row.
    frames_len: u64,
    /// Whether the frames so far are such that no directory can describe them.
    is_impossible: bool,
    /// Whether a current directory has come. No frame may follow that.
    has_directory: bool,
}

impl DirectoryCheck {
    /// Takes in the frame whose block ends `end` bytes into the body of its segment.
    pub fn add(&mut self, frame: &[u8], end: u64) -> Result<()> {
        ensure(!self.has_directory, "a block is out of place")?;
        self.frames_len += sealed_len(frame.len()) as u64;
        match entry_of(frame) {
            Ok(entry) if end == self.frames_len => {
                self.entries = self.entries.then(Checksum::of(&entry), entry.len() as u64);
            }
            _ => self.is_impossible = true,
        }
        Ok(())
    }

    /// Fails if `payload` is a current directory behind the check `previous`, and is not true.
    pub fn compare(&mut self, payload: &[u8], previous: u64) -> Result<()> {
        let Some(entries) = current_entries(payload, previous) else { return Ok(()) };
        self.has_directory = true;
        let is_true = !self.is_impossible && Checksum::of(entries) == self.entries;
        ensure(is_true, "the directory does not describe its segment")
    }
}
