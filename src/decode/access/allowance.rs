//! Bounds what a read may cost apart from its answer, so that a small archive cannot ask for much.
//!
//! A short answer may need streams that are far longer than itself. So if the caller limits the
//! output, the bytes that are decoded or searched are bounded too. That bound grows with the limit
//! and with the length of the archive.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use crate::support::error::{Error, Result};
use crate::support::memory::Memory;
use crate::support::runtime::Runtime;

/// This much work takes too little time to be worth refusing.
const FREE_WORK: u64 = 16 << 20;
/// The bytes of work that each byte of the output limit allows. No layout is longer than this many
/// times its content.
const WORK_PER_OUTPUT_BYTE: u64 = 8;
/// The bytes of work that each byte of the archive allows. The streams of real archives expand by
/// far less.
const WORK_PER_ARCHIVE_BYTE: u64 = 256;
/// Tables on the heap may take one part in this many of the memory bound.
const TABLE_SHARE: usize = 2;
/// Those that only save time are made while all tables take at most one part in this many.
const SPARE_SHARE: usize = 8;

/// Counts the bytes that are decoded or searched, and refuses to go beyond a bound.
pub struct WorkMeter {
    /// The caller's limit on the output. Without one, nothing is counted.
    max_output: Option<u64>,
    /// The most bytes of work that may be spent.
    allowed: u64,
    /// The bytes of work so far, by all threads.
    spent: AtomicU64,
}

impl WorkMeter {
    /// Counts `bytes` of work, and fails if the bound is then exceeded.
    pub fn spend(&self, bytes: usize) -> Result<()> {
        let Some(limit) = self.max_output else { return Ok(()) };
        let spent = self.spent.fetch_add(bytes as u64, Relaxed).saturating_add(bytes as u64);
        if spent > self.allowed { Err(Error::OutputLimit(limit)) } else { Ok(()) }
    }

    /// A meter with the same bound that starts at zero. It is for work whose result is not kept,
    /// which would otherwise add up over many requests.
    pub fn anew(&self) -> Self {
        Self { spent: AtomicU64::new(0), ..*self }
    }
}

/// The bounds on work and on memory of one open archive.
pub struct Allowance {
    /// Counts the work on what is decoded once and then kept.
    pub work: WorkMeter,
    /// The bytes that [`Allowance::hold`] has counted so far.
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

    /// Fails unless the memory bound has room for `bytes` more of a table that cannot spill to
    /// disk. The error calls the table `what`.
    pub fn check_room(&self, what: &'static str, bytes: usize) -> Result<()> {
        let needed = TABLE_SHARE.saturating_mul(self.table_bytes.load(Relaxed) + bytes);
        if needed > self.memory.limit() {
            return Err(Error::MemoryLimit { what, needed: needed as u64 });
        }
        Ok(())
    }

    /// Counts `bytes` as taken by a table that only saves time, if ample room is left then.
    pub fn hold_spare(&self, bytes: usize) -> bool {
        let is_ample =
            SPARE_SHARE * (self.table_bytes.load(Relaxed) + bytes) <= self.memory.limit();
        is_ample && self.hold("a table", bytes).is_ok()
    }

    /// Does what [`Allowance::check_room`] does, and then counts the `bytes` as taken for as long
    /// as the archive is open.
    pub fn hold(&self, what: &'static str, bytes: usize) -> Result<()> {
        self.check_room(what, bytes)?;
        self.table_bytes.fetch_add(bytes, Relaxed);
        self.memory.set_aside(bytes);
        Ok(())
    }
}
