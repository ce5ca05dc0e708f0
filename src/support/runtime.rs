//! What one operation runs with: its options, its threads and its memory.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use crate::support::error::{Error, Result};
use crate::support::memory::{self, Memory};
use crate::support::options::{Event, Options};
use crate::support::workers::Workers;

/// Below this, the fixed buffers alone would break the bound.
const MIN_MEMORY: u64 = 32 << 20;
/// Each thread takes a stack and buffers of its own.
const MEMORY_PER_THREAD: usize = 20 << 20;

/// Clones share the threads and the memory.
#[derive(Clone)]
pub struct Runtime {
    pub options: Options,
    pub workers: Workers,
    pub memory: Memory,
    /// The base files that are pipes and have been read.
    pub drained_pipes: Arc<Mutex<HashSet<PathBuf>>>,
}

impl Runtime {
    /// Spills go to `output_dir`, unless the options name a folder.
    pub fn new(options: &Options, output_dir: Option<&Path>) -> Result<Self> {
        let limit = match options.memory {
            Some(..MIN_MEMORY) => {
                return Err(Error::Invalid("the memory bound must be at least 32 MiB".into()));
            }
            Some(limit) => limit,
            None => memory::available().max(MIN_MEMORY),
        } as usize;
        let spill_dir = options
            .temp_dir
            .as_deref()
            .or(output_dir)
            .map_or_else(std::env::temp_dir, Path::to_owned);
        let threads = match options.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        };
        let workers = Workers::new(threads.min(limit / MEMORY_PER_THREAD).max(1))?;
        let memory = Memory::new(limit, spill_dir, workers.count());
        Ok(Self { options: options.clone(), workers, memory, drained_pipes: Arc::default() })
    }

    /// How many jobs of about `job_bytes` each should be under way at once.
    pub fn depth(&self, job_bytes: usize) -> usize {
        (2 * self.workers.count()).min(self.memory.limit() / 8 / job_bytes)
    }

    /// Runs `work`, and reports its time.
    pub fn stage<T>(&self, stage: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let start = Instant::now();
        let result = work()?;
        self.options.report(Event::Finished { stage, time: start.elapsed() });
        Ok(result)
    }

    /// Reports the bytes that the operation has taken in and put out, and fails if it is cancelled.
    pub fn progress(&self, stage: &str, read: u64, written: u64) -> Result<()> {
        self.options.report_progress(stage, read, None, written);
        self.options.check_cancelled()
    }

    pub fn detail(&self, text: &str) {
        self.options.report(Event::Detail(text));
    }

    pub fn report_spill(&self) {
        if self.memory.has_spilled() {
            let mib = self.memory.spilled_bytes().div_ceil(1 << 20);
            self.detail(&format!("memory was short, so {mib} MiB spilled to temporary files"));
        }
    }

    /// Fails if content of `len` bytes is more than the caller allows.
    pub fn check_output(&self, len: u64) -> Result<()> {
        match self.options.max_output {
            Some(limit) if len > limit => Err(Error::OutputLimit(limit)),
            _ => Ok(()),
        }
    }
}
