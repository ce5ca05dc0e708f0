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
    let declined =
        [Errno::NOSYS, Errno::OPNOTSUPP, Errno::NOTSUP, Errno::NOLCK, Errno::INVAL, Errno::BADF];
    Errno::from_io_error(error).is_some_and(|errno| declined.contains(&errno))
}

/// Waits until `file` is on disk. Where one file cannot be synced, all are.
pub fn sync_file(file: &File) -> io::Result<()> {
    match file.sync_all() {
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
