//! Writes one segment from content that is pushed into it.

use std::collections::VecDeque;
use std::io::Write;
use std::time::{Duration, Instant};

use super::frames::{FrameBuilder, PHRASE_BYTES};
use super::front::{BatchState, Front};
use super::index::encode_index;
use super::lanes::MatchSettings;
use super::levels::Level;
use super::pack::{Draft, LaneDraft};
use super::planner::effort;
use crate::backend::Resources;
use crate::container::{
    BaseFileId, Checksum, End, FramePosition, IndexEntry, Opening, Protection, SegmentWriter,
};
use crate::files::ContentSource;
use crate::matching::Usage;
use crate::support::clock::CpuClock;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};
use crate::support::options::Event;
use crate::support::runtime::Runtime;
use crate::support::summary::Summary;
use crate::support::workers::Pending;
use crate::text::Text;
use crate::text::lane::PerLane;

/// Of the text that a segment continues, at least the last so many bytes are indexed whole, and
/// this many more for each byte of its store. The latest genomes are the likeliest relatives of
/// new ones, and the time still follows the archive and not its content.
const MIN_TAIL_LEN: usize = 32 << 20;
const TAIL_PER_STORED_BYTE: usize = 4;
/// A file stays open until the workers have read it, so shorter ones are read at once.
const MIN_LEN_FOR_WORKERS: usize = 1 << 20;
/// Sorting a block takes this many times its size.
const SORT_FACTOR: usize = 7;

/// What a new segment builds on.
pub struct Earlier {
    pub texts: PerLane<Text>,
    /// Where records start in each text.
    pub anchors: PerLane<Store<usize>>,
    /// The last check of the segment that it continues.
    pub link: Option<u64>,
    /// The files that the texts were made of, if it starts a chain on those.
    pub base_files: Vec<BaseFileId>,
    /// Whether all of the texts is worth indexing, however long that takes.
    pub index_all: bool,
}

impl Earlier {
    pub fn nothing(memory: &Memory) -> Self {
        Self {
            texts: PerLane::from_fn(|_| Text::new(memory)),
            anchors: PerLane::from_fn(|_| memory.store()),
            link: None,
            base_files: Vec::new(),
            index_all: false,
        }
    }
}

/// A frame that is being coded, and about what that takes.
struct FrameJob {
    payload: Pending<Result<Vec<u8>>>,
    bytes: usize,
    /// Whether it sorts a long block.
    is_heavy: bool,
    is_last: bool,
}

/// Compresses what it is given to one segment. Without [`SegmentEncoder::finish`] that has no end.
pub struct SegmentEncoder<W> {
    runtime: Runtime,
    settings: MatchSettings,
    front: Front<FrameBuilder>,
    packing: VecDeque<FrameJob>,
    writer: SegmentWriter<W>,
    checksum: Checksum,
    started: Instant,
    clock: CpuClock,
}

impl<W: Write> SegmentEncoder<W> {
    pub fn new(output: W, earlier: Earlier, runtime: &Runtime) -> Result<Self> {
        let Earlier { texts, anchors, link, base_files, index_all } = earlier;
        let level = Level::of(&runtime.options)?.within(&runtime.memory);
        let settings =
            MatchSettings { level, backend: runtime.options.backend, plain_copies: false };
        let tail_lens = PerLane::from_fn(|lane| match index_all {
            true => texts[lane].len(),
            false => MIN_TAIL_LEN + TAIL_PER_STORED_BYTE * texts[lane].footprint(),
        });
        let text_lens = PerLane::from_fn(|lane| texts[lane].len());
        let anchor_counts = PerLane::from_fn(|lane| anchors[lane].len());
        let position = FramePosition { text_lens, anchor_counts, ..FramePosition::default() };
        let protection = Protection::new(runtime.options.protection, &runtime.memory);
        let builder = FrameBuilder::new(text_lens, anchors, level, &runtime.memory);
        let opening = Opening {
            level: level.number.into(),
            tau: level.tau as u64,
            link,
            base_files,
            protection,
            position,
        };
        Ok(Self {
            writer: SegmentWriter::start(output, opening)?,
            runtime: runtime.clone(),
            settings,
            front: Front::new(texts, tail_lens, settings, builder, runtime),
            packing: VecDeque::new(),
            checksum: Checksum::default(),
            started: Instant::now(),
            clock: CpuClock::start(),
        })
    }

    /// Adds all of `input` as one file, and returns its length.
    pub fn add(&mut self, mut input: ContentSource) -> Result<u64> {
        let before = self.front.content_len();
        if let ContentSource::File(file) = &mut input {
            let mut rest = file.pass_over_rest(MIN_LEN_FOR_WORKERS)?;
            while !rest.is_empty() {
                rest.start += self.front.take_from(file, rest.clone())? as u64;
                self.pass_on()?;
            }
        }
        // After that, this only finds the end of the file, or that it has grown.
        while self.front.read_from(&mut input)? > 0 {
            self.pass_on()?;
        }
        self.end_file();
        Ok(self.front.content_len() - before)
    }

    /// Adds `bytes` to the file at hand.
    pub fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        while self.front.read_from(&mut bytes)? > 0 {
            self.pass_on()?;
        }
        Ok(())
    }

    /// Says that what comes next is another file.
    pub fn end_file(&mut self) {
        self.front.end_file();
    }

    /// Ends the frame, so that all content so far is in the output. That costs size.
    pub fn flush(&mut self) -> Result<()> {
        let state = self.drain()?;
        self.front.resume(state);
        self.pass_on()?;
        self.write_frames(|_| true)
    }

    /// Ends the segment, with an index if it is made of `files`, and gives the output back.
    pub fn finish(mut self, files: Option<&[IndexEntry]>) -> Result<(W, Summary)> {
        // The indexes go before the last frames are coded, which keeps the peak of memory low.
        let state = self.drain()?;
        let storing_time = self.report_usage(&state);
        drop(state);
        self.start_packing_all()?;
        if let Some(frame) = self.packing.back_mut() {
            frame.is_last = true;
        }
        let resources = Resources { memory: &self.runtime.memory, zstd_level: 1 };
        let encode = |files| self.runtime.workers.run(|| encode_index(files, resources));
        let index = files.map(encode).transpose()?;
        self.write_frames(|_| true)?;

        let content_len = self.front.content_len();
        let end = End { content_len, checksum: self.checksum.0 };
        let (output, archive_len) = self.writer.finish(index.as_deref(), end)?;
        self.runtime.options.report_progress("compressing", content_len, None, archive_len);
        let time = self.started.elapsed();
        self.runtime.options.report(Event::Finished { stage: "compress", time });
        let serial = [("input and output", self.clock.on_thread()), ("storing", storing_time)];
        self.runtime.detail(&self.clock.describe(&serial));
        self.runtime.report_spill();
        Ok((output, Summary { content_len, archive_len }))
    }

    fn drain(&mut self) -> Result<BatchState<FrameBuilder>> {
        let mut state = self.front.drain()?;
        self.front.yields.extend(state.collector.finish()?);
        Ok(state)
    }

    /// Starts to code the frames that are full, and writes those that are coded.
    fn pass_on(&mut self) -> Result<()> {
        self.start_packing_all()?;
        self.write_frames(|packing| packing[0].payload.is_ready())?;
        self.report_progress()
    }

    fn start_packing_all(&mut self) -> Result<()> {
        let drafts = std::mem::take(&mut self.front.yields);
        drafts.into_iter().try_for_each(|draft| self.start_packing(draft))
    }

    fn start_packing(&mut self, draft: Draft) -> Result<()> {
        let lane_bytes = |lane: &LaneDraft| {
            let factor = if lane.is_sorted() { SORT_FACTOR } else { 2 };
            factor * lane.literals.len()
                + PHRASE_BYTES * (lane.phrases.len() + lane.substitutions.len() / 4)
        };
        let bytes: usize = draft.lanes.0.iter().map(lane_bytes).sum();
        let is_heavy =
            draft.lanes.0.iter().any(|lane| lane.is_sorted() && lane.literals.len() > 4 << 20);
        // A long sort keeps two workers busy.
        let workers = |is_heavy: bool| 1 + usize::from(is_heavy);
        let max_workers = self.runtime.workers.count().max(2);
        let max_bytes = self.runtime.memory.limit() / 4;
        self.write_frames(|packing| {
            let busy: usize = packing.iter().map(|frame| workers(frame.is_heavy)).sum();
            let held: usize = packing.iter().map(|frame| frame.bytes).sum();
            busy + workers(is_heavy) > max_workers || held + bytes > max_bytes
        })?;

        self.checksum = self.checksum.then(draft.checksum, draft.content_len as u64);
        let MatchSettings { level, backend, .. } = self.settings;
        let memory = self.runtime.memory.clone();
        let payload = self.runtime.workers.spawn(move || {
            let resources = Resources { memory: &memory, zstd_level: level.zstd_level };
            draft.pack(effort(level, backend), resources)
        });
        self.packing.push_back(FrameJob { payload, bytes, is_heavy, is_last: false });
        Ok(())
    }

    /// Waits for the oldest frame and writes it, for as long as there is one and it `is_due`.
    fn write_frames(&mut self, is_due: impl Fn(&VecDeque<FrameJob>) -> bool) -> Result<()> {
        while !self.packing.is_empty() && is_due(&self.packing) {
            let frame = self.packing.pop_front().expect("there is one");
            self.writer.frame(&frame.payload.wait()?, frame.is_last)?;
            self.report_progress()?;
        }
        Ok(())
    }

    fn report_progress(&self) -> Result<()> {
        self.runtime.progress("compressing", self.front.content_len(), self.writer.written())
    }

    /// Tells what the matchers have taken, and returns the time of the batches' serial steps.
    fn report_usage(&self, state: &BatchState<FrameBuilder>) -> Duration {
        let usages: Vec<_> = state.lanes.iter().map(|lane| lane.matcher().usage()).collect();
        let mib =
            |part: fn(&Usage) -> usize| usages.iter().map(part).sum::<usize>().div_ceil(1 << 20);
        self.runtime.detail(&format!(
            "{} MiB of earlier text, {} MiB of far index, {} MiB of gap index",
            mib(|usage| usage.store_bytes),
            mib(|usage| usage.ladder_bytes),
            mib(|usage| usage.gap_index_bytes),
        ));
        state.collecting_time + usages.iter().map(|usage| usage.storing_time).sum::<Duration>()
    }
}
