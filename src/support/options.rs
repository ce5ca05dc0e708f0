//! The settings of every operation.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::error::{Error, Remedy, Result};

/// The stage whose input is the content.
const COMPRESSING: &str = "compressing";

/// The coder for the bytes that no phrase covers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// Chosen for each stream from its content and the level.
    #[default]
    Auto,
    /// The built-in block sorter.
    Bwt,
    /// Zstandard, for all streams.
    Zstd,
    /// libbsc. Writing and reading need the `libbsc` feature.
    Bsc,
    /// No coder: all streams are stored.
    None,
}

/// How the input is read. Every input comes back exactly, whichever is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Each part as what it looks like: FASTA of bases or proteins, GenBank, EMBL, GFF or GTF.
    #[default]
    Auto,
    /// As FASTA throughout.
    Fasta,
    /// As plain bytes.
    Raw,
    /// As flat files throughout: GenBank, EMBL, DDBJ or GenPept.
    GenBank,
    /// As GFF3 or GTF throughout.
    Gff,
    /// As protein FASTA throughout.
    Protein,
}

/// What an operation reports while it runs.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A stage has come this far. The names of stages are for people, and may change.
    #[non_exhaustive]
    Progress {
        /// The stage.
        stage: &'a str,
        /// Bytes taken in.
        done: u64,
        /// Bytes in all, where known.
        total: Option<u64>,
        /// Bytes put out.
        written: u64,
    },
    /// A stage has ended.
    #[non_exhaustive]
    Finished {
        /// The stage.
        stage: &'a str,
        /// How long it took.
        time: Duration,
    },
    /// A choice that was made, such as spilling to a file.
    Detail(&'a str),
    /// Something that the user should hear, though the operation goes on.
    Notice(&'a str),
    /// What can be done about the event just before.
    Remedy(Remedy),
    /// The error of an input that cannot be read. See [`Options::keep_going`].
    Unreadable(&'a str),
}

#[derive(Clone)]
pub(crate) struct Observer(pub Arc<dyn Fn(Event) + Send + Sync>);

impl fmt::Debug for Observer {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("Observer")
    }
}

/// Settings for compressing, decompressing and reading. An operation ignores those that do not
/// concern it, and refuses values out of range with [`Error::Invalid`].
///
/// ```
/// let options = ssszip::Options::new().level(9).threads(2).memory(512 << 20);
/// let archive = ssszip::compress(b"some bytes", &options)?;
/// # assert_eq!(ssszip::decompress(&archive, &options)?, b"some bytes");
/// # Ok::<(), ssszip::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) level: Option<u32>,
    pub(crate) backend: Backend,
    pub(crate) format: Format,
    pub(crate) tau: Option<usize>,
    pub(crate) protection: u8,
    pub(crate) base_files: Vec<PathBuf>,
    pub(crate) continue_from: Option<PathBuf>,
    pub(crate) threads: usize,
    pub(crate) memory: Option<u64>,
    pub(crate) temp_dir: Option<PathBuf>,
    pub(crate) max_output: Option<u64>,
    pub(crate) overwrite: bool,
    pub(crate) verify: bool,
    pub(crate) remove_source: bool,
    pub(crate) keep_going: bool,
    pub(crate) replace: bool,
    pub(crate) members: bool,
    pub(crate) excluded: Vec<String>,
    pub(crate) stdin_name: Option<PathBuf>,
    /// The bytes that are to be compressed, where the operation knows them, for its progress.
    pub(crate) input_len: Option<u64>,
    pub(crate) cancel_flag: Option<Arc<AtomicBool>>,
    pub(crate) observer: Option<Observer>,
}

impl Options {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// From 1, the fastest, to 9, the smallest. The default is 6.
    pub fn level(self, level: u32) -> Self {
        Self { level: Some(level), ..self }
    }

    /// The coder for literals.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// How the input is read.
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// The window τ of the synchronizing set, from 8 to 65,536. About two positions in τ are
    /// sampled. The default comes from the level, and a tight memory bound raises either.
    pub fn tau(self, tau: usize) -> Self {
        Self { tau: Some(tau), ..self }
    }

    /// Adds parity of this many percent of the archive, up to 100, from which damage can be
    /// repaired. With 0, the default, a new archive gets none and a changed one keeps what it has.
    pub fn protect(self, percent: u8) -> Self {
        Self { protection: percent, ..self }
    }

    /// Adds a file that the reader has already, so that the archive need hold only what is new.
    /// Reading the archive takes the same content as its base: plain, packed or as an archive.
    /// No operation changes, replaces or removes a base.
    pub fn base(mut self, path: impl Into<PathBuf>) -> Self {
        self.base_files.push(path.into());
        self
    }

    /// The number of threads, or 0 for all cores, the default. It never changes an archive.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// A bound on the heap, of at least 32 MiB. What does not fit goes to unnamed files.
    /// The default is the memory that is available, within the limits of the container.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// The folder for what does not fit in memory. The default is the output file's folder, or
    /// else the system's folder for temporary files.
    pub fn temp_dir(self, folder: impl Into<PathBuf>) -> Self {
        Self { temp_dir: Some(folder.into()), ..self }
    }

    /// Refuses an archive whose content is longer than this, before writing the excess.
    pub fn max_output(self, bytes: u64) -> Self {
        Self { max_output: Some(bytes), ..self }
    }

    /// Whether an output file may replace an existing one. By default it may not.
    pub fn overwrite(self, overwrite: bool) -> Self {
        Self { overwrite, ..self }
    }

    /// Whether a new archive file is decoded and compared with its source before it gets its name.
    pub fn verify(self, verify: bool) -> Self {
        Self { verify, ..self }
    }

    /// Whether an input file is removed once the output file is verified and synced to disk.
    pub fn remove_source(self, remove_source: bool) -> Self {
        Self { remove_source, ..self }
    }

    /// Whether [`create`](crate::create) and [`append`](crate::append) skip the inputs that cannot
    /// be read, and report each as [`Event::Unreadable`]. By default they write nothing: the last
    /// such input is the error, and those before it are reported.
    pub fn keep_going(self, keep_going: bool) -> Self {
        Self { keep_going, ..self }
    }

    /// Whether [`append`](crate::append) takes a file whose name is stored already, as its new
    /// version. The archive is then written anew, without the old one.
    pub fn replace(self, replace: bool) -> Self {
        Self { replace, ..self }
    }

    /// Whether [`create`](crate::create) and [`append`](crate::append) take each file within a tar
    /// or a zip as a file of its own, and unpack those that are packed. Links among them become
    /// files. [`max_output`](Self::max_output) then bounds the content of all members together.
    pub fn members(self, members: bool) -> Self {
        Self { members, ..self }
    }

    /// Adds a pattern of files that [`create`](crate::create) and [`append`](crate::append) leave
    /// out. It has `*`, `?` and `[...]`, and may match any whole parts of a path, as `*.fai` and
    /// `old` both do in `genomes/old/a.fa.fai`.
    pub fn exclude(mut self, pattern: impl Into<String>) -> Self {
        self.excluded.push(pattern.into());
        self
    }

    /// Makes [`create`](crate::create) write a shard with only what the archive `first` lacks.
    /// Any number of such shards can be made side by side. None can be read alone, but `first` and
    /// any of them, joined in a row, are one archive.
    pub fn continue_from(self, first: impl Into<PathBuf>) -> Self {
        Self { continue_from: Some(first.into()), ..self }
    }

    /// Makes the input `-` of [`create`](crate::create) and [`append`](crate::append) mean standard
    /// input, which is stored under `name`.
    pub fn stdin_name(self, name: impl Into<PathBuf>) -> Self {
        Self { stdin_name: Some(name.into()), ..self }
    }

    /// Once `flag` is set, from any thread, an operation soon fails with [`Error::Cancelled`].
    /// As with any failure, it leaves no partial file.
    pub fn cancel_flag(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancel_flag: Some(flag), ..self }
    }

    /// Calls `observer` with each [`Event`].
    pub fn observer(self, observer: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Observer(Arc::new(observer))), ..self }
    }

    pub(crate) fn check_cancelled(&self) -> Result<()> {
        match &self.cancel_flag {
            Some(flag) if flag.load(Ordering::Relaxed) => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }

    /// Reports that `stage` has taken in `done` bytes of `total`, and has put out `written`.
    pub(crate) fn report_progress(&self, stage: &str, done: u64, total: Option<u64>, written: u64) {
        let total = total.or(self.input_len.filter(|_| stage == COMPRESSING));
        self.report(Event::Progress { stage, done, total, written });
    }

    pub(crate) fn report_unreadable(&self, error: &Error) {
        self.report(Event::Unreadable(&error.to_string()));
        if let Some(remedy) = error.remedy() {
            self.report(Event::Remedy(remedy));
        }
    }

    pub(crate) fn report(&self, event: Event) {
        if let Some(Observer(observer)) = &self.observer {
            observer(event);
        }
    }
}
