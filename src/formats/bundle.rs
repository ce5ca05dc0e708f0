//! What the readers of tar and of zip have in common. Both show each member once, in order.

use std::cell::Cell;
use std::ffi::OsStr;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::support::error::{Error, Result};

/// What a member is. Folders are not shown.
pub enum MemberKind<'a> {
    /// A regular file. Its reader fails unless it gives exactly `len` bytes.
    File { len: u64, content: &'a mut dyn Read },
    /// Another name of the member with this name.
    HardLink(PathBuf),
    /// A path that counts from the member's own folder.
    SymbolicLink(PathBuf),
    /// A device or a FIFO.
    Special,
    /// A member that cannot be read, although those behind it can.
    Unreadable(Error),
}

/// Takes a member with its name as it is given, which may be unsafe as a path.
pub type Visit<'a> = dyn FnMut(&Path, MemberKind) -> Result<()> + 'a;

pub(super) fn path_of(bytes: &[u8]) -> PathBuf {
    OsStr::from_bytes(bytes).into()
}

/// Names the `format` in an error of its reader. One of the input beneath passes as it is.
pub(super) fn explain(format: &str, error: io::Error) -> Error {
    match error.downcast::<Error>() {
        Ok(of_input) => of_input,
        Err(error) if error.raw_os_error().is_some() => error.into(),
        Err(error) => Error::Invalid(format!("the {format} data is damaged or truncated: {error}")),
    }
}

/// The content of a member, which must have the length that its header states.
pub(super) struct ExactContent<R> {
    pub format: &'static str,
    pub input: R,
    pub left: u64,
}

impl<R: Read> ExactContent<R> {
    fn read_checked(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.input.read(buffer)?;
        if len == 0 && self.left > 0 && !buffer.is_empty() {
            return Err(io::Error::other("the member ends early"));
        }
        let left = self.left.checked_sub(len as u64);
        self.left = left.ok_or_else(|| io::Error::other("the member is longer than stated"))?;
        Ok(len)
    }
}

impl<R: Read> Read for ExactContent<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_checked(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => error,
            _ => explain(self.format, error).into_io(),
        })
    }
}

/// How many bytes a library has read, and may read. Both libraries hold in memory whatever headers
/// announce, so this is what bounds their memory.
#[derive(Default)]
pub(super) struct Meter {
    pub count: Cell<u64>,
    pub limit: Cell<u64>,
}

impl Meter {
    pub fn is_exceeded(&self) -> bool {
        self.count.get() > self.limit.get()
    }
}

/// A reader that fails once its meter is exceeded.
pub(super) struct Metered<'a, R> {
    pub input: R,
    pub meter: &'a Meter,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.meter.is_exceeded() {
            return Err(io::Error::other("a header is too long"));
        }
        self.input.read(buffer).inspect(|&len| self.meter.count.update(|count| count + len as u64))
    }
}

impl<R: Seek> Seek for Metered<'_, R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.input.seek(to)
    }

    fn stream_position(&mut self) -> io::Result<u64> {
        self.input.stream_position()
    }
}
