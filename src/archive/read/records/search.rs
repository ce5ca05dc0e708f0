//! Finds records by name, with no more work than the searches so far have earned.
//!
//! The first few go by the frames' summaries. Then, or where those cannot tell, the files in
//! question are scanned into a table, and in the end all files are.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use super::summaries::{search, summary_of};
use super::table::RecordTable;
use crate::decode::access::{Entry, Frames};
use crate::formats::names::may_hold;
use crate::formats::records::Record;
use crate::support::error::Result;

/// Each of these goes through the operations of a frame, and a region may take two.
const SEARCHES_BY_SUMMARY: usize = 16;
/// After tables of this many different choices of files, one of all files is made.
const PARTIAL_TABLES: usize = 4;

/// The files to search, in the order of the content and none within another. `None` means all.
type Scope<'a> = Option<&'a [Entry]>;

/// Where some files lie, and a table that has their records.
type PartialTable = (Vec<Range<u64>>, Arc<RecordTable>);

#[derive(Default)]
pub struct RecordFinder {
    whole: OnceLock<Arc<RecordTable>>,
    latest_partial: Mutex<Option<PartialTable>>,
    summaries: Mutex<BTreeMap<usize, Option<Vec<u8>>>>,
    searches: AtomicUsize,
    partial_tables: AtomicUsize,
}

impl RecordFinder {
    pub fn whole(&self, frames: &Frames) -> Result<&Arc<RecordTable>> {
        if let Some(table) = self.whole.get() {
            return Ok(table);
        }
        let table = RecordTable::of(frames, 0..frames.catalog.entries.len())?;
        Ok(self.whole.get_or_init(|| Arc::new(table)))
    }

    /// A table that has the records of `scope`, and maybe others.
    pub fn table(&self, frames: &Frames, scope: Scope) -> Result<Arc<RecordTable>> {
        let Some(files) = scope.filter(|_| self.whole.get().is_none()) else {
            return self.whole(frames).cloned();
        };
        let partial = || self.latest_partial.lock().expect("no reader panicked");
        let covers =
            |places: &[Range<u64>]| files.iter().map(Entry::range).eq(places.iter().cloned());
        if let Some((_, table)) = partial().as_ref().filter(|(places, _)| covers(places)) {
            return Ok(table.clone());
        }
        let entries = &frames.catalog.entries;
        let entry_of =
            |file: &Entry| entries.partition_point(|entry| entry.range().end <= file.offset);
        let mut numbers: Vec<_> = files.iter().filter(|file| file.len > 0).map(entry_of).collect();
        numbers.dedup();
        let is_most = 2 * numbers.len() > entries.len();
        if is_most || self.partial_tables.fetch_add(1, Relaxed) >= PARTIAL_TABLES {
            return self.whole(frames).cloned();
        }
        let table = Arc::new(RecordTable::of(frames, numbers.into_iter())?);
        *partial() = Some((files.iter().map(Entry::range).collect(), table.clone()));
        Ok(table)
    }

    /// Hands `found` the records in `scope` that go by `name`, in order, until it returns false.
    pub fn each_named(
        &self,
        frames: &Frames,
        scope: Scope,
        name: &[u8],
        found: &mut dyn FnMut(Record) -> Result<bool>,
    ) -> Result<()> {
        let is_wanted =
            |position: u64| scope.is_none_or(|files| Entry::at(files, position).is_some());
        if self.whole.get().is_none()
            && self.searches.fetch_add(1, Relaxed) < SEARCHES_BY_SUMMARY
            && let Some(numbers) = self.frames_to_search(frames, scope, name)?
            && let Some(only) = search(frames, &numbers, name, &is_wanted)?
        {
            return only.map_or(Ok(()), |record| found(record).map(drop));
        }
        let table = self.table(frames, scope)?;
        for (number, _) in table.named(name).filter(|&(_, position)| is_wanted(position)) {
            if !found(table.record(number))? {
                break;
            }
        }
        Ok(())
    }

    /// Makes later searches go by a table, which rests on checked frames alone.
    pub fn distrust_summaries(&self) {
        self.searches.fetch_max(SEARCHES_BY_SUMMARY, Relaxed);
    }

    /// The frames of `scope` that may hold `name`, if all have a summary.
    fn frames_to_search(
        &self,
        frames: &Frames,
        scope: Scope,
        name: &[u8],
    ) -> Result<Option<Vec<usize>>> {
        let catalog = &frames.catalog;
        let mut numbers: Vec<_> = match scope {
            Some(files) => files.iter().flat_map(|file| catalog.frames_of(&file.range())).collect(),
            None => (0..catalog.frames.len()).collect(),
        };
        numbers.dedup();
        let summaries = || self.summaries.lock().expect("no reader panicked");
        let mut candidates = Vec::new();
        for number in numbers {
            // The lock is not held while the summary is read, which may wait for the workers.
            let is_known = summaries().contains_key(&number);
            if !is_known {
                let summary = summary_of(frames, number)?;
                frames
                    .allowance
                    .hold("the table of frames", summary.as_ref().map_or(0, Vec::len))?;
                summaries().insert(number, summary);
            }
            match &summaries()[&number] {
                Some(summary) => candidates.extend(may_hold(summary, name).then_some(number)),
                None => return Ok(None),
            }
        }
        Ok(Some(candidates))
    }
}
