//! The memory bound: large arrays live on the heap while it lasts, and in unnamed files after.

mod available;
mod pages;
mod spill;
mod store;

use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use bytemuck::Pod;

use crate::support::error::{Error, Result};
pub use available::available;
pub use store::Store;

/// About what the buffers take whose sizes do not follow the bound.
const FIXED_BYTES: usize = 24 << 20;

/// The heap that the [`Store`]s of one operation share. Clones share it too.
#[derive(Clone, Debug)]
pub struct Memory(Arc<Account>);

#[derive(Debug)]
struct Account {
    limit: usize,
    /// What stores may still take.
    free: AtomicUsize,
    spill_dir: PathBuf,
    spilled_bytes: AtomicU64,
    pager: pages::Pager,
}

impl Memory {
    /// Bounds the heap to `limit` bytes. Stores get up to five eighths; the rest is for stacks, and
    /// for buffers and models, whose users size them from [`Memory::limit`].
    /// Up to `threads` fault in pages.
    pub fn new(limit: usize, spill_dir: PathBuf, threads: usize) -> Self {
        let free = AtomicUsize::new(limit.saturating_sub(FIXED_BYTES) / 8 * 5);
        let pager = pages::Pager::new(threads);
        Self(Arc::new(Account { limit, free, spill_dir, spilled_bytes: AtomicU64::new(0), pager }))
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
        self.spilled_bytes() > 0
    }

    /// The room that stores have taken in files so far, those that are gone included.
    pub fn spilled_bytes(&self) -> u64 {
        self.0.spilled_bytes.load(Relaxed)
    }

    /// Takes `bytes` from what stores may have, or all that is left, for a use outside them.
    pub fn set_aside(&self, bytes: usize) {
        let _ = self.0.free.fetch_update(Relaxed, Relaxed, |free| Some(free.saturating_sub(bytes)));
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

    fn count_spilled(&self, bytes: usize) {
        self.0.spilled_bytes.fetch_add(bytes as u64, Relaxed);
    }

    fn try_take(&self, bytes: usize) -> bool {
        self.0.free.fetch_update(Relaxed, Relaxed, |free| free.checked_sub(bytes)).is_ok()
    }

    fn give_back(&self, bytes: usize) {
        self.0.free.fetch_add(bytes, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_store_keeps_its_items_when_it_spills_and_leaves_no_file() {
        let dir = tempfile::tempdir().unwrap();
        let memory = Memory::new(FIXED_BYTES + 400_000, dir.path().to_owned(), 2);
        let mut store = memory.store::<u32>();
        for item in 0..200_000 {
            store.push(item).unwrap();
            assert!(item > 30_000 || !memory.has_spilled());
        }
        assert!((800_000..1_700_000).contains(&memory.spilled_bytes()));
        assert!(store.iter().copied().eq(0..200_000));
        assert_eq!(dir.path().read_dir().unwrap().count(), 0);
    }

    #[test]
    fn growth_after_a_cut_gives_zeros_in_every_backing() {
        for memory in [Memory::unlimited(), Memory::new(0, std::env::temp_dir(), 1)] {
            for len in [10, 10_000, 100_000, 3 << 20] {
                let mut store = memory.zeros::<u8>(len).unwrap();
                store.fill(7);
                store.truncate(len + 1);
                store.truncate(3);
                assert!(store.grow(2 * len).unwrap().iter().all(|&byte| byte == 0));
                assert_eq!(store[..4], [7, 7, 7, 0]);
            }
        }
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn small_spills_hold_no_descriptor() {
        let dir = tempfile::tempdir().unwrap();
        let memory = Memory::new(0, dir.path().to_owned(), 1);
        let stores: Vec<_> = (0..50).map(|_| memory.zeros::<u8>(20_000).unwrap()).collect();
        assert!(memory.spilled_bytes() >= 20_000 * stores.len() as u64);
        let descriptors = std::fs::read_dir("/proc/self/fd").unwrap();
        let mut open_files = descriptors.filter_map(|entry| entry.ok()?.path().read_link().ok());
        assert!(!open_files.any(|file| file.starts_with(dir.path())));
    }

    #[test]
    fn a_missing_spill_folder_is_named() {
        let memory = Memory::new(0, "/no/such/folder".into(), 1);
        let error = memory.zeros::<u8>(1 << 20).err().unwrap();
        assert!(error.to_string().starts_with("/no/such/folder: cannot spill"));
    }
}
