//! Scans those ranges of some slices in which a hit may lie. This is the workers' part of a search.

use std::ops::Range;
use std::sync::Arc;

use super::slice::Slice;
use crate::decode::access::WorkMeter;
use crate::formats::records::Record;
use crate::search::{Found, Scanner};
use crate::support::error::Result;
use crate::support::memory::{Memory, Store};

/// A range of a record that was scanned and has hits.
struct Scanned {
    record: Arc<Record>,
    /// Where it starts in the record, and in [`Findings::letters`].
    in_record: u64,
    in_letters: usize,
    /// Its part of [`Findings::hits`], whose positions count from its own start.
    hits: Range<usize>,
}

/// Takes a hit's record, its place in that, what was found there, and its letters.
pub type VisitHit<'a> = &'a mut dyn FnMut(&Record, Range<u64>, &Found, &[u8]) -> Result<()>;

/// What one job has found.
pub struct Findings {
    scanned: Vec<Scanned>,
    letters: Vec<u8>,
    hits: Store<Found>,
    /// About how far into the archive's content the job has come.
    pub content_done: u64,
}

impl Findings {
    pub fn each(&self, visit: VisitHit) -> Result<()> {
        for Scanned { record, in_record, in_letters, hits } in &self.scanned {
            for found in &self.hits[hits.clone()] {
                let bases = in_record + found.start as u64..in_record + found.end as u64;
                visit(record, bases, found, &self.letters[*in_letters..][found.start..found.end])?;
            }
        }
        Ok(())
    }
}

pub fn scan_slices(
    slices: Vec<Slice>,
    scanner: &Scanner,
    work: &WorkMeter,
    memory: &Memory,
) -> Result<Findings> {
    let mut scanned = Vec::new();
    let mut letters = Vec::new();
    let mut hits = memory.store();
    for slice in &slices {
        for suspect in slice.suspects(scanner) {
            work.spend(suspect.len())?;
            let in_record = slice.first + suspect.start as u64;
            let (in_letters, first_hit) = (letters.len(), hits.len());
            slice.append(&suspect, &mut letters);
            let is_own = |found: &&Found| slice.starts.contains(&(in_record + found.start as u64));
            let all = scanner.scan(&letters[in_letters..])?;
            all.iter().filter(is_own).try_for_each(|&found| hits.push(found))?;
            if hits.len() == first_hit {
                letters.truncate(in_letters);
            } else {
                let record = slice.record.clone();
                scanned.push(Scanned {
                    record,
                    in_record,
                    in_letters,
                    hits: first_hit..hits.len(),
                });
            }
        }
    }
    let content_done = slices.last().map_or(0, |last| last.record.content.start + last.starts.end);
    Ok(Findings { scanned, letters, hits, content_done })
}
