//! Finds records by name, with no more work than the searches so far have earned.
//!
//! The first searches go by the frames' summaries. Files with a frame whose summary cannot tell are
//! scanned into a table. Once the searches have cost about as much as that would, all files are.
//! Long text that shows no record is read to its end only for a list, for a search in each file,
//! or after a search has failed.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use super::scan::Depth;
use super::summaries::{FrameNames, places_of, search};
use super::table::RecordTable;
use crate::decode::access::{Entry, Frames};
use crate::formats::records::Record;
use crate::support::error::Result;

/// Searches by summary may go through this much content, and [`WALK_PER_FRAME`] more for each frame.
const FREE_WALK: u64 = 16 << 20;
const WALK_PER_FRAME: u64 = 2 << 20;
/// A search counts as this much at least, since it looks at the summaries of all frames.
const MIN_WALK: u64 = 256 << 10;
/// After tables of this many different choices of files, one of all files is made.
const PARTIAL_TABLES: usize = 4;
/// A search by summary lists at most this many files that must be scanned.
const MAX_SCANNED_FILES: usize = 4096;

/// The files to search, in the order of the content and none within another. `None` means all.
type Scope<'a> = Option<&'a [Entry]>;

/// The range of the content from the start of the first file of `scope` to the end of the last.
fn span_of(scope: Scope) -> Range<u64> {
    let Some(files) = scope else { return 0..u64::MAX };
    files.first().map_or(0, |first| first.offset)..files.last().map_or(0, |last| last.range().end)
}

/// Where some files lie, and a table that has their records.
type PartialTable = (Vec<Range<u64>>, Arc<RecordTable>);

/// Where a name may be.
#[derive(Default)]
struct Candidates {
    /// The frames whose summaries allow it.
    numbers: Vec<usize>,
    /// The files that reach into a frame whose summary cannot tell.
    to_scan: Vec<Entry>,
}

#[derive(Default)]
pub struct RecordFinder {
    /// The table of all files, by its depth.
    whole: [OnceLock<Arc<RecordTable>>; 2],
    latest_partial: Mutex<Option<PartialTable>>,
    /// One for each frame, from the first search on.
    names: OnceLock<Vec<FrameNames>>,
    /// The content that the searches by summary have gone through.
    walked: AtomicU64,
    /// Whether a search has found nothing, so that the summaries are not used any more.
    distrusts_summaries: AtomicBool,
    /// Whether searches read long text without records to its end.
    searches_fully: AtomicBool,
    partial_tables: AtomicUsize,
}

impl RecordFinder {
    pub fn whole(&self, frames: &Frames) -> Result<&Arc<RecordTable>> {
        self.whole_to(frames, Depth::Full)
    }

    fn whole_to(&self, frames: &Frames, depth: Depth) -> Result<&Arc<RecordTable>> {
        if let Some(table) = self.known_whole(depth) {
            return Ok(table);
        }
        let table = RecordTable::of(frames, 0..frames.catalog.entries.len(), depth)?;
        Ok(self.whole[table.depth as usize].get_or_init(|| Arc::new(table)))
    }

    /// The deepest table of all files that has been made, if it has at least this `depth`.
    fn known_whole(&self, depth: Depth) -> Option<&Arc<RecordTable>> {
        self.whole[depth as usize..].iter().rev().find_map(OnceLock::get)
    }

    /// A table that has the records of `scope`, and maybe others.
    pub fn table(&self, frames: &Frames, scope: Scope) -> Result<Arc<RecordTable>> {
        self.table_to(frames, scope, Depth::Full)
    }

    fn partial(&self) -> MutexGuard<'_, Option<PartialTable>> {
        self.latest_partial.lock().expect("no reader panicked")
    }

    /// A table with the records of `scope`, if one of at least this `depth` is at hand.
    fn known_table(&self, scope: Scope, depth: Depth) -> Option<Arc<RecordTable>> {
        if let Some(whole) = self.known_whole(depth) {
            return Some(whole.clone());
        }
        let partial = self.partial();
        let (places, table) = partial.as_ref()?;
        let covers = scope?.iter().map(Entry::range).eq(places.iter().cloned());
        (covers && table.depth >= depth).then(|| table.clone())
    }

    fn table_to(&self, frames: &Frames, scope: Scope, depth: Depth) -> Result<Arc<RecordTable>> {
        if let Some(table) = self.known_table(scope, depth) {
            return Ok(table);
        }
        let Some(files) = scope else { return self.whole_to(frames, depth).cloned() };
        let entries = &frames.catalog.entries;
        let entry_of =
            |file: &Entry| entries.partition_point(|entry| entry.range().end <= file.offset);
        let mut numbers: Vec<_> = files.iter().filter(|file| file.len > 0).map(entry_of).collect();
        numbers.dedup();
        let is_most = 2 * numbers.len() > entries.len();
        if is_most || self.partial_tables.fetch_add(1, Relaxed) >= PARTIAL_TABLES {
            return self.whole_to(frames, depth).cloned();
        }
        let table = Arc::new(RecordTable::of(frames, numbers.into_iter(), depth)?);
        *self.partial() = Some((files.iter().map(Entry::range).collect(), table.clone()));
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
        if let Some(records) = self.by_summaries(frames, scope, name, &is_wanted)? {
            for record in records {
                if !found(record)? {
                    break;
                }
            }
            return Ok(());
        }
        let table = self.table_to(frames, scope, self.search_depth())?;
        let named = table.named(name, span_of(scope));
        for (number, _) in named.filter(|&(_, position)| is_wanted(position)) {
            if !found(table.record(number))? {
                break;
            }
        }
        Ok(())
    }

    /// The record that [`each_named`](Self::each_named) hands out behind `index` others, if they all
    /// lie in one file and a table at hand tells that at once.
    pub fn nth_named(&self, scope: Scope, name: &[u8], index: usize) -> Option<Record> {
        let table = self.known_table(scope, self.search_depth())?;
        let record = table.record(table.nth_named(name, span_of(scope), index)?);
        scope.is_none_or(|files| Entry::at(files, record.content.start).is_some()).then_some(record)
    }

    /// Makes later searches go by a table, which rests on checked frames alone.
    pub fn distrust_summaries(&self) {
        self.distrusts_summaries.store(true, Relaxed);
        self.search_fully();
    }

    /// Makes later searches find every record of a name, however much other text comes before it.
    pub fn search_fully(&self) {
        self.searches_fully.store(true, Relaxed);
    }

    fn search_depth(&self) -> Depth {
        if self.searches_fully.load(Relaxed) { Depth::Full } else { Depth::Quick }
    }

    /// The records in `scope` that go by `name`, in order, if the summaries lead to them.
    fn by_summaries(
        &self,
        frames: &Frames,
        scope: Scope,
        name: &[u8],
        is_wanted: &dyn Fn(u64) -> bool,
    ) -> Result<Option<Vec<Record>>> {
        let max_walk = FREE_WALK + WALK_PER_FRAME * frames.catalog.frames.len() as u64;
        if self.known_whole(Depth::Quick).is_some()
            || self.distrusts_summaries.load(Relaxed)
            || self.walked.fetch_add(MIN_WALK, Relaxed) > max_walk
        {
            return Ok(None);
        }
        let Some(Candidates { numbers, to_scan }) = self.candidates(frames, scope, name)? else {
            return Ok(None);
        };
        let places = places_of(frames, &numbers, name)?;
        self.walked.fetch_add(places.iter().map(|place| place.end - place.start).sum(), Relaxed);
        let is_scanned = |position| Entry::at(&to_scan, position).is_some();
        let is_searched = |position| is_wanted(position) && !is_scanned(position);
        let Some(only) = search(frames, &places, name, &is_searched)? else { return Ok(None) };
        let mut records = Vec::from_iter(only);
        if !to_scan.is_empty() {
            let table = self.table_to(frames, Some(&to_scan), self.search_depth())?;
            let named = table.named(name, span_of(scope));
            let named = named.filter(|&(_, at)| is_wanted(at) && is_scanned(at));
            records.extend(named.take(2).map(|(number, _)| table.record(number)));
        }
        Ok((records.len() <= 1).then_some(records))
    }

    /// Where in `scope` to look for `name`, unless most of that would have to be scanned.
    fn candidates(&self, frames: &Frames, scope: Scope, name: &[u8]) -> Result<Option<Candidates>> {
        let catalog = &frames.catalog;
        let files = scope.unwrap_or(&catalog.entries);
        let mut numbers: Vec<_> = match scope {
            Some(files) => files.iter().flat_map(|file| catalog.frames_of(&file.range())).collect(),
            None => (0..catalog.frames.len()).collect(),
        };
        numbers.dedup();
        let names = self
            .names
            .get_or_init(|| catalog.frames.iter().map(|_| FrameNames::default()).collect());
        let scope_len =
            scope.map_or(catalog.content_len, |files| files.iter().map(|file| file.len).sum());
        let mut candidates = Candidates::default();
        let mut scanned_len = 0;
        // The files before this one are known to be scanned or not.
        let mut next_file = 0;
        for number in numbers {
            match names[number].may_hold(frames, number, name)? {
                Some(may_hold) => candidates.numbers.extend(may_hold.then_some(number)),
                None => {
                    let frame = &catalog.frames[number];
                    let end = frame.content_start + frame.sizes.content_len as u64;
                    let first =
                        files.partition_point(|file| file.range().end <= frame.content_start);
                    let behind = files.partition_point(|file| file.offset < end);
                    let added = files.get(first.max(next_file)..behind).unwrap_or_default();
                    next_file = behind;
                    scanned_len += added.iter().map(|file| file.len).sum::<u64>();
                    if 2 * scanned_len > scope_len
                        || candidates.to_scan.len() + added.len() > MAX_SCANNED_FILES
                    {
                        return Ok(None);
                    }
                    candidates.to_scan.extend(added.iter().filter(|file| file.len > 0).cloned());
                }
            }
        }
        Ok(Some(candidates))
    }
}
