//! What reading may cost beside its answer, so that a small archive cannot ask for much.
//!
//! A short answer may need streams that are far longer than itself. So under a limit on the output,
//! the bytes that are decoded or searched are bounded too: by that limit and the archive's length.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use crate::support::error::{Error, Result};
use crate::support::memory::Memory;
use crate::support::runtime::Runtime;

/// This much work takes too little time to be worth refusing.
const FREE_WORK: u64 = 16 << 20;
/// No layout is longer than this many times its content.
const WORK_PER_OUTPUT_BYTE: u64 = 8;
/// The streams of real archives shrink by far less.
const WORK_PER_ARCHIVE_BYTE: u64 = 256;
/// Tables on the heap may take one part in this many of the memory bound.
const TABLE_SHARE: usize = 2;

/// Counts bytes of work.
pub struct WorkMeter {
    max_output: Option<u64>,
    allowed: u64,
    spent: AtomicU64,
}

impl WorkMeter {
    pub fn spend(&self, bytes: usize) -> Result<()> {
        let Some(limit) = self.max_output else { return Ok(()) };
        let spent = self.spent.fetch_add(bytes as u64, Relaxed).saturating_add(bytes as u64);
        if spent > self.allowed { Err(Error::OutputLimit(limit)) } else { Ok(()) }
    }

    /// A meter with the same bound, for work whose result is not kept.
    pub fn anew(&self) -> Self {
        Self { spent: AtomicU64::new(0), ..*self }
    }
}

pub struct Allowance {
    /// For what is decoded once and then kept.
    pub work: WorkMeter,
    table_bytes: AtomicUsize,
    memory: Memory,
}

impl Allowance {
    pub fn new(archive_len: u64, runtime: &Runtime) -> Self {
        let max_output = runtime.options.max_output;
        let for_output = max_output.unwrap_or(0).saturating_mul(WORK_PER_OUTPUT_BYTE);
        let for_archive = archive_len.saturating_mul(WORK_PER_ARCHIVE_BYTE);
        let allowed = FREE_WORK.saturating_add(for_output).saturating_add(for_archive);
        Self {
            work: WorkMeter { max_output, allowed, spent: AtomicU64::new(0) },
            table_bytes: AtomicUsize::new(0),
            memory: runtime.memory.clone(),
        }
    }

    /// Fails unless `bytes` more of a table that cannot spill fit the bound.
    pub fn check_room(&self, what: &'static str, bytes: usize) -> Result<()> {
        let needed = TABLE_SHARE.saturating_mul(self.table_bytes.load(Relaxed) + bytes);
        if needed > self.memory.limit() {
            return Err(Error::MemoryLimit { what, needed: needed as u64 });
        }
        Ok(())
    }

    /// Counts `bytes` of such a table for as long as the archive is open.
    pub fn hold(&self, what: &'static str, bytes: usize) -> Result<()> {
        self.check_room(what, bytes)?;
        self.table_bytes.fetch_add(bytes, Relaxed);
        self.memory.set_aside(bytes);
        Ok(())
    }
}
