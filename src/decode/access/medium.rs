//! The bytes of an archive, which any thread can read at any offset.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use crate::files;
use crate::support::error::Result;
use crate::support::runtime::Runtime;

/// A reader that a caller can hand over in place of a file.
pub trait Seekable: Read + Seek + Send {}

impl<T: Read + Seek + Send> Seekable for T {}

/// Where the bytes of an archive come from.
pub enum Medium {
    /// A file. It is read without seeking, because a forked process shares the file's offset.
    File(File),
    /// Any other reader. It has only one position, so threads take turns to seek and read.
    Stream(Mutex<Box<dyn Seekable>>),
    /// A file on a web server. Each read that is not close to an earlier one costs a request.
    #[cfg(feature = "http")]
    Remote(files::RemoteFile),
}

impl Medium {
    /// Opens the archive at `url`.
    pub fn remote(url: &Path, runtime: &Runtime) -> Result<Self> {
        files::refuse_removal_of_url(url, &runtime.options)?;
        #[cfg(feature = "http")]
        return files::RemoteFile::open(url, runtime).map(Self::Remote);
        #[cfg(not(feature = "http"))]
        Err(files::no_http())
    }

    pub fn len(&self) -> io::Result<u64> {
        match self {
            Self::File(file) => Ok(file.metadata()?.len()),
            Self::Stream(stream) => {
                stream.lock().unwrap_or_else(PoisonError::into_inner).seek(SeekFrom::End(0))
            }
            #[cfg(feature = "http")]
            Self::Remote(file) => Ok(file.len()),
        }
    }

    /// Whether it lies on a server. Each reply then shows whether it has changed.
    pub fn is_remote(&self) -> bool {
        !matches!(self, Self::File(_) | Self::Stream(_))
    }

    /// A reader for one pass over all of the archive, which a server sends in one reply.
    pub fn whole(&self) -> Box<dyn Read + Send + '_> {
        #[cfg(feature = "http")]
        if let Self::Remote(file) = self
            && let Some(stream) = file.stream()
        {
            return Box::new(stream);
        }
        Box::new(self.at(0))
    }

    /// A reader that starts at `offset`.
    pub fn at(&self, offset: u64) -> MediumReader<'_> {
        MediumReader { medium: self, offset }
    }
}

/// Reads a [`Medium`] from a position of its own, without disturbing other readers.
pub struct MediumReader<'a> {
    medium: &'a Medium,
    offset: u64,
}

impl Read for MediumReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = match self.medium {
            Medium::File(file) => file.read_at(buffer, self.offset)?,
            Medium::Stream(stream) => {
                let mut stream = stream.lock().unwrap_or_else(PoisonError::into_inner);
                stream.seek(SeekFrom::Start(self.offset))?;
                stream.read(buffer)?
            }
            #[cfg(feature = "http")]
            Medium::Remote(file) => file.read_at(buffer, self.offset)?,
        };
        self.offset += len as u64;
        Ok(len)
    }
}

impl Seek for MediumReader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let offset = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(step) => self.offset.checked_add_signed(step),
            SeekFrom::End(step) => self.medium.len()?.checked_add_signed(step),
        };
        self.offset = offset.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.offset)
    }
}
