//! Decodes each part of a frame when it is first wanted, and keeps it.
//!
//! The parts are the layout, the anchors, and the phrases and the literals of each lane. An *anchor*
//! is the position in a lane's text at which a record starts. A frame is known by its *number*,
//! which is its index in the catalog.

use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};

use super::allowance::Allowance;
use super::cancel::flag_of_thread;
use super::catalog::Catalog;
use super::fetch::{Fetcher, Stretch};
use super::medium::Medium;
use super::phrases::PhraseTable;
use super::stops::Stops;
use crate::container::{Frame, is_layout_stream};
use crate::decode::frame::{self, Layout};
use crate::decode::{Chain, FRAME_BYTES, OpenBaseFiles, format1};
use crate::formats::ANCHOR_STREAMS;
use crate::support::error::{Error, Result, locate};
use crate::support::memory::{Memory, Store};
use crate::support::runtime::Runtime;
use crate::support::workers::Workers;
use crate::text::Text;
use crate::text::lane::{Lane, PerLane};

/// Decoding a token counts as much work as decoding this many bytes of a stream.
const WORK_PER_TOKEN: usize = 8;
/// A frame of at most this length is read whole, whichever part of it is wanted.
const SMALL_FRAME_LEN: u64 = 32 << 10;

/// A value that is made when it is first wanted, and takes little room until then.
type Lazy<T> = OnceLock<Box<T>>;

/// The value of `lazy`, which is made now if it is missing.
///
/// Unlike `OnceLock::get_or_init`, this never waits while another thread makes the value. That
/// thread may need the workers, so a worker that waited for it could cause a deadlock.
pub fn get_or_make<T>(lazy: &Lazy<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match lazy.get() {
        Some(value) => Ok(value),
        None => make().map(|value| &**lazy.get_or_init(|| Box::new(value))),
    }
}

/// Whether the anchors of a frame of format 2 need the stream of this number.
pub fn gives_anchors(stream: u8) -> bool {
    ANCHOR_STREAMS.contains(&stream.into())
}

/// What is kept of one lane of a frame.
#[derive(Default)]
pub struct LaneCache {
    pub phrases: Lazy<PhraseTable>,
    /// The phrases of only a beginning of the text, if one short read has needed no more.
    pub first_phrases: Lazy<PhraseTable>,
    pub literals: Lazy<Store<u8>>,
    /// Where the frame's text starts in [`ChainCache::texts`]. It is set when the frame is
    /// balanced, and all reads of the frame go there from then on.
    pub balanced_at: OnceLock<usize>,
}

impl LaneCache {
    /// The phrases, if those are kept that reach up to `end` in the text of the lineage.
    pub fn phrases_up_to(&self, end: usize) -> Option<&PhraseTable> {
        let first = || self.first_phrases.get().filter(|first| first.text_end() >= end);
        self.phrases.get().or_else(first).map(Box::as_ref)
    }
}

/// What is kept of one frame.
#[derive(Default)]
struct FrameCache {
    /// The numbers of the streams that have been charged to the allowance, once the frame has first
    /// been read.
    charged_streams: Mutex<Option<Vec<u8>>>,
    layout: Lazy<Layout>,
    stops: Lazy<Stops>,
    /// The frame's own anchors, counted from the start of its text.
    anchors: Lazy<PerLane<Store<usize>>>,
    /// In format 1, the number of anchors in the earlier frames of its lineage. It is set when the
    /// layouts of those and of this frame are kept.
    counted_anchors_before: OnceLock<usize>,
    lanes: PerLane<LaneCache>,
}

/// What the frames of one chain share. A chain is a segment that continues no other, together with
/// all segments that descend from it.
pub struct ChainCache {
    /// The length of the text of the chain's base files. Each lineage starts with that text.
    pub base_file_lens: PerLane<usize>,
    /// Where records start in the text of the base files.
    pub base_file_anchors: PerLane<Store<usize>>,
    /// The text of the base files, and then that of the balanced frames in the order in which they
    /// were added.
    pub texts: PerLane<RwLock<Text>>,
    /// The steps that all reads have spent on following phrases so far.
    pub steps: PerLane<AtomicUsize>,
}

/// An archive that is open for random access, with all that has been decoded of it.
pub struct Frames {
    pub medium: Medium,
    pub catalog: Catalog,
    pub allowance: Allowance,
    fetcher: Fetcher,
    /// Is called when a chain that has base files is first read.
    open_base_files: OpenBaseFiles,
    /// The caller's runtime without its limit on the output. The allowance enforces that limit
    /// instead.
    runtime: Runtime,
    /// The id of the process that started the workers, and the workers. Both are replaced after a
    /// fork.
    workers: Mutex<(u32, Workers)>,
    /// One cache for each frame of the catalog.
    frames: Vec<FrameCache>,
    /// One cache for each chain of the catalog.
    chains: Vec<Lazy<ChainCache>>,
}

impl Frames {
    /// Reads the catalog of the archive in `medium`, and decodes no frame yet. Content that has no
    /// stored name is named after `path`.
    pub fn open(
        medium: Medium,
        path: &Path,
        open_base_files: OpenBaseFiles,
        runtime: &Runtime,
    ) -> Result<Self> {
        let allowance = Allowance::new(medium.len()?, runtime);
        let catalog = Catalog::read(&medium, path, &allowance, &runtime.memory)?;
        let mut runtime = runtime.clone();
        runtime.options.max_output = None;
        Ok(Self {
            medium,
            allowance,
            fetcher: Fetcher::default(),
            open_base_files,
            workers: Mutex::new((std::process::id(), runtime.workers.clone())),
            runtime,
            frames: catalog.frames.iter().map(|_| FrameCache::default()).collect(),
            chains: catalog.base_files.iter().map(|_| Lazy::new()).collect(),
            catalog,
        })
    }

    pub fn memory(&self) -> &Memory {
        &self.runtime.memory
    }

    pub fn check_cancelled(&self) -> Result<()> {
        if flag_of_thread().is_some_and(|flag| flag.load(Relaxed)) {
            return Err(Error::Cancelled);
        }
        self.runtime.options.check_cancelled()
    }

    /// The workers of this process. Threads do not survive a fork, so a child process starts its
    /// own.
    pub fn workers(&self) -> Result<Workers> {
        let mut current = self.workers.lock().unwrap_or_else(PoisonError::into_inner);
        if current.0 != std::process::id() {
            let started = (std::process::id(), Workers::new(current.1.count())?);
            // Dropping the parent's workers would try to wake threads that do not exist here.
            std::mem::forget(std::mem::replace(&mut *current, started));
        }
        Ok(current.1.clone())
    }

    /// The runtime for a pass over the whole archive or over a base file.
    pub fn runtime(&self) -> Result<Runtime> {
        let mut runtime = Runtime { workers: self.workers()?, ..self.runtime.clone() };
        runtime.options.cancel_flag = flag_of_thread().or(runtime.options.cancel_flag);
        Ok(runtime)
    }

    /// How many frames are decoded at once.
    pub fn width(&self) -> usize {
        self.runtime.depth(FRAME_BYTES).clamp(1, self.runtime.workers.count())
    }

    /// Runs `job` on each of `items` in parallel, and hands the results to `consume` in order.
    pub fn in_parallel<I: Send, T: Send>(
        &self,
        items: impl IntoIterator<Item = I>,
        job: impl Fn(I) -> Result<T> + Sync,
        mut consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        let job = &job;
        let jobs = items.into_iter().map(|item| move || job(item));
        self.workers()?.pipeline(|pipeline| {
            let queue = pipeline.queue(self.runtime.depth(FRAME_BYTES));
            queue.drain(jobs, |result| self.check_cancelled().and(result).and_then(&mut consume))
        })
    }

    /// What has been decoded so far of `lane` of the frame `number`.
    pub fn lane(&self, number: usize, lane: Lane) -> &LaneCache {
        &self.frames[number].lanes[lane]
    }

    /// The cache of the chain that the frame `number` belongs to.
    ///
    /// The first call for a chain opens its base files, which needs the workers. So that call must
    /// not come from a worker.
    pub fn chain(&self, number: usize) -> Result<&ChainCache> {
        let chain = self.catalog.frames[number].chain;
        get_or_make(&self.chains[chain], || {
            let start = match &self.catalog.base_files[chain][..] {
                [] => Chain::new(self.memory()),
                ids => (self.open_base_files)(ids, &self.runtime()?)?,
            };
            Ok(ChainCache {
                base_file_lens: start.text_lens(),
                base_file_anchors: start.anchors,
                texts: PerLane(start.texts.0.map(RwLock::new)),
                steps: PerLane::default(),
            })
        })
    }

    /// The range that the frame `number` takes in the text of its lineage.
    pub fn text_of(&self, number: usize, lane: Lane, chain: &ChainCache) -> Range<usize> {
        let entry = &self.catalog.frames[number];
        let start = chain.base_file_lens[lane] + entry.text_before[lane];
        start..start + entry.sizes.lanes[lane].text_len
    }

    /// Reads and verifies those streams of the frame `number` that are `wanted`, and has a worker
    /// call `decode` on a frame that has them. It may have other streams too.
    pub fn with_streams<T: Send>(
        &self,
        number: usize,
        wanted: impl Fn(u8) -> bool + Sync,
        decode: impl FnOnce(&Frame) -> Result<T> + Send,
    ) -> Result<T> {
        let entry = &self.catalog.frames[number];
        let decoded = self.workers()?.run(|| {
            let places = entry.location.parts_with(&wanted);
            let stretches = self.fetch(number, &places)?;
            let bytes_at = |place| stretches.iter().find_map(|stretch| stretch.get(place));
            let parts: Vec<_> = places
                .iter()
                .map(|(index, place)| (*index, bytes_at(place).expect("it has been fetched")))
                .collect();
            let parsed = entry.location.parse(entry.version, entry.sizes, &parts);
            let frame = parsed.inspect_err(|_| self.fetcher.forget())?;
            frame::check_limits(&frame, &self.runtime)?;
            self.charge(number, &frame)?;
            decode(&frame)
        });
        decoded.map_err(self.locate(number))
    }

    /// Reads the given `parts` of the frame `number`, or all of it if it is small.
    pub(super) fn fetch(
        &self,
        number: usize,
        parts: &[(usize, Range<u64>)],
    ) -> Result<Vec<Arc<Stretch>>> {
        let payload = self.catalog.frames[number].location.payload();
        if payload.end - payload.start <= SMALL_FRAME_LEN {
            return self.fetcher.fetch(&self.medium, std::iter::once(payload), self.memory());
        }
        let places = parts.iter().map(|(_, place)| place.clone());
        self.fetcher.fetch(&self.medium, places, self.memory())
    }

    /// Charges the allowance for decoding `frame`, which has some streams of the frame `number`.
    /// Each stream is charged once, however often it is decoded.
    fn charge(&self, number: usize, frame: &Frame) -> Result<()> {
        let charged = &self.frames[number].charged_streams;
        let mut charged = charged.lock().unwrap_or_else(PoisonError::into_inner);
        let events = frame.sizes.token_count + frame.sizes.substitution_count();
        let for_tokens = if charged.is_none() { WORK_PER_TOKEN * events } else { 0 };
        let mut streams = charged.clone().unwrap_or_default();
        let mut for_streams = 0;
        for (stream, blob) in frame.blobs() {
            if !streams.contains(&stream) {
                streams.push(stream);
                for_streams += blob.len;
            }
        }
        if for_tokens + for_streams > 0 {
            self.allowance.work.spend(for_tokens + for_streams)?;
        }
        *charged = Some(streams);
        Ok(())
    }

    /// Returns a function that adds the archive offset of the frame `number` to a report of damage.
    pub fn locate(&self, number: usize) -> impl Fn(Error) -> Error {
        locate(self.catalog.frames[number].location.block_offset())
    }

    /// The layout of the frame `number`. Decoding it gives the frame's anchors as well.
    pub fn layout(&self, number: usize) -> Result<&Layout> {
        get_or_make(&self.frames[number].layout, || {
            let offset = self.catalog.frames[number].segment_offset;
            let decode = |frame: &Frame| Layout::decode(frame, offset, self.memory());
            let mut layout = self.with_streams(number, is_layout_stream, decode)?;
            let anchors = std::mem::take(&mut layout.index.anchors);
            get_or_make(&self.frames[number].anchors, || self.stored(anchors))?;
            self.allowance.hold("the table of frames", size_of_val(&layout.index.sections[..]))?;
            Ok(layout)
        })
    }

    /// The stops within the layout of the frame `number`.
    pub fn stops(&self, number: usize) -> Result<&Stops> {
        get_or_make(&self.frames[number].stops, || Ok(Stops::new(self.layout(number)?)))
    }

    /// Decodes in parallel those layouts of the frames `numbers` that are not kept yet.
    pub fn prepare_layouts(&self, numbers: impl IntoIterator<Item = usize>) -> Result<()> {
        let missing =
            numbers.into_iter().filter(|&number| self.frames[number].layout.get().is_none());
        let mut missing = missing.peekable();
        if missing.peek().is_none() {
            return Ok(());
        }
        self.in_parallel(missing, |number| self.layout(number).map(drop), Ok)
    }

    /// Makes sure that the lengths and the anchor counts of the lineage of the frame `number` are
    /// known and checked, since its phrases depend on them. Only format 1 needs any work for that.
    pub fn prepare_lineage(&self, number: usize) -> Result<()> {
        if !format1::needs_whole_layout(self.catalog.frames[number].version) {
            return Ok(());
        }
        let is_uncounted = |&at: &usize| self.frames[at].counted_anchors_before.get().is_none();
        let uncounted: Vec<_> = self.catalog.lineage_of(number).take_while(is_uncounted).collect();
        self.prepare_layouts(uncounted.iter().copied())?;
        for at in uncounted.into_iter().rev() {
            let count = self.catalog.frames[at].previous.map_or(0, |previous| {
                let own = self.kept_anchors(previous, Lane::Bases).expect("its layout is kept");
                self.anchors_before(previous, Lane::Bases) + own.len()
            });
            self.frames[at].counted_anchors_before.get_or_init(|| count);
        }
        Ok(())
    }

    /// The number of anchors in the earlier frames of the lineage of the frame `number`. That
    /// lineage must have been prepared.
    pub fn anchors_before(&self, number: usize, lane: Lane) -> usize {
        let counted = self.frames[number].counted_anchors_before.get();
        let stated = self.catalog.frames[number].anchors_before[lane];
        counted.filter(|_| lane == Lane::Bases).copied().unwrap_or(stated)
    }

    /// The anchors of the frame `number`, counted from the start of its text, if they are kept.
    pub fn kept_anchors(&self, number: usize, lane: Lane) -> Option<&[usize]> {
        Some(&self.frames[number].anchors.get()?[lane])
    }

    /// Makes sure that the anchors of the frame `number` are kept.
    pub fn keep_anchors(&self, number: usize) -> Result<()> {
        self.with_streams(number, gives_anchors, |frame| self.anchors(number, frame).map(drop))
    }

    /// The anchors of the frame `number`. Unless they are kept, `frame` must have the streams that
    /// give them.
    pub(super) fn anchors(&self, number: usize, frame: &Frame) -> Result<&PerLane<Store<usize>>> {
        let offset = self.catalog.frames[number].segment_offset;
        let make = || self.stored(frame::decode_anchors(frame, offset, self.memory())?);
        get_or_make(&self.frames[number].anchors, make)
    }

    /// Moves `anchors` into stores, which count against the memory bound and can spill to disk.
    fn stored(&self, anchors: PerLane<Vec<usize>>) -> Result<PerLane<Store<usize>>> {
        let mut stores = PerLane::from_fn(|_| self.memory().store());
        Lane::ALL.into_iter().try_for_each(|lane| stores[lane].extend(&anchors[lane]))?;
        Ok(stores)
    }
}
