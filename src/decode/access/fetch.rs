//! Reads the wanted parts of a frame from the archive, in few reads.
//!
//! On a web server each read is a request, which takes as long as a few hundred kilobytes do. So
//! parts that lie close are read together with all that is between them. The latest reads are kept,
//! because the literals of a frame are often wanted soon after the tokens that lie behind them.

use std::collections::VecDeque;
use std::io::Read;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::medium::Medium;
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

/// Parts with at most this many bytes between them are read together.
const MAX_GAP: u64 = 256 << 10;
/// The latest reads are kept up to this many bytes, and up to one part in so many of the memory.
const MAX_KEPT_LEN: usize = 8 << 20;
const KEPT_SHARE: usize = 64;
/// No more reads than this are kept, so that searching them takes no time.
const MAX_KEPT_READS: usize = 64;

/// A stretch of the archive that was read at once. Nothing has verified it.
pub struct Stretch {
    offset: u64,
    bytes: Store<u8>,
}

impl Stretch {
    /// The bytes at `place` in the archive, if they lie within the stretch.
    pub fn get(&self, place: &Range<u64>) -> Option<&[u8]> {
        let start = place.start.checked_sub(self.offset)?;
        self.bytes.get(start as usize..(place.end - self.offset) as usize)
    }
}

/// The latest reads from an archive, the oldest first.
#[derive(Default)]
pub struct Fetcher(Mutex<VecDeque<Arc<Stretch>>>);

impl Fetcher {
    /// How many bytes are kept at most.
    pub fn capacity(memory: &Memory) -> usize {
        MAX_KEPT_LEN.min(memory.limit() / KEPT_SHARE)
    }

    /// Returns stretches that together hold all of `places`, which rise. Each place lies within one.
    pub fn fetch(
        &self,
        medium: &Medium,
        places: impl Iterator<Item = Range<u64>>,
        memory: &Memory,
    ) -> Result<Vec<Arc<Stretch>>> {
        let mut stretches = Vec::new();
        let mut reads: Vec<Range<u64>> = Vec::new();
        for place in places {
            match (self.kept(&place), reads.last_mut()) {
                (Some(stretch), _) => stretches.push(stretch),
                (None, Some(last)) if place.start - last.end <= MAX_GAP => last.end = place.end,
                (None, _) => reads.push(place),
            }
        }
        for read in reads {
            let mut bytes = memory.zeros((read.end - read.start) as usize)?;
            medium.at(read.start).read_exact(&mut bytes)?;
            let stretch = Arc::new(Stretch { offset: read.start, bytes });
            self.keep(&stretch, Self::capacity(memory));
            stretches.push(stretch);
        }
        Ok(stretches)
    }

    /// Drops what is kept. After damage was found in it, a later read thus tries the archive again.
    pub fn forget(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }

    fn kept(&self, place: &Range<u64>) -> Option<Arc<Stretch>> {
        let kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        kept.iter().find(|stretch| stretch.get(place).is_some()).cloned()
    }

    fn keep(&self, stretch: &Arc<Stretch>, capacity: usize) {
        if stretch.bytes.len() > capacity {
            return;
        }
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        kept.push_back(stretch.clone());
        while kept.len() > MAX_KEPT_READS
            || kept.iter().map(|stretch| stretch.bytes.len()).sum::<usize>() > capacity
        {
            kept.pop_front();
        }
    }
}
