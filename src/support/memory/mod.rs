//! The memory bound: large arrays live on the heap while it lasts, and in unnamed files after.

mod available;
mod pages;
mod store;

use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use bytemuck::Pod;

use crate::support::error::{Error, Result};
pub use available::available;
pub use store::Store;

/// About what the buffers take whose sizes do not follow the bound.
const FIXED_BYTES: usize = 20 << 20;

/// The heap that the [`Store`]s of one operation share. Clones share it too.
#[derive(Clone, Debug)]
pub struct Memory(Arc<Account>);

#[derive(Debug)]
struct Account {
    limit: usize,
    /// What stores may still take.
    free: AtomicUsize,
    spill_dir: PathBuf,
    spilled: AtomicBool,
    pager: pages::Pager,
}

impl Memory {
    /// Bounds the heap to `limit` bytes. Stores get under half; the rest is for stacks, and
    /// for buffers and models, whose users size them from [`Memory::limit`].
    /// Up to `threads` fault in pages.
    pub fn new(limit: usize, spill_dir: PathBuf, threads: usize) -> Self {
        let free = AtomicUsize::new(limit.saturating_sub(FIXED_BYTES) / 2);
        let (spilled, pager) = (AtomicBool::new(false), pages::Pager::new(threads));
        Self(Arc::new(Account { limit, free, spill_dir, spilled, pager }))
    }

    /// A bound that is never reached.
    pub fn unlimited() -> Self {
        Self::new(usize::MAX, std::env::temp_dir(), 1)
    }

    pub fn limit(&self) -> usize {
        self.0.limit
    }

    /// Whether any store has moved to a file.
    pub fn has_spilled(&self) -> bool {
        self.0.spilled.load(Relaxed)
    }

    /// An empty store.
    pub fn store<T: Pod>(&self) -> Store<T> {
        Store::new(self.clone())
    }

    /// A store of `len` zeros.
    pub fn zeros<T: Pod>(&self, len: usize) -> Result<Store<T>> {
        let mut store = self.store();
        store.grow(len)?;
        Ok(store)
    }

    /// A new file in the folder for spills. Having no name, it vanishes with the process.
    pub fn temporary_file(&self) -> Result<File> {
        tempfile::tempfile_in(&self.0.spill_dir).map_err(|error| self.spill_error(&error))
    }

    fn spill_error(&self, error: &io::Error) -> Error {
        // Without the random name that the error may carry.
        let cause = error.to_string();
        let cause = cause.split(" at path ").next().unwrap_or_default();
        Error::from(io::Error::new(error.kind(), format!("cannot spill here: {cause}")))
            .in_file(&self.0.spill_dir)
    }

    fn try_take(&self, bytes: usize) -> bool {
        self.0.free.fetch_update(Relaxed, Relaxed, |free| free.checked_sub(bytes)).is_ok()
    }

    fn give_back(&self, bytes: usize) {
        self.0.free.fetch_add(bytes, Relaxed);
    }
}
