//! Small questions to the file system, and syncs that allow for what it cannot do.

use std::fs::{File, Metadata};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use rustix::io::Errno;

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    (one.dev(), one.ino()) == (other.dev(), other.ino())
}

/// Whether these are two looks at one file, between which it was not written.
pub fn is_unchanged(before: &Metadata, now: &Metadata) -> bool {
    let state = |file: &Metadata| (file.len(), file.mtime(), file.mtime_nsec());
    is_same_file(before, now) && state(before) == state(now)
}

/// A path that leads to an open file, even one without a name.
pub fn descriptor_path(file: &impl AsRawFd) -> PathBuf {
    format!("/proc/{}/fd/{}", std::process::id(), file.as_raw_fd()).into()
}

/// Whether `error` is one of the ways in which NFS, Lustre, SMB and FUSE decline a lock or a sync.
pub fn is_unsupported(error: &io::Error) -> bool {
    let declined = [
        Errno::NOSYS,
        Errno::OPNOTSUPP,
        Errno::NOTSUP,
        Errno::NOLCK,
        Errno::INVAL,
        Errno::BADF,
        Errno::NOTTY,
    ];
    Errno::from_io_error(error).is_some_and(|errno| declined.contains(&errno))
}

/// Waits until `file` is on disk. On macOS that is `F_FULLFSYNC`, which empties the drive's cache.
pub fn sync_file(file: &File) -> io::Result<()> {
    or_lesser_sync(file.sync_all(), file)
}

/// Where the `full` sync is declined, tries a plain `fsync`, and then a sync of all files.
fn or_lesser_sync(full: io::Result<()>, file: &File) -> io::Result<()> {
    if !full.as_ref().is_err_and(is_unsupported) {
        return full;
    }
    match rustix::fs::fsync(file).map_err(io::Error::from) {
        Err(error) if is_unsupported(&error) => rustix::fs::sync(),
        synced => synced?,
    }
    Ok(())
}

/// Waits until the names in `folder` are on disk, as far as its file system can promise that.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder).and_then(|folder| sync_file(&folder)) {
        // A folder may be writable and not readable.
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => rustix::fs::sync(),
        synced => synced?,
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_declined_sync_falls_back_and_a_failed_one_does_not() {
        let file = tempfile::tempfile().unwrap();
        assert!(or_lesser_sync(Err(Errno::NOTSUP.into()), &file).is_ok());
        assert!(or_lesser_sync(Err(Errno::IO.into()), &file).is_err());
    }
}
