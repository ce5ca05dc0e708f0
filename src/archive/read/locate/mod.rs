//! Finds queries in the records of an archive. `search` has the method.
//!
//! The caller's thread cuts the records into *slices*, and says for each where its letters are to
//! be had (`slicer`). Workers scan those ranges of a slice in which a hit may lie (`findings`). The
//! caller's thread then hands out the hits in order, each with its file (`holders`).

mod findings;
mod hit;
mod holders;
mod slice;
mod slicer;
mod stores;

use std::thread;

use super::archive::Archive;
use super::lookup::as_scope;
use super::records::Record;
use crate::decode::access::{Entry, cancellable};
use crate::search::{Scanner, Search};
use crate::support::error::{InFile, Result};
use crate::support::options::Event;
use crate::support::runtime::Runtime;
use findings::Findings;
pub use hit::Hit;
use holders::Holders;
use slicer::Slicer;
use stores::Stores;

/// A job has this share of the memory bound in letters, within the two limits.
const JOB_SHARE: usize = 1024;
const MIN_JOB_LEN: usize = 64 << 10;
const MAX_JOB_LEN: usize = 4 << 20;
/// About the memory that a job takes for each letter, apart from what can spill.
const BYTES_PER_LETTER: usize = 16;
/// What a hit counts against the limit on the output. No way to print one takes less.
const BYTES_PER_HIT: u64 = 8;

impl Archive {
    /// Shows `visit` every place in the records where a query of `search` fits, on either strand.
    /// With `files`, which come from [`find_files`](Self::find_files), only those are searched.
    ///
    /// The hits come in the order of the records, and within one by their start, their end, their
    /// query and their strand. Any number of them fit the memory bound. Each counts as 8 bytes
    /// against [`Options::max_output`](crate::Options::max_output). An error from `visit` ends the
    /// search, and is returned as it is.
    ///
    /// ```
    /// use ssszip::{Query, Search, Tolerance};
    /// # let options = ssszip::Options::new();
    /// let fasta = b">chr1\nCCGATTACAGG\n>chr2\nTGTAGTCAA\n";
    /// # let bytes = std::io::Cursor::new(ssszip::compress(fasta, &options)?);
    /// # let archive = ssszip::Archive::from_reader(bytes, "a.fa.sssz", &options)?;
    ///
    /// let search = Search::new([Query::new("primer", "GATTACA")?], Tolerance::Substitutions(1))?;
    /// let mut hits = Vec::new();
    /// archive.locate(&search, None, |hit| {
    ///     hits.push((hit.record.name.clone(), hit.bases.clone(), hit.is_reverse, hit.differences));
    ///     Ok(())
    /// })?;
    /// assert_eq!(hits, [(b"chr1".to_vec(), 2..9, false, 0), (b"chr2".to_vec(), 0..7, true, 1)]);
    /// # Ok::<(), ssszip::Error>(())
    /// ```
    pub fn locate(
        &self,
        search: &Search,
        files: Option<&[Entry]>,
        mut visit: impl FnMut(&Hit) -> Result<()>,
    ) -> Result<()> {
        let runtime = &self.frames.runtime()?;
        let scanner = Scanner::new(search, &runtime.memory, &runtime.options)?;
        if let Some(doubt) = search.queries().iter().find_map(|query| query.doubt()) {
            runtime.options.report(Event::Notice(&doubt));
        }
        let holders = Holders::new(self, files)?;
        let scope = as_scope(files.unwrap_or(self.entries()).to_vec());
        let mut stores = Stores::new(&self.frames, &scope, &scanner, runtime);
        self.prepare(&mut stores, files.and(Some(&scope)), runtime).in_file(&self.path)?;
        let records: Box<dyn Iterator<Item = _>> = match files {
            Some(files) => Box::new(self.records_in(files)?),
            None => Box::new(self.iter_records()?),
        };
        let mut records = records.peekable();
        if records.peek().is_none() {
            let notice = "there is no FASTA, GenBank or EMBL record to search";
            runtime.options.report(Event::Notice(notice));
        }
        runtime.stage("locate", || {
            self.search_records(stores, holders, &mut records, runtime, &mut visit)
        })
    }

    /// Lists the records while the first store is loaded, since each has a serial part. The archive
    /// keeps the table of records. Whatever is not done here is done when it is needed.
    fn prepare(
        &self,
        stores: &mut Stores,
        scope: Option<&[Entry]>,
        runtime: &Runtime,
    ) -> Result<()> {
        let Some(first) = stores.first_frame().filter(|_| runtime.workers.count() > 1) else {
            return Ok(());
        };
        // Both threads may need the base files, and a pipe can be read only once.
        self.frames.chain(first)?;
        let cancel_flag = runtime.options.cancel_flag.clone().unwrap_or_default();
        let list = || cancellable(cancel_flag, || self.finder.table(&self.frames, scope).map(drop));
        thread::scope(|threads| {
            let listing = thread::Builder::new().spawn_scoped(threads, list);
            let loaded = stores.load_bases(first);
            let join = |listing: thread::ScopedJoinHandle<_>| {
                listing.join().expect("no panic in the listing")
            };
            listing.map_or(Ok(()), join).and(loaded)
        })
    }

    fn search_records(
        &self,
        stores: Stores,
        mut holders: Holders,
        records: &mut dyn Iterator<Item = Record>,
        runtime: &Runtime,
        visit: &mut dyn FnMut(&Hit) -> Result<()>,
    ) -> Result<()> {
        let scanner = stores.scanner;
        let work = &self.frames.allowance.work.anew();
        let job_len = (runtime.memory.limit() / JOB_SHARE).clamp(MIN_JOB_LEN, MAX_JOB_LEN);
        let mut slicer = Slicer::new(stores, records, job_len);
        let mut has_failed = false;
        // A failure takes its place in the queue, so that all hits before it are handed out.
        let jobs = std::iter::from_fn(|| {
            let slices = if has_failed { None } else { slicer.next_job(work).transpose() }?;
            has_failed = slices.is_err();
            Some(move || Findings::new(slices?, scanner, work, &runtime.memory))
        });

        let mut output_len = 0;
        let hand_out = |findings: Result<Findings>| {
            let findings = findings.in_file(&self.path)?;
            findings.each(&mut |record, bases, found, letters| {
                let (query, is_reverse) = scanner.query_and_strand(found);
                let differences = found.differences;
                holders.of(record)?.iter().try_for_each(|file| {
                    output_len += BYTES_PER_HIT;
                    self.runtime.check_output(output_len).in_file(&self.path)?;
                    let bases = bases.clone();
                    visit(&Hit { file, record, query, is_reverse, bases, differences, letters })
                })
            })?;
            let total = Some(self.content_len());
            runtime.options.report_progress("searching", findings.content_done, total, 0);
            runtime.options.check_cancelled().in_file(&self.path)
        };
        let depth = runtime.depth(job_len * BYTES_PER_LETTER);
        runtime.workers.pipeline(|pipeline| pipeline.queue(depth).drain(jobs, hand_out))
    }
}
