//! An output file that has no name until it is complete, and replaces no archive that is in use.

use std::fs::{self, File, FileTimes, Metadata};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use super::access::copy_access;
use super::lock::ArchiveLock;
use super::sparse::SparseFile;
use super::staging::Staging;
use super::system::{folder_of, is_same_file, is_unchanged, sync_file, sync_folder};
use crate::support::error::{Error, InFile, Remedy, Result};
use crate::support::options::Options;

/// Enough to make the cost of a system call vanish. Longer writes pass the buffer by.
const BUFFER_LEN: usize = 64 << 10;

/// What an output may take the place of.
enum Replaces {
    Nothing,
    /// Whatever has its name. If that is an archive, this is its lock.
    Anything(Option<ArchiveLock>),
    /// Only this file, in this state. The caller holds its lock, if the file system has locks.
    Only(Box<Metadata>),
}

pub struct OutputFile {
    writer: SparseFile,
    path: PathBuf,
    /// `None` for a device or a FIFO, which is written directly.
    staging: Option<Staging>,
    replaces: Replaces,
    /// The regular file whose mode and times carry over.
    source: Option<Metadata>,
}

/// The error for an output that may not replace the file at `path`.
pub fn already_exists(path: &Path) -> Error {
    let error = io::Error::new(io::ErrorKind::AlreadyExists, "already exists");
    Error::from(error).with_remedy(path, Remedy::Overwrite)
}

impl OutputFile {
    /// A file that gets the mode and times of `source`, if that is a regular file.
    pub fn create(path: &Path, overwrite: bool, source: Option<&Metadata>) -> Result<Self> {
        let source = source.filter(|source| source.is_file());
        let is_source = |target| source.is_some_and(|source| is_same_file(source, &target));
        if path.metadata().is_ok_and(is_source) {
            return Err(Error::Invalid("the output is the input".into()).in_file(path));
        }
        // Until the source's mode is copied, nobody else may read the file.
        let mode = if source.is_some() { 0o600 } else { 0o666 };
        Ok(Self { source: source.cloned(), ..Self::with_mode(path, overwrite, mode)? })
    }

    /// A file that has no one source, and gets `mode` less the umask.
    pub fn with_mode(path: &Path, overwrite: bool, mode: u32) -> Result<Self> {
        let replaces = match overwrite {
            true => Replaces::Anything(ArchiveLock::if_archive(path, &Options::new())?),
            false => Replaces::Nothing,
        };
        Self::open(path, replaces, mode).in_file(path)
    }

    /// A new version of the regular file at `path`, with the owner and mode of the `old` one.
    /// The caller holds its [`ArchiveLock`].
    pub fn replacement(path: &Path, old: &Metadata) -> Result<Self> {
        let output =
            Self::open(path, Replaces::Only(Box::new(old.clone())), 0o600).in_file(path)?;
        copy_access(old, output.file());
        Ok(output)
    }

    fn open(path: &Path, replaces: Replaces, mode: u32) -> Result<Self> {
        let (file, staging) = if is_written_directly(path)? {
            (File::options().append(true).open(path)?, None)
        } else {
            match (fs::symlink_metadata(path), &replaces) {
                (Ok(_), Replaces::Nothing) => return Err(already_exists(path)),
                (Err(error), _) if error.kind() != io::ErrorKind::NotFound => {
                    return Err(error.into());
                }
                _ => {}
            }
            let (file, staging) = Staging::create(folder_of(path), mode)?;
            (file, Some(staging))
        };
        let writer = SparseFile::new(file);
        Ok(Self { writer, path: path.to_owned(), staging, replaces, source: None })
    }

    /// The file itself. It holds all that was written only after a flush.
    pub fn file(&self) -> &File {
        self.writer.file()
    }

    /// Whether the output is a regular file, which can be read back and synced.
    pub fn is_regular(&self) -> bool {
        self.staging.is_some()
    }

    /// Where to spill, if the output suggests a place.
    pub fn folder(&self) -> Option<&Path> {
        self.is_regular().then(|| folder_of(&self.path))
    }

    /// Runs `write` on a buffer in front of the file.
    pub fn write_with<T>(&mut self, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
        let mut buffered = BufWriter::with_capacity(BUFFER_LEN, self);
        let result = write(&mut buffered)?;
        buffered.flush()?;
        Ok(result)
    }

    /// Fails, before any work is done, if the file could not be read back.
    pub fn check_verifiable(&self) -> Result<()> {
        if self.is_regular() {
            return Ok(());
        }
        Err(Error::Invalid("only a regular file can be verified".into()).in_file(&self.path))
    }

    /// What has been written, from its start.
    pub fn read_back(&mut self) -> Result<&File> {
        self.flush()?;
        self.file().rewind().in_file(&self.path)?;
        Ok(self.file())
    }

    /// Gives the file its name. If `durable`, the file and its name are on disk by the return.
    pub fn commit(mut self, durable: bool) -> Result<()> {
        self.publish(durable).in_file(&self.path)
    }

    fn publish(&mut self, durable: bool) -> Result<()> {
        self.flush()?;
        let Some(staging) = self.staging.take() else { return Ok(()) };
        if let Some(source) = &self.source {
            let times =
                FileTimes::new().set_accessed(source.accessed()?).set_modified(source.modified()?);
            let _ = self.file().set_times(times);
            copy_access(source, self.file());
        }
        // A network file system may report a full disk only when it is asked to sync.
        if durable || staging.has_name() {
            sync_file(self.file())?;
        }
        self.claim_name()?;
        let overwrite = !matches!(self.replaces, Replaces::Nothing);
        staging.publish(self.file(), &self.path, overwrite).map_err(|error| {
            match error.kind() {
                io::ErrorKind::AlreadyExists => already_exists(&self.path),
                _ => error.into(),
            }
        })?;
        if durable {
            sync_folder(folder_of(&self.path))?;
        }
        Ok(())
    }

    /// Makes sure that what has the name by now may be replaced.
    fn claim_name(&mut self) -> Result<()> {
        match &mut self.replaces {
            Replaces::Anything(lock)
                if !lock.as_ref().is_some_and(|lock| lock.guards(&self.path)) =>
            {
                *lock = ArchiveLock::if_archive(&self.path, &Options::new())?;
            }
            Replaces::Only(old) if !is_unchanged(old, &self.path.metadata()?) => {
                let refusal = "was changed by another program meanwhile, and is left as it is";
                return Err(Error::Invalid(refusal.into()));
            }
            _ => {}
        }
        Ok(())
    }
}

/// Where to spill while the output `path` is made, if it suggests a place.
pub fn spill_folder(path: &Path) -> Option<&Path> {
    matches!(is_written_directly(path), Ok(false)).then(|| folder_of(path))
}

/// Whether `path` is a device, a FIFO, or a descriptor such as /dev/stdout, which must be written
/// through even if it leads to a file.
fn is_written_directly(path: &Path) -> Result<bool> {
    let Ok(target) = fs::metadata(path) else { return Ok(false) };
    if target.is_dir() {
        return Err(Error::Invalid("is a directory".into()));
    }
    let descriptor_folders = ["/dev", "/dev/fd", "/proc/self/fd"].map(Path::new);
    Ok(!target.is_file() || path.is_symlink() && descriptor_folders.contains(&folder_of(path)))
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).in_file(&self.path).map_err(Error::into_io)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().in_file(&self.path).map_err(Error::into_io)
    }
}
