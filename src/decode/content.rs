//! Joins the content of each frame from the chain's texts, checks it and writes it.

use std::io::Write;
use std::sync::Mutex;

use super::chain::Chain;
use super::format1::{self, SegmentHash};
use super::frame::Layout;
use crate::container::Checksum;
use crate::support::error::{Result, ensure};
use crate::support::runtime::Runtime;
use crate::support::version::Version;
use crate::support::workers::Relay;
use crate::text::lane::{Lane, PerLane};

/// About how much memory the content of one section takes.
const SECTION_BYTES: usize = 2 << 20;

const MISMATCH: &str = "the content fails its checksum";

/// Writes the content of an archive frame by frame, and verifies its checksums.
pub struct ContentWriter<'a> {
    runtime: &'a Runtime,
    output: &'a mut dyn Write,
    /// The hash of the current segment so far, which only format 1 uses.
    hasher: SegmentHash,
    /// The checksum of the current segment so far, which only format 2 uses.
    checksum: Checksum,
    /// The bytes of content that have been written, of all segments.
    pub written: u64,
    /// Buffers whose content has been written. Using them again saves mapping new pages.
    spare: Mutex<Vec<Vec<u8>>>,
}

/// The content of a section, which is the first `len` bytes of `buffer`.
struct Joined {
    buffer: Vec<u8>,
    len: usize,
    checksum: Checksum,
}

impl<'a> ContentWriter<'a> {
    pub fn new(output: &'a mut dyn Write, runtime: &'a Runtime) -> Self {
        let checksum = Checksum::default();
        Self {
            runtime,
            output,
            hasher: SegmentHash::default(),
            checksum,
            written: 0,
            spare: Mutex::default(),
        }
    }

    /// Writes the content of a frame whose texts start at `text_starts` in `chain`. A frame of
    /// format 2 states the `checksum` that it must have. `read` is how much of the archive has been
    /// read, for the report of progress.
    pub fn frame(
        &mut self,
        layout: &Layout,
        checksum: Option<Checksum>,
        chain: &Chain,
        text_starts: PerLane<usize>,
        read: u64,
    ) -> Result<()> {
        let spare = || self.spare.lock().expect("no worker panicked");
        let read_text = |lane: Lane, at, out: &mut [u8]| {
            chain.texts[lane].read(text_starts[lane] + at, out);
            Ok(())
        };
        let mut hasher = Relay::new(std::mem::take(&mut self.hasher));
        let jobs = layout.index.sections.iter().map(|section| {
            // The hash of format 1 cannot be combined, so its sections take turns.
            let turn = checksum.is_none().then(|| hasher.next_turn());
            move || {
                let len = section.content_len;
                let mut buffer = spare().pop().unwrap_or_default();
                buffer.resize(len.max(buffer.len()), 0);
                let content = &mut buffer[..len];
                let joined = layout.view().join(section, content, read_text);
                let mut checksum = Checksum::default();
                match turn {
                    Some(turn) => turn.take(|hasher| hasher.update(content)),
                    None => checksum = Checksum::of(content),
                }
                joined.map(|()| Joined { buffer, len, checksum })
            }
        });
        let longest = layout.index.sections.iter().map(|section| section.content_len).max();
        let depth = self.runtime.depth(SECTION_BYTES.max(longest.unwrap_or(0)));
        let mut found = Checksum::default();
        let mut content_len = 0;
        self.runtime.workers.pipeline(|pipeline| {
            pipeline.queue(depth).drain(jobs, |joined| {
                let Joined { buffer, len, checksum } = joined?;
                self.output.write_all(&buffer[..len])?;
                spare().push(buffer);
                found = found.then(checksum, len as u64);
                content_len += len as u64;
                self.runtime.progress("decoding", read, self.written + content_len)
            })
        })?;
        self.written += content_len;
        self.hasher = hasher.finish();
        self.checksum = self.checksum.then(found, content_len);
        ensure(checksum.is_none_or(|stated| stated == found), MISMATCH)
    }

    /// Checks the content of the segment that ends here against the `stated` checksum.
    pub fn end_segment(&mut self, version: Version, stated: u64) -> Result<()> {
        let hash = std::mem::take(&mut self.hasher).finish();
        let checksum = std::mem::take(&mut self.checksum);
        let found = if format1::has_segment_hash(version) { hash } else { checksum.0 };
        ensure(found == stated, MISMATCH)?;
        Ok(self.output.flush()?)
    }
}
