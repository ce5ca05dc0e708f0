//! Restores the content of an archive: all of it in one pass, or any range of it through [`access`].
//!
//! In the one pass, workers decode the streams of frames ahead ([`frame`]). The caller's thread adds
//! each frame to the texts of its [`Chain`] ([`replay`]). Workers then join the frame's content from
//! those texts, and the caller's thread writes it.

pub mod access;
mod chain;
mod content;
pub mod format1;
pub mod frame;
mod index;
pub mod replay;
mod unroll;

use std::io::{Read, Write};
use std::time::Duration;

use crate::container::{BaseFileId, Checksum, End, Frame, Part, Reader, Start};
use crate::support::clock::{CpuClock, timed};
use crate::support::error::{Result, locate};
use crate::support::memory::Store;
use crate::support::runtime::Runtime;
use crate::support::summary::Summary;
pub use chain::Chain;
use content::ContentWriter;
use frame::Unpacked;
pub use index::{decode_index, visit_index};
pub use unroll::Unroller;

/// About how much memory a frame takes while it is unpacked, apart from its stores.
pub const FRAME_BYTES: usize = 16 << 20;

/// Opens the given base files, and returns a chain that holds their text. The caller supplies this
/// function, because finding and reading such files is the job of a higher module.
pub type OpenBaseFiles = fn(&[BaseFileId], &Runtime) -> Result<Chain>;

/// Writes the content of the archive `input`, and returns its last chain.
pub fn decode_with(
    input: &mut dyn Read,
    output: &mut dyn Write,
    open_base_files: impl Fn(&[BaseFileId], &Runtime) -> Result<Chain>,
    runtime: &Runtime,
) -> Result<(Summary, Chain)> {
    let mut content = ContentWriter::new(output, runtime);
    let (archive_len, chain) = runtime
        .stage("decode", || read_blocks(input, Some(&mut content), open_base_files, runtime))?;
    runtime.progress("decoding", archive_len, content.written)?;
    runtime.report_spill();
    Ok((Summary { content_len: content.written, archive_len }, chain))
}

/// Returns the last chain of the archive `input`. No content is made, so the time follows the
/// archive's size, and only the checks of the blocks are verified.
pub fn load_chain(
    input: &mut dyn Read,
    open_base_files: OpenBaseFiles,
    runtime: &Runtime,
) -> Result<Chain> {
    Ok(runtime.stage("load", || read_blocks(input, None, open_base_files, runtime))?.1)
}

/// A block after [`prepare`].
enum Step {
    Start(Start),
    Frame { texts: Unpacked, layout: Option<Box<frame::Layout>>, checksum: Option<Checksum> },
    Index,
    End(End),
}

/// Where a block lies in the archive, and its check.
#[derive(Clone, Copy)]
struct Extent {
    start: u64,
    end: u64,
    check: u64,
}

/// Does all work on `block` that needs no earlier block, so that a worker can do it ahead.
fn prepare(block: Part<Store<u8>>, makes_content: bool, runtime: &Runtime) -> Result<Step> {
    let memory = &runtime.memory;
    Ok(match block {
        Part::Start(start) => Step::Start(start),
        Part::Frame { offset, payload, version, .. } => {
            let frame = Frame::parse_as(&payload, version)?;
            frame::check_limits(&frame, runtime)?;
            let (texts, layout) = frame::unpack(&frame, memory, || {
                if !makes_content {
                    return Ok((frame::decode_anchors(&frame, offset, memory)?, None));
                }
                let mut layout = frame::Layout::decode(&frame, offset, memory)?;
                Ok((std::mem::take(&mut layout.index.anchors), Some(Box::new(layout))))
            })?;
            Step::Frame { texts, layout, checksum: frame.sizes.checksum }
        }
        Part::Index { payload, content_len } => {
            if makes_content {
                visit_index(&payload, content_len, memory, &mut |_, _| Ok(()))?;
            }
            Step::Index
        }
        Part::End(end) => Step::End(end),
    })
}

/// Goes through the archive, and writes its content if `content` is given. Returns the length of
/// the archive and its last chain.
fn read_blocks(
    input: &mut dyn Read,
    mut content: Option<&mut ContentWriter>,
    open_base_files: impl Fn(&[BaseFileId], &Runtime) -> Result<Chain>,
    runtime: &Runtime,
) -> Result<(u64, Chain)> {
    let makes_content = content.is_some();
    let mut reader = Reader::new(input, &runtime.memory);
    let mut declared = 0;
    let mut failed = false;
    // A failure to read takes its place in the queue, so all that is sound before it is written.
    let jobs = std::iter::from_fn(|| {
        let block = if failed { None } else { reader.next_block().transpose() }?;
        let block = block.and_then(|block| {
            if let Part::Frame { sizes, .. } = block {
                declared += sizes.content_len as u64;
            }
            runtime.check_output(declared).map(|()| block)
        });
        failed = block.is_err();
        let extent = Extent {
            start: reader.block_offset(),
            end: reader.offset(),
            check: reader.last_check(),
        };
        Some(move || (extent, block.and_then(|block| prepare(block, makes_content, runtime))))
    });

    let clock = CpuClock::start();
    let mut storing_time = Duration::ZERO;
    let mut chain = Chain::new(&runtime.memory);
    let mut apply = |step: Step, extent: Extent| {
        match step {
            Step::Start(start) if start.ancestors > 0 => chain.keep(start.ancestors),
            Step::Start(start) => {
                // The old chain is dropped first, so that the two are never held at once.
                chain = Chain::new(&runtime.memory);
                if !start.base_files.is_empty() {
                    chain = open_base_files(&start.base_files, runtime)?;
                }
                chain.version = start.version;
            }
            Step::Frame { texts, layout, checksum } => {
                let text_starts = chain.text_lens();
                timed(&mut storing_time, || chain.extend(texts))?;
                match (&mut content, layout) {
                    (Some(content), Some(layout)) => {
                        content.frame(&layout, checksum, &chain, text_starts, extent.end)?
                    }
                    _ => runtime.progress("loading", extent.end, 0)?,
                }
            }
            Step::Index => {}
            Step::End(end) => {
                if let Some(content) = &mut content {
                    content.end_segment(chain.version, end.checksum)?;
                }
                chain.end_segment(extent.check);
            }
        }
        Ok(())
    };
    runtime.workers.pipeline(|pipeline| {
        let queue = pipeline.queue(runtime.depth(FRAME_BYTES).min(runtime.workers.count()));
        queue.drain(jobs, |(extent, step)| {
            step.and_then(|step| apply(step, extent)).map_err(locate(extent.start))
        })
    })?;
    let serial =
        [("input and output", clock.on_thread() - storing_time), ("storing", storing_time)];
    runtime.detail(&clock.describe(&serial));
    Ok((reader.offset(), chain))
}
