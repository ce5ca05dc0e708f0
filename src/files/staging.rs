//! Where an output lies until it is complete.
//!
//! On Linux that is a file without a name, which not even a kill leaves behind. Where the file
//! system has none, it is a hidden name, which is listed so that a signal's handler can remove it.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustix::fs::{AtFlags, CWD};
use tempfile::TempPath;

use super::system::{descriptor_path, folder_of, is_unsupported};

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

/// The place of an unfinished file. Dropping it removes the file.
pub struct Staging {
    name: Option<TempPath>,
}

fn temporary_names() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".ssszip-");
    builder
}

#[cfg(target_os = "linux")]
fn unnamed_file(folder: &Path, mode: u32) -> Option<File> {
    let unnamed = rustix::fs::OFlags::TMPFILE.bits() as i32;
    let file = File::options().read(true).write(true).mode(mode).custom_flags(unnamed).open(folder);
    // Without /proc, the file could never be given a name.
    file.ok().filter(|file| descriptor_path(file).exists())
}

#[cfg(not(target_os = "linux"))]
fn unnamed_file(_: &Path, _: u32) -> Option<File> {
    None
}

impl Staging {
    /// A new file in `folder`, with `mode` less the umask.
    pub fn create(folder: &Path, mode: u32) -> io::Result<(File, Self)> {
        match unnamed_file(folder, mode) {
            Some(file) => Ok((file, Self { name: None })),
            None => Self::create_named(folder, mode),
        }
    }

    fn create_named(folder: &Path, mode: u32) -> io::Result<(File, Self)> {
        let mut partial = partial_files();
        let create = |name: &Path| {
            File::options().read(true).write(true).create_new(true).mode(mode).open(name)
        };
        let (file, name) = temporary_names().make_in(folder, create)?.into_parts();
        partial.push(name.to_path_buf());
        Ok((file, Self { name: Some(name) }))
    }

    pub fn has_name(&self) -> bool {
        self.name.is_some()
    }

    /// Puts `file` at `path` in one step.
    pub fn publish(mut self, file: &File, path: &Path, overwrite: bool) -> io::Result<()> {
        let mut partial = partial_files();
        let link = |name: &Path| {
            Ok(rustix::fs::linkat(CWD, descriptor_path(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
        };
        let name = match self.name.take() {
            Some(name) => name,
            None => temporary_names().make_in(folder_of(path), link)?.into_temp_path(),
        };
        partial.retain(|listed| *listed != *name);
        if overwrite { Ok(name.persist(path)?) } else { rename_unless_taken(name, path) }
    }
}

fn rename_unless_taken(name: TempPath, path: &Path) -> io::Result<()> {
    let Err(failure) = name.persist_noclobber(path) else { return Ok(()) };
    let lacks_links =
        is_unsupported(&failure.error) || failure.error.kind() == io::ErrorKind::PermissionDenied;
    // A file system with neither hard links nor a careful rename leaves only a look beforehand.
    match path.symlink_metadata() {
        Ok(_) => Err(io::ErrorKind::AlreadyExists.into()),
        Err(_) if lacks_links => Ok(failure.path.persist(path)?),
        Err(_) => Err(failure.error),
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        if let Some(name) = self.name.take() {
            let mut partial = partial_files();
            partial.retain(|listed| *listed != *name);
            drop(name);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_named_file_is_published_or_leaves_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("output");
        let publish = |content: &[u8], overwrite| {
            let (mut file, staging) = Staging::create_named(folder.path(), 0o600)?;
            file.write_all(content)?;
            staging.publish(&file, &path, overwrite)
        };
        publish(b"first", false).unwrap();
        assert_eq!(publish(b"second", false).unwrap_err().kind(), io::ErrorKind::AlreadyExists);
        assert_eq!(fs::read(&path).unwrap(), b"first");
        publish(b"third", true).unwrap();
        drop(Staging::create_named(folder.path(), 0o600).unwrap());
        assert_eq!(fs::read(&path).unwrap(), b"third");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
