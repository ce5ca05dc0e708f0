//! Reads the content of a member, and splits it into text and layout as it comes.

use std::io::Read;

use xxhash_rust::xxh3::Xxh3;

use crate::container::End;
use crate::layout::fasta::{self, Layout, Split};
use crate::support::error::Result;
use crate::support::memory::Store;
use crate::support::runtime::Runtime;
use crate::support::workers::{Queue, Relay};

/// Content that is split in one job.
const BLOCK_LEN: usize = 1 << 20;
/// Shorter blocks share a chunk, since the parser starts afresh in each.
const MIN_CHUNK_LEN: usize = BLOCK_LEN / 2;

/// A place between two chunks, in the content, the text and the layout's streams.
#[derive(Clone, Copy, Default)]
pub struct Cut {
    pub content: usize,
    pub text: usize,
    pub layout: [usize; 4],
}

/// A member's content, split.
pub struct Loaded {
    /// The text of the members that this one continues, and then its own.
    pub text: Store<u8>,
    pub layout: Layout<Store<u8>>,
    /// The start of the member, and the end of each chunk.
    pub cuts: Vec<Cut>,
    checksum: u64,
    content_len: usize,
}

impl Loaded {
    pub fn end(&self) -> End {
        End { content_len: self.content_len as u64, checksum: self.checksum }
    }

    pub fn layout_between(&self, start: Cut, end: Cut) -> Layout<&[u8]> {
        Layout(std::array::from_fn(|stream| {
            &self.layout.0[stream][start.layout[stream]..end.layout[stream]]
        }))
    }

    fn cut(&mut self, min_len: usize) {
        if self.cuts.last().is_none_or(|last| self.content_len - last.content >= min_len) {
            let layout = self.layout.0.each_ref().map(|stream| stream.len());
            self.cuts.push(Cut { content: self.content_len, text: self.text.len(), layout });
        }
    }

    fn append(&mut self, block: &Block) -> Result<()> {
        self.content_len += block.content.len();
        self.text.extend(block.split.text(&block.content))?;
        for (stream, part) in self.layout.0.iter_mut().zip(&block.split.layout.0) {
            stream.extend(part)?;
        }
        self.cut(MIN_CHUNK_LEN);
        Ok(())
    }
}

#[derive(Default)]
struct Block {
    content: Vec<u8>,
    split: Split,
}

pub struct Loader<'scope, 'data> {
    runtime: &'data Runtime,
    queue: Queue<'scope, 'data, Result<Block>>,
    loaded: Relay<Loaded>,
    hasher: Xxh3,
    spare: Vec<Block>,
    read: usize,
}

/// Loads what `feed` adds, behind `text`.
pub fn load(
    text: Store<u8>,
    runtime: &Runtime,
    feed: impl FnOnce(&mut Loader) -> Result<()>,
) -> Result<Loaded> {
    let layout = Layout(std::array::from_fn(|_| runtime.memory.store()));
    let mut loaded = Loaded { text, layout, cuts: Vec::new(), checksum: 0, content_len: 0 };
    loaded.cut(0);
    runtime.workers.pipeline(|pipeline| {
        let queue = pipeline.queue(runtime.depth(3 * BLOCK_LEN));
        let (hasher, spare) = Default::default();
        let mut loader =
            Loader { runtime, queue, loaded: Relay::new(loaded), hasher, spare, read: 0 };
        runtime.stage("read", || {
            feed(&mut loader)?;
            loader.queue.try_for_each(|block| block.map(drop))
        })?;
        let mut loaded = Loaded { checksum: loader.hasher.digest(), ..loader.loaded.finish() };
        loaded.cut(1);
        Ok(loaded)
    })
}

impl Loader<'_, '_> {
    /// Adds all of `input`, and returns its length. No block holds bytes of two inputs.
    pub fn add(&mut self, input: &mut dyn Read) -> Result<u64> {
        let (first, mut carried) = (self.read, Vec::new());
        loop {
            let mut block = self.spare.pop().unwrap_or_default();
            let len = fill(&mut block.content, &carried, input)?;
            let kept = if len == BLOCK_LEN { cut_point(&block.content) } else { len };
            carried.clear();
            carried.extend_from_slice(&block.content[kept..len]);
            block.content.truncate(kept);
            // Hashed here, while this core still has the block in its cache.
            self.hasher.update(&block.content);

            let (offset, format) = (self.read, self.runtime.options.format);
            self.read += kept;
            let turn = self.loaded.next_turn();
            let job = move || {
                fasta::split(&block.content, offset, format, &mut block.split);
                let append =
                    |loaded: &mut Loaded| loaded.append(&block).map(|()| loaded.text.look_ahead());
                // New pages take longer than the copy, so they are fetched after the turn.
                if let Some(fault) = turn.take(append)? {
                    fault.run();
                }
                Ok(block)
            };
            self.spare.extend(self.queue.submit(job).transpose()?);
            self.runtime.progress("compressing", self.read as u64, 0)?;
            if len < BLOCK_LEN {
                return Ok((self.read - first) as u64);
            }
        }
    }
}

/// Puts `carried` at the start of `buffer`, and reads on to a whole block or the end of `input`.
/// Returns how many bytes of the buffer that makes.
fn fill(buffer: &mut Vec<u8>, carried: &[u8], input: &mut dyn Read) -> Result<usize> {
    // The buffer keeps its old bytes and grows as needed: zeroing it whole would cost a pass.
    buffer.resize(buffer.len().max(carried.len()), 0);
    buffer[..carried.len()].copy_from_slice(carried);
    let mut len = carried.len();
    while len < BLOCK_LEN {
        if len == buffer.len() {
            buffer.resize((2 * len).clamp(BLOCK_LEN / 16, BLOCK_LEN), 0);
        }
        match input.read(&mut buffer[len..]) {
            Ok(0) => break,
            Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
            read => len += read?,
        }
    }
    Ok(len)
}

/// Where a full block is best ended: before a late header, or else after a late line.
fn cut_point(block: &[u8]) -> usize {
    let late_start = block.len() - block.len() / 8;
    let late = &block[late_start..];
    let after_line = |&at: &usize| matches!(block[late_start + at - 1], b'\n' | b'\r');
    let before_header = memchr::memrchr_iter(b'>', late).take(16).find(after_line);
    let line_end =
        || memchr::memrchr(b'\n', late).or_else(|| memchr::memrchr(b'\r', late)).map(|at| at + 1);
    before_header.or_else(line_end).map_or(block.len(), |at| late_start + at)
}
