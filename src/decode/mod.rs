//! Restores the content of an archive in one pass.
//!
//! Workers unpack frames ahead. The caller's thread adds each to the history of the text, and
//! writes the content that the workers then join from it.

mod index;
mod unpack;
mod unroll;

use std::io::{Read, Write};

use xxhash_rust::xxh3::Xxh3;

use crate::container::{End, Frame, Reader, Record, Stream};
use crate::layout::fasta;
use crate::support::error::{Result, ensure, locate};
use crate::support::memory::{Memory, Store};
use crate::support::runtime::Runtime;
use crate::support::summary::Summary;
use crate::support::workers::Relay;
use crate::text::Text;
pub use index::decode_index;
pub use unpack::Outline;
pub use unroll::Unroller;

/// About what a frame takes while it is unpacked, beside its stores.
pub const FRAME_BYTES: usize = 16 << 20;
/// Up to what a section of content takes.
pub const SECTION_BYTES: usize = 2 << 20;

/// The text of a member and of those that it continues.
pub struct Chain {
    pub history: Text,
    /// Where its records start.
    pub anchors: Store<usize>,
}

impl Chain {
    fn new(memory: &Memory) -> Self {
        Self { history: Text::new(memory), anchors: memory.store() }
    }
}

/// A record, with the work done that needs no earlier one.
enum Step {
    Start { continues: bool },
    Frame(Box<(Outline, Store<u8>)>),
    Index,
    End(End),
}

fn prepare(record: Record<Store<u8>>, memory: &Memory) -> Result<Step> {
    Ok(match record {
        Record::Start(start) => Step::Start { continues: start.continues.is_some() },
        Record::Frame { offset, payload, .. } => {
            let frame = Frame::parse(&payload)?;
            let literals = || frame.blob(Stream::Literals).decode(memory);
            let (literals, outline) =
                rayon::join(literals, || Outline::unpack(&frame, offset, memory));
            Step::Frame(Box::new((outline?, literals?)))
        }
        Record::Index { payload, content_len } => {
            decode_index(&payload, content_len, memory).map(|_| Step::Index)?
        }
        Record::End(end) => Step::End(end),
    })
}

/// Writes the content of the archive `input`, and returns the text of its last members.
pub fn decode(
    input: &mut dyn Read,
    output: &mut dyn Write,
    runtime: &Runtime,
) -> Result<(Summary, Chain)> {
    let memory = &runtime.memory;
    let mut reader = Reader::new(input, memory);
    let mut replay = Replay {
        runtime,
        output,
        chain: Chain::new(memory),
        hasher: Xxh3::new(),
        written: 0,
        spare: Vec::new(),
    };
    let (mut declared, mut failed) = (0, false);
    // A failure to read takes its place in the queue, so all that is sound before it is written.
    let jobs = std::iter::from_fn(|| {
        let record = if failed { None } else { reader.next_record().transpose() }?;
        let record = record.and_then(|record| {
            if let Record::Frame { sizes, .. } = record {
                declared += sizes.content_len as u64;
            }
            runtime.check_output(declared).map(|()| record)
        });
        failed = record.is_err();
        let offset = reader.record_offset();
        Some(move || (offset, record.and_then(|record| prepare(record, memory))))
    });
    runtime.stage("decode", || {
        runtime.workers.pipeline(|pipeline| {
            let queue = pipeline.queue(runtime.depth(FRAME_BYTES).min(runtime.workers.count()));
            queue.drain(jobs, |(offset, step)| {
                step.and_then(|step| replay.apply(step)).map_err(locate(offset))
            })
        })
    })?;
    replay.output.flush()?;
    runtime.report_spill();
    Ok((Summary { content_len: replay.written as u64, archive_len: reader.offset() }, replay.chain))
}

struct Replay<'a> {
    runtime: &'a Runtime,
    output: &'a mut dyn Write,
    chain: Chain,
    hasher: Xxh3,
    written: usize,
    /// Buffers that have been written, and whose pages are mapped and cached.
    spare: Vec<Vec<u8>>,
}

impl Replay<'_> {
    fn apply(&mut self, step: Step) -> Result<()> {
        match step {
            Step::Start { continues } => {
                self.hasher.reset();
                if !continues {
                    self.chain = Chain::new(&self.runtime.memory);
                }
                Ok(())
            }
            Step::Frame(frame) => self.frame(frame.0, frame.1),
            Step::Index => Ok(()),
            Step::End(end) => {
                ensure(end.checksum == self.hasher.digest(), "the content fails its checksum")
            }
        }
    }

    fn frame(&mut self, mut outline: Outline, literals: Store<u8>) -> Result<()> {
        let text_start = self.chain.history.len();
        let phrases = outline.take_phrases(text_start, &mut self.chain.anchors)?;
        self.chain.history.replay(&phrases, &literals)?;
        drop((phrases, literals));

        let (history, layout) = (&self.chain.history, outline.layout.as_slices());
        let spare = std::cell::RefCell::new(&mut self.spare);
        let mut hasher = Relay::new(std::mem::take(&mut self.hasher));
        let jobs = outline.sections.iter().map(|section| {
            let (mut buffer, turn) =
                (spare.borrow_mut().pop().unwrap_or_default(), hasher.next_turn());
            move || {
                buffer.resize(section.content_len.max(buffer.len()), 0);
                let content = &mut buffer[..section.content_len];
                let read_text = |at, out: &mut [u8]| {
                    history.read(text_start + at, out);
                    Ok(())
                };
                let joined = fasta::join(layout.ops(section.start), content, read_text);
                turn.take(|hasher| hasher.update(content));
                joined.map(|()| (buffer, section.content_len))
            }
        });
        self.runtime.workers.pipeline(|pipeline| {
            pipeline.queue(self.runtime.depth(SECTION_BYTES)).drain(jobs, |joined| {
                let (buffer, len) = joined?;
                self.output.write_all(&buffer[..len])?;
                self.written += len;
                self.runtime.progress("decoding", self.written, None);
                spare.borrow_mut().push(buffer);
                Ok(())
            })
        })?;
        self.hasher = hasher.finish();
        Ok(())
    }
}
