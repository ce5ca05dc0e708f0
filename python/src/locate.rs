//! The hits of a search, which runs on a thread of its own while Python takes them.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use ssszip::__program::cancellable;
use ssszip::{Archive, Error, Query, Search, Tolerance};

use crate::errors::raise;
use crate::interrupt::PATIENCE;

/// A batch is handed over once its hits take about this many bytes.
const BATCH_BYTES: usize = 256 << 10;

/// The file, the record, the number of the query, whether the strand is the reverse one, the start,
/// the end, the differences and the letters.
type Row = (OsString, OsString, usize, bool, u64, u64, u32, String);

/// Some hits, or why the search has failed. An empty batch ends them.
type Batch = ssszip::Result<Vec<Row>>;

/// Closing or dropping this ends the search.
#[pyclass(frozen, module = "ssszip._native")]
pub struct Hits {
    batches: Mutex<Receiver<Batch>>,
    is_cancelled: Arc<AtomicBool>,
}

impl Drop for Hits {
    fn drop(&mut self) {
        self.is_cancelled.store(true, Relaxed);
    }
}

/// The search for `queries`, each of which is a name and its letters.
pub fn search_of(
    queries: Vec<(OsString, String)>,
    mismatches: u32,
    identity: Option<f64>,
    protein: bool,
) -> ssszip::Result<Search> {
    let make = |(name, letters): (OsString, String)| match protein {
        true => Query::protein(name.into_vec(), letters),
        false => Query::new(name.into_vec(), letters),
    };
    let queries = queries.into_iter().map(make).collect::<ssszip::Result<Vec<_>>>()?;
    Search::new(queries, identity.map_or(Tolerance::Substitutions(mismatches), Tolerance::Identity))
}

impl Hits {
    pub fn start(
        archive: Arc<Archive>,
        search: Search,
        names: Option<Vec<PathBuf>>,
    ) -> PyResult<Self> {
        let (sender, receiver) = sync_channel(1);
        let is_cancelled = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&is_cancelled);
        std::thread::Builder::new().spawn(move || {
            let outcome = cancellable(flag, || send_hits(&archive, &search, names, &sender));
            // The receiver is gone if nobody wants the rest.
            drop(sender.send(outcome.map(|()| Vec::new())));
        })?;
        Ok(Self { batches: Mutex::new(receiver), is_cancelled })
    }
}

#[pymethods]
impl Hits {
    fn close(&self) {
        self.is_cancelled.store(true, Relaxed);
        // Without its receiver, a search that waits to hand over a batch ends too.
        let (_, unconnected) = sync_channel(0);
        *self.batches.lock().unwrap_or_else(PoisonError::into_inner) = unconnected;
    }

    /// The next hits, or none at the end.
    fn next_batch(&self, py: Python) -> PyResult<Vec<Row>> {
        let wait =
            || self.batches.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(PATIENCE);
        loop {
            py.check_signals()?;
            match py.detach(wait) {
                Ok(batch) => return batch.map_err(raise),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("ssszip panicked"));
                }
            }
        }
    }
}

fn send_hits(
    archive: &Archive,
    search: &Search,
    names: Option<Vec<PathBuf>>,
    sender: &SyncSender<Batch>,
) -> ssszip::Result<()> {
    let send = |rows: Vec<Row>| sender.send(Ok(rows)).map_err(|_| Error::Cancelled);
    let files = names.map(|names| archive.find_files(&names)).transpose()?;
    let mut rows = Vec::new();
    let mut bytes = 0;
    let outcome = archive.locate(search, files.as_deref(), |hit| {
        let file = hit.file.name.clone().into_os_string();
        let record = OsString::from_vec(hit.record.name.clone());
        // Each byte is one character, as for `fetch`.
        let matched: String = hit.matched().into_iter().map(char::from).collect();
        bytes += size_of::<Row>() + file.len() + record.len() + matched.len();
        let (start, end) = (hit.bases.start, hit.bases.end);
        rows.push((file, record, hit.query, hit.is_reverse, start, end, hit.differences, matched));
        if bytes < BATCH_BYTES {
            return Ok(());
        }
        bytes = 0;
        send(std::mem::take(&mut rows))
    });
    if !rows.is_empty() {
        send(rows)?;
    }
    outcome
}
