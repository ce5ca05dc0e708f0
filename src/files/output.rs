//! An output file that has no name until it is complete.

use std::fs::{self, File, FileTimes, Metadata, Permissions};
use std::io::{self, Seek, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::fs::{AtFlags, CWD, Mode, OFlags};
use tempfile::TempPath;

use super::{folder_of, is_same_file};
use crate::support::error::{Error, InFile, Remedy, Result};

/// The temporary names in use. The lock also keeps a signal from cutting into a rename.
static PARTIAL_FILES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn partial_files() -> MutexGuard<'static, Vec<PathBuf>> {
    PARTIAL_FILES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes all unfinished output files, and blocks the completion of any. Call it from a thread
/// that handles a fatal signal, just before the process ends.
///
/// It matters only on file systems that have no unnamed files, such as NFS.
pub fn discard_partial_files() {
    let files = partial_files();
    for path in files.iter() {
        // Nothing more can be done about a failure at this point.
        let _ = fs::remove_file(path);
    }
    std::mem::forget(files);
}

enum Staging {
    /// An unnamed file, which not even a kill leaves behind.
    Unnamed,
    Named(TempPath),
    /// A device or a FIFO.
    Direct,
}

pub struct OutputFile {
    file: File,
    path: PathBuf,
    staging: Staging,
    overwrite: bool,
    /// The regular file whose mode and times carry over.
    source: Option<Metadata>,
}

fn temporary_names() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".ssszip-");
    builder
}

/// The error for an output that may not replace the file at `path`.
pub fn already_exists(path: &Path) -> Error {
    let error = io::Error::new(io::ErrorKind::AlreadyExists, "already exists");
    Error::from(error).with_remedy(path, Remedy::Overwrite)
}

impl OutputFile {
    pub fn create(path: &Path, overwrite: bool, source: Option<&Metadata>) -> Result<Self> {
        let source = source.filter(|source| source.is_file()).cloned();
        // Until the source's mode is copied, nobody else may read the file.
        let mode = if source.is_some() { 0o600 } else { 0o666 };
        let (file, staging) = Self::open(path, overwrite, source.as_ref(), mode).in_file(path)?;
        Ok(Self { file, path: path.to_owned(), staging, overwrite, source })
    }

    /// A file that has no one source, and gets `mode` less the umask.
    pub fn with_mode(path: &Path, overwrite: bool, mode: u32) -> Result<Self> {
        let (file, staging) = Self::open(path, overwrite, None, mode).in_file(path)?;
        Ok(Self { file, path: path.to_owned(), staging, overwrite, source: None })
    }

    /// A new version of the regular file at `path`, with the owner and mode of the `old` one.
    pub fn replacement(path: &Path, old: &Metadata) -> Result<Self> {
        let output = Self::create(path, true, None)?;
        output.copy_access(old);
        Ok(output)
    }

    /// Not every user may set an owner, and not every file system keeps a mode, so this is best
    /// effort.
    fn copy_access(&self, from: &Metadata) {
        let _ = fchown(&self.file, None, Some(from.gid()));
        let _ = self.file.set_permissions(Permissions::from_mode(from.mode() & 0o777));
        let _ = fchown(&self.file, Some(from.uid()), None);
    }

    fn open(
        path: &Path,
        overwrite: bool,
        source: Option<&Metadata>,
        mode: u32,
    ) -> Result<(File, Staging)> {
        if let Ok(target) = fs::metadata(path) {
            // Such as /dev/stdout, which must be written through, even if it leads to a file.
            let is_descriptor = path.is_symlink()
                && ["/dev", "/dev/fd", "/proc/self/fd"].map(Path::new).contains(&folder_of(path));
            if source.is_some_and(|source| is_same_file(source, &target)) {
                return Err(Error::Invalid("the output is the input".into()));
            } else if target.is_dir() {
                return Err(Error::Invalid("is a directory".into()));
            } else if !target.is_file() || is_descriptor {
                return Ok((File::options().append(true).open(path)?, Staging::Direct));
            }
        }
        match fs::symlink_metadata(path) {
            Ok(_) if !overwrite => return Err(already_exists(path)),
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error.into()),
            _ => {}
        }
        #[cfg(target_os = "linux")]
        if let Ok(file) = rustix::fs::open(
            folder_of(path),
            OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC,
            Mode::from_raw_mode(mode),
        ) && descriptor_path(&file).exists()
        {
            return Ok((file.into(), Staging::Unnamed));
        }
        let mut partial = partial_files();
        let create = |name: &Path| {
            rustix::fs::open(
                name,
                OFlags::CREATE | OFlags::EXCL | OFlags::RDWR | OFlags::CLOEXEC,
                Mode::from_raw_mode(mode),
            )
        };
        let (file, name) =
            temporary_names().make_in(folder_of(path), |name| Ok(create(name)?))?.into_parts();
        partial.push(name.to_path_buf());
        Ok((file.into(), Staging::Named(name)))
    }

    /// Whether the output is a regular file, which can be read back and synced.
    pub fn is_regular(&self) -> bool {
        !matches!(self.staging, Staging::Direct)
    }

    /// Where to spill, if the output suggests a place.
    pub fn folder(&self) -> Option<&Path> {
        self.is_regular().then(|| folder_of(&self.path))
    }

    /// What has been written, from its start.
    pub fn read_back(&mut self) -> Result<&File> {
        self.file.rewind().in_file(&self.path)?;
        Ok(&self.file)
    }

    /// Gives the file its name. If `durable`, the file and its name are on disk by the return.
    pub fn commit(mut self, durable: bool) -> Result<()> {
        self.publish(durable).in_file(&self.path)
    }

    fn publish(&mut self, durable: bool) -> Result<()> {
        if !self.is_regular() {
            return Ok(());
        }
        if let Some(source) = &self.source {
            let _ = self.file.set_times(
                FileTimes::new().set_accessed(source.accessed()?).set_modified(source.modified()?),
            );
            self.copy_access(source);
        }
        // A network file system may report a full disk only when it is asked to sync.
        if durable || matches!(self.staging, Staging::Named(_)) {
            self.file.sync_all()?;
        }
        let mut partial = partial_files();
        let name = match std::mem::replace(&mut self.staging, Staging::Direct) {
            Staging::Named(name) => name,
            _ => {
                let link = |name: &Path| {
                    Ok(rustix::fs::linkat(
                        CWD,
                        descriptor_path(&self.file),
                        CWD,
                        name,
                        AtFlags::SYMLINK_FOLLOW,
                    )?)
                };
                temporary_names().make_in(folder_of(&self.path), link)?.into_temp_path()
            }
        };
        partial.retain(|path| *path != *name);
        let renamed = if self.overwrite {
            name.persist(&self.path)
        } else {
            name.persist_noclobber(&self.path)
        };
        renamed.map_err(|failure| match failure.error.kind() {
            io::ErrorKind::AlreadyExists => already_exists(&self.path),
            _ => failure.error.into(),
        })?;
        drop(partial);
        if durable {
            match File::open(folder_of(&self.path)) {
                Ok(folder) => folder.sync_all()?,
                // A folder may be writable and not readable.
                Err(_) => rustix::fs::sync(),
            }
        }
        Ok(())
    }
}

/// A path that leads to an open file, even one without a name.
pub fn descriptor_path(file: &impl AsRawFd) -> PathBuf {
    format!("/proc/{}/fd/{}", std::process::id(), file.as_raw_fd()).into()
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).in_file(&self.path).map_err(Error::into_io)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for OutputFile {
    fn drop(&mut self) {
        if let Staging::Named(name) = std::mem::replace(&mut self.staging, Staging::Direct) {
            let mut partial = partial_files();
            partial.retain(|path| *path != *name);
            drop(name);
        }
    }
}
