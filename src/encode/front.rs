//! The front of the pipeline: content goes in, and parsed chunks come out, in order.
//!
//! The caller's thread cuts the content. Each chunk is read and split as a job of its own. A
//! *batch* of chunks then goes through the matchers as one job, which works in parallel within,
//! while the next batch is read and split. The size of a batch follows the threads and the memory,
//! and never changes the result.

use std::collections::VecDeque;
use std::io::{ErrorKind, Read};
use std::ops::Range;
use std::time::Duration;

use super::intake::Intake;
use super::lanes::{Chunk, LaneMatcher, MatchSettings, Parsed, parse_batch};
use crate::files::InputFile;
use crate::formats::Split;
use crate::support::clock::timed;
use crate::support::error::{Error, Result};
use crate::support::runtime::Runtime;
use crate::support::workers::Pending;
use crate::text::Text;
use crate::text::lane::{Lane, PerLane};

/// With this many chunks for each thread, few threads wait at the end of a batch's steps.
const CHUNKS_PER_THREAD: usize = 4;
/// The share of the memory bound that a batch may take. Two are under way, with their posts.
const BATCH_SHARE: usize = 24;

/// Takes the parsed chunks in order, within the job of their batch.
pub trait Collector: Send + 'static {
    /// What it hands on now and then, to the caller's thread.
    type Yield: Send;

    fn add(
        &mut self,
        chunk: &Chunk,
        parsed: PerLane<Option<Parsed>>,
        yields: &mut Vec<Self::Yield>,
    ) -> Result<()>;
}

/// What passes from the job of one batch to that of the next.
pub struct BatchState<C: Collector> {
    pub lanes: Vec<LaneMatcher>,
    pub collector: C,
    pub collecting_time: Duration,
    yields: Vec<C::Yield>,
    spare_splits: Vec<Split>,
}

/// It gives its chunk, and the buffer of its content back.
type SplitJob = Pending<Result<(Chunk, Vec<u8>)>>;

pub struct Front<C: Collector> {
    runtime: Runtime,
    settings: MatchSettings,
    intake: Intake,
    splitting: VecDeque<SplitJob>,
    batch: Vec<Chunk>,
    /// The job that holds the batch state. It is missing after a failure.
    matching: Option<Pending<Result<BatchState<C>>>>,
    /// For the caller to take.
    pub yields: Vec<C::Yield>,
    // Buffers that are used again have no page faults.
    spare_buffers: Vec<Vec<u8>>,
    spare_splits: Vec<Split>,
}

impl<C: Collector> Front<C> {
    /// Starts behind the `earlier` texts, of which the last `tail_lens` bytes are indexed whole.
    pub fn new(
        earlier: PerLane<Text>,
        tail_lens: PerLane<usize>,
        settings: MatchSettings,
        collector: C,
        runtime: &Runtime,
    ) -> Self {
        let memory = runtime.memory.clone();
        let start = move || {
            let matcher =
                |(lane, text)| LaneMatcher::new(lane, text, tail_lens[lane], settings, &memory);
            let lanes = Lane::ALL.into_iter().zip(earlier.0).map(matcher).collect::<Result<_>>()?;
            Ok(BatchState {
                lanes,
                collector,
                collecting_time: Duration::ZERO,
                yields: Vec::new(),
                spare_splits: Vec::new(),
            })
        };
        Self {
            runtime: runtime.clone(),
            settings,
            intake: Intake::new(runtime.options.format, &runtime.memory),
            splitting: VecDeque::new(),
            batch: Vec::new(),
            matching: Some(runtime.workers.spawn(start)),
            yields: Vec::new(),
            spare_buffers: Vec::new(),
            spare_splits: Vec::new(),
        }
    }

    /// All content so far.
    pub fn content_len(&self) -> u64 {
        self.intake.len() as u64
    }

    /// Reads once from `input`, and returns how much came. 0 is its end.
    pub fn read_from(&mut self, input: &mut dyn Read) -> Result<usize> {
        let len = loop {
            match input.read(self.intake.room()) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {
                    self.runtime.options.check_cancelled()?
                }
                outcome => break outcome?,
            }
        };
        self.intake.fill(len);
        self.start_chunks(false)?;
        Ok(len)
    }

    /// Takes the start of `range` of `file`, which the workers will read. Returns its length.
    pub fn take_from(&mut self, file: &InputFile, range: Range<u64>) -> Result<usize> {
        let len = self.intake.fill_later(file, range);
        self.start_chunks(false)?;
        Ok(len)
    }

    pub fn end_file(&mut self) {
        self.intake.end_file();
    }

    /// Parses all content so far, and gives the state. [`Front::resume`] takes it back.
    pub fn drain(&mut self) -> Result<BatchState<C>> {
        self.start_chunks(true)?;
        self.gather_chunks(0)?;
        self.start_batch()?;
        self.take_state()
    }

    pub fn resume(&mut self, state: BatchState<C>) {
        self.matching = Some(self.runtime.workers.spawn(|| Ok(state)));
    }

    fn start_chunks(&mut self, at_end: bool) -> Result<()> {
        while let Some(mut raw) =
            self.intake.next_chunk(at_end, || self.spare_buffers.pop().unwrap_or_default())?
        {
            self.runtime.options.check_cancelled()?;
            let split = self.spare_splits.pop().unwrap_or_default();
            let level = self.settings.level;
            // A long chunk counts as several.
            let depth = self.runtime.depth(3 * raw.len().max(self.intake.step));
            let job = move || {
                raw.complete()?;
                Ok((Chunk::new(&raw, split, level), raw.buffer))
            };
            self.splitting.push_back(self.runtime.workers.spawn(job));
            self.gather_chunks(depth)?;
        }
        Ok(())
    }

    /// Waits until at most `depth` chunks are being split, and starts the batches that fill up.
    fn gather_chunks(&mut self, depth: usize) -> Result<()> {
        let for_threads = CHUNKS_PER_THREAD * self.runtime.workers.count() * self.intake.step;
        let batch_len = for_threads.min(self.runtime.memory.limit() / BATCH_SHARE);
        while self.splitting.len() > depth {
            let (chunk, buffer) = self.splitting.pop_front().expect("there are some").wait()?;
            self.spare_buffers.push(buffer);
            self.batch.push(chunk);
            let gathered: usize = self.batch.iter().map(|chunk| chunk.content_len).sum();
            if gathered + self.intake.step / 2 > batch_len {
                self.start_batch()?;
            }
        }
        Ok(())
    }

    fn start_batch(&mut self) -> Result<()> {
        let mut state = self.take_state()?;
        let mut chunks = std::mem::take(&mut self.batch);
        let job = move || {
            let parsed = parse_batch(&mut state.lanes, &mut chunks)?;
            for (chunk, parsed) in chunks.into_iter().zip(parsed) {
                timed(&mut state.collecting_time, || {
                    state.collector.add(&chunk, parsed, &mut state.yields)
                })?;
                state.spare_splits.push(chunk.split);
            }
            Ok(state)
        };
        self.matching = Some(self.runtime.workers.spawn(job));
        Ok(())
    }

    fn take_state(&mut self) -> Result<BatchState<C>> {
        let failed = || Error::Invalid("the compression has failed before".into());
        let mut state = self.matching.take().ok_or_else(failed)?.wait()?;
        self.yields.append(&mut state.yields);
        self.spare_splits.append(&mut state.spare_splits);
        Ok(state)
    }
}
