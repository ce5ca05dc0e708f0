//! The lock that every command takes before it changes, replaces or removes an archive.
//!
//! Without it, files that an append reports as stored could vanish with the archive. Readers take
//! none. The lock is advisory and belongs to the open file, so a kill releases it.

use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;

use super::signature::is_archive;
use super::system::{is_same_file, is_unsupported};
use crate::support::error::{Error, InFile, Result, shown};
use crate::support::options::{Event, Options};

/// An archive that no other command changes while this lives.
#[derive(Debug)]
pub struct ArchiveLock {
    file: File,
    is_held: bool,
}

impl ArchiveLock {
    /// Opens the archive at `path` for reading and writing, once no other command has it.
    pub fn acquire(path: &Path, options: &Options) -> Result<Self> {
        if !path.metadata().in_file(path)?.is_file() {
            let refusal = "this needs the archive as a regular file";
            return Err(Error::Invalid(refusal.into()).in_file(path));
        }
        Self::wait(path, options, open_writable).in_file(path)
    }

    /// The lock for replacing or removing `path`, if an archive lies there.
    pub fn if_archive(path: &Path, options: &Options) -> Result<Option<Self>> {
        let is_file = path.metadata().is_ok_and(|found| found.is_file());
        if !is_file || !File::open(path).is_ok_and(|file| is_archive(&file)) {
            return Ok(None);
        }
        // NFS locks only files that are open for writing.
        match Self::wait(path, options, |path| open_writable(path).or_else(|_| File::open(path))) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            lock => lock.map(Some).in_file(path),
        }
    }

    fn wait(
        path: &Path,
        options: &Options,
        open: impl Fn(&Path) -> io::Result<File>,
    ) -> io::Result<Self> {
        loop {
            let file = open(path)?;
            let locked = match file.try_lock() {
                Ok(()) => Ok(()),
                Err(TryLockError::Error(error)) => Err(error),
                Err(TryLockError::WouldBlock) => {
                    let notice = format!("{}: waiting for another command to end", shown(path));
                    options.report(Event::Notice(&notice));
                    file.lock()
                }
            };
            let lock = match locked {
                Ok(()) => Self { file, is_held: true },
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) if is_unsupported(&error) => Self { file, is_held: false },
                Err(error) => return Err(error),
            };
            // The command that had the lock may have replaced the file.
            if lock.guards(path) {
                return Ok(lock);
            }
        }
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    /// False on a file system without locks. Then the archive must not be changed in place.
    pub fn is_held(&self) -> bool {
        self.is_held
    }

    /// Whether `path` still leads to the locked file.
    pub fn guards(&self, path: &Path) -> bool {
        match (self.file.metadata(), path.metadata()) {
            (Ok(locked), Ok(found)) => is_same_file(&locked, &found),
            _ => false,
        }
    }
}

fn open_writable(path: &Path) -> io::Result<File> {
    File::options().read(true).write(true).open(path)
}
