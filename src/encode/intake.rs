//! Gathers content as it comes, and cuts it into chunks.
//!
//! The cutter is always shown whole multiples of one step, so the chunks do not depend on how
//! the content arrives: from a file, or from a pipe in any portions.
//!
//! Of a regular file, only the bytes that the cutter looks at are read here. The rest is noted as
//! *unread*, and is read by the worker that takes the chunk.

use std::ops::Range;

use crate::files::InputFile;
use crate::formats::{CHUNK_LEN, Carry, ChunkPlace, Cutter};
use crate::support::error::Result;
use crate::support::memory::Memory;
use crate::support::options::Format;

/// A range of a buffer that is still to be read from a file.
struct Unread {
    file: InputFile,
    /// Where its first byte lies in the file.
    offset: u64,
    range: Range<usize>,
}

/// Reads all of `unread`, which rises, that lies in `buffer` from `start` on.
fn read_from(start: usize, unread: &mut Vec<Unread>, buffer: &mut [u8]) -> Result<()> {
    for part in unread.iter_mut().filter(|part| part.range.end > start) {
        let first = part.range.start.max(start);
        let offset = part.offset + (first - part.range.start) as u64;
        part.file.read_exact_at(&mut buffer[first..part.range.end], offset)?;
        part.range.end = first;
    }
    unread.retain(|part| !part.range.is_empty());
    Ok(())
}

/// A chunk of content, at the start of a buffer.
pub struct RawChunk {
    pub buffer: Vec<u8>,
    unread: Vec<Unread>,
    len: usize,
    offset: usize,
    file_starts: Vec<usize>,
    carry: Carry,
    format: Format,
}

impl RawChunk {
    pub fn len(&self) -> usize {
        self.len
    }

    /// Reads what is missing of the content.
    pub fn complete(&mut self) -> Result<()> {
        read_from(0, &mut self.unread, &mut self.buffer)
    }

    pub fn content(&self) -> &[u8] {
        debug_assert!(self.unread.is_empty());
        &self.buffer[..self.len]
    }

    pub fn place(&self) -> ChunkPlace<'_> {
        let Self { offset, carry, format, .. } = *self;
        ChunkPlace { offset, file_starts: &self.file_starts, carry, format }
    }
}

pub struct Intake {
    cutter: Cutter,
    format: Format,
    /// Its first `filled` bytes are uncut content. The rest is kept, since zeroing costs a pass.
    buffer: Vec<u8>,
    filled: usize,
    /// The parts of that content which are not in the buffer yet.
    unread: Vec<Unread>,
    /// About the length of most chunks.
    pub step: usize,
    /// How much the cutter is to be shown next.
    wanted: usize,
    /// The content before the buffer.
    offset: usize,
    /// Within the buffer.
    file_starts: Vec<usize>,
}

impl Intake {
    pub fn new(format: Format, memory: &Memory) -> Self {
        /// The shares of a tight memory bound for a usual chunk, and for one with a long record.
        const STEP_SHARE: usize = 64;
        const LONGEST_SHARE: usize = 32;
        let step = CHUNK_LEN.min(memory.limit() / STEP_SHARE);
        Self {
            cutter: Cutter::new(format, memory.limit() / LONGEST_SHARE),
            format,
            buffer: Vec::new(),
            filled: 0,
            unread: Vec::new(),
            step,
            wanted: step,
            offset: 0,
            file_starts: Vec::new(),
        }
    }

    /// All content so far.
    pub fn len(&self) -> usize {
        self.offset + self.filled
    }

    /// Room for more content. It is not empty once [`Intake::next_chunk`] has given all it has.
    pub fn room(&mut self) -> &mut [u8] {
        /// A short input should not pay for a whole chunk.
        const FIRST_LEN: usize = 64 << 10;
        if self.filled == self.buffer.len() {
            self.buffer.resize((4 * self.filled).clamp(FIRST_LEN, self.wanted), 0);
        }
        let end = self.wanted.min(self.buffer.len());
        &mut self.buffer[self.filled..end]
    }

    /// Takes the first `len` bytes of the room as content.
    pub fn fill(&mut self, len: usize) {
        self.filled += len;
    }

    /// Takes as much of `range` of `file` as there is room for, without reading it. Returns how much.
    pub fn fill_later(&mut self, file: &InputFile, range: Range<u64>) -> usize {
        self.buffer.resize(self.buffer.len().max(self.wanted), 0);
        let len = self.room().len().min((range.end - range.start) as usize);
        let place = self.filled..self.filled + len;
        self.unread.push(Unread { file: file.clone(), offset: range.start, range: place });
        self.fill(len);
        len
    }

    /// Notes that the content that comes next belongs to another file.
    pub fn end_file(&mut self) {
        if self.filled > self.file_starts.last().copied().unwrap_or(0) {
            self.file_starts.push(self.filled);
        }
    }

    /// The next chunk, if there is content enough. `at_end`, any content is enough. The rest moves
    /// to a buffer from `spare`.
    pub fn next_chunk(
        &mut self,
        at_end: bool,
        spare: impl FnOnce() -> Vec<u8>,
    ) -> Result<Option<RawChunk>> {
        let (len, carry) = loop {
            let is_short = self.filled < self.wanted;
            if self.filled == 0 || is_short && !at_end {
                return Ok(None);
            }
            let shown = self.filled.min(self.wanted);
            read_from(shown - Cutter::late_len(shown), &mut self.unread, &mut self.buffer)?;
            if Cutter::looks_at_all(&self.buffer[..shown]) {
                read_from(0, &mut self.unread, &mut self.buffer)?;
            }
            match self.cutter.cut(&self.buffer[..shown], is_short) {
                Some(cut) => break cut,
                None => self.wanted += self.step,
            }
        };
        let buffer = std::mem::replace(&mut self.buffer, spare());
        let rest = &buffer[len..self.filled];
        self.buffer.resize(self.buffer.len().max(rest.len()), 0);
        self.buffer[..rest.len()].copy_from_slice(rest);
        self.filled = rest.len();
        self.wanted = self.step;

        let later = self.file_starts.iter().filter(|&&start| start > len).map(|start| start - len);
        let later = later.collect();
        let mut file_starts = std::mem::replace(&mut self.file_starts, later);
        file_starts.retain(|&start| start < len);
        let offset = self.offset;
        self.offset += len;
        // The cut lies among the bytes that have been read, so all that is unread goes with the chunk.
        let unread = std::mem::take(&mut self.unread);
        Ok(Some(RawChunk { buffer, unread, len, offset, file_starts, carry, format: self.format }))
    }
}
