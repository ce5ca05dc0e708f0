//! Random access to the records of an archive.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use pyo3::prelude::*;
use pyo3::types::PyString;
use ssszip::__program::{cancellable, has_record};
use ssszip::{Archive, Record};

use crate::errors::raise;
use crate::interrupt::{AfterInterrupt, interruptible};
use crate::locate::{Hits, search_of};
use crate::settings::Settings;

/// The most bases that are fetched between two looks at the signals.
const FETCH_PIECE: u64 = 32 << 20;
/// So many names are sought one by one, which reads the headers of only a frame or two. Each needs a
/// thread, since it may take long. After that, the table of all records is read.
const LONE_LOOKUPS: usize = 64;

#[pyclass(frozen, module = "ssszip._native")]
pub struct NativeArchive {
    archive: Arc<Archive>,
    /// Whether the table of records has been read, which takes long only the first time.
    has_records: AtomicBool,
    /// How many names have been sought without that table.
    lookups: AtomicUsize,
}

impl NativeArchive {
    fn with_records(&self, py: Python) -> PyResult<&Archive> {
        if !self.has_records.load(Relaxed) {
            let archive = Arc::clone(&self.archive);
            interruptible(py, AfterInterrupt::Abandon, move |flag| {
                cancellable(flag, || archive.iter_records().map(drop))
            })?;
            self.has_records.store(true, Relaxed);
        }
        Ok(&self.archive)
    }

    fn each_record<T: Send>(&self, py: Python, pick: fn(Record) -> T) -> PyResult<Vec<T>> {
        let archive = self.with_records(py)?;
        py.detach(|| archive.iter_records().map(|records| records.map(pick).collect()))
            .map_err(raise)
    }

    /// Runs `seek`, which looks for one name.
    fn look_up<T: Send + 'static>(
        &self,
        py: Python,
        seek: impl FnOnce(&Archive) -> ssszip::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        if self.has_records.load(Relaxed) || self.lookups.fetch_add(1, Relaxed) >= LONE_LOOKUPS {
            return seek(self.with_records(py)?).map_err(raise);
        }
        let archive = Arc::clone(&self.archive);
        interruptible(py, AfterInterrupt::Abandon, move |flag| cancellable(flag, || seek(&archive)))
    }

    fn record(&self, py: Python, name: OsString, file: Option<PathBuf>) -> PyResult<Record> {
        self.look_up(py, move |archive| archive.record(name.as_bytes(), file.as_deref()))
    }
}

/// Names that are not UTF-8 pass in both directions as those of files do.
#[pymethods]
impl NativeArchive {
    #[new]
    fn new(py: Python, path: PathBuf, settings: &Settings) -> PyResult<Self> {
        let options = settings.0.clone();
        let archive =
            interruptible(py, AfterInterrupt::Abandon, move |_| Archive::open(path, &options))?;
        Ok(Self { archive: Arc::new(archive), has_records: false.into(), lookups: 0.into() })
    }

    fn files(&self) -> Vec<&OsStr> {
        self.archive.entries().iter().map(|entry| entry.name.as_os_str()).collect()
    }

    fn references(&self, py: Python) -> PyResult<Vec<OsString>> {
        self.each_record(py, |record| OsString::from_vec(record.name))
    }

    fn lengths(&self, py: Python) -> PyResult<Vec<u64>> {
        self.each_record(py, |record| record.len)
    }

    fn has_record(&self, py: Python, name: OsString, file: Option<PathBuf>) -> PyResult<bool> {
        self.look_up(py, move |archive| has_record(archive, name.as_bytes(), file.as_deref()))
    }

    fn length(&self, py: Python, reference: OsString, file: Option<PathBuf>) -> PyResult<u64> {
        Ok(self.record(py, reference, file)?.len)
    }

    fn locate(
        &self,
        queries: Vec<(OsString, String)>,
        mismatches: u32,
        identity: Option<f64>,
        protein: bool,
        files: Option<Vec<PathBuf>>,
    ) -> PyResult<Hits> {
        let search = search_of(queries, mismatches, identity, protein).map_err(raise)?;
        Hits::start(Arc::clone(&self.archive), search, files)
    }

    fn fetch<'py>(
        &self,
        py: Python<'py>,
        reference: OsString,
        start: u64,
        end: Option<u64>,
        file: Option<PathBuf>,
    ) -> PyResult<Bound<'py, PyString>> {
        let record = self.record(py, reference, file)?;
        let end = end.unwrap_or(u64::MAX).min(record.len);
        let mut bases = Vec::new();
        for from in (start..end).step_by(FETCH_PIECE as usize) {
            py.check_signals()?;
            let piece = from..end.min(from + FETCH_PIECE);
            bases.extend(py.detach(|| self.archive.fetch(&record, piece)).map_err(raise)?);
        }
        if let Some(doubt) = ssszip::__program::doubt_about(&record, &bases) {
            // The level names the caller of the method that wraps this one.
            py.import("warnings")?.call_method1("warn", (doubt, py.None(), 2))?;
        }
        // Each byte is one character, so that positions hold even where a byte is not ASCII.
        Ok(match str::from_utf8(&bases) {
            Ok(text) if text.is_ascii() => PyString::new(py, text),
            _ => PyString::new(py, &bases.iter().map(|&byte| char::from(byte)).collect::<String>()),
        })
    }
}

/// Whether `path` is taken for a URL.
#[pyfunction]
pub fn is_url(path: PathBuf) -> bool {
    ssszip::__program::is_url(&path)
}

/// `path`, less the password and the query if it is a URL.
#[pyfunction]
pub fn without_secrets(path: PathBuf) -> OsString {
    ssszip::__program::without_secrets(&path).into_owned().into()
}
