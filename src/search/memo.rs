//! Remembers what was found in some letters, since most genomes of a collection have one of a few
//! versions of each gene.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};

use xxhash_rust::xxh3::xxh3_128;

use crate::support::memory::Memory;

const MAX_BYTES: usize = 16 << 20;
/// About what an entry takes besides its findings.
const ENTRY_BYTES: usize = 96;

/// The number of a question, and a hash of the letters that it was asked of. That has twice the bits
/// of the checksums that an archive's content rests on.
///
/// The number is no seed of the hash, since a difference in short letters can cancel one in the seed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key(usize, u128);

impl Key {
    pub fn new(question: usize, letters: &[u8]) -> Self {
        Self(question, xxh3_128(letters))
    }
}

struct Entries<T> {
    findings: HashMap<Key, Arc<[T]>>,
    bytes: usize,
}

/// Threads share it. Once it is full, it starts anew.
pub struct Memo<T> {
    entries: Mutex<Entries<T>>,
    max_bytes: usize,
}

impl<T: Copy> Memo<T> {
    pub fn new(memory: &Memory) -> Self {
        let entries = Mutex::new(Entries { findings: HashMap::new(), bytes: 0 });
        Self { entries, max_bytes: MAX_BYTES.min(memory.limit() / 32) }
    }

    pub fn get(&self, key: Key) -> Option<Arc<[T]>> {
        self.lock().findings.get(&key).cloned()
    }

    pub fn insert(&self, key: Key, findings: &[T]) {
        let bytes = ENTRY_BYTES + size_of_val(findings);
        if bytes > self.max_bytes {
            return;
        }
        let mut entries = self.lock();
        if entries.bytes + bytes > self.max_bytes {
            entries.findings.clear();
            entries.bytes = 0;
        }
        entries.bytes += bytes;
        entries.findings.insert(key, findings.into());
    }

    fn lock(&self) -> MutexGuard<'_, Entries<T>> {
        self.entries.lock().expect("no worker panicked")
    }
}
