//! An input file that notices when it changes.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::signature::is_archive;
use super::system::is_unchanged;
use crate::support::error::{Error, InFile, Remedy, Result};

/// Where an encoder takes content from.
pub enum ContentSource<'a> {
    /// If it is a long, regular file, the workers read it.
    File(&'a mut InputFile),
    /// The caller's thread reads it.
    Stream(&'a mut dyn Read),
}

impl Read for ContentSource<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.read(buffer),
            Self::Stream(stream) => stream.read(buffer),
        }
    }
}

/// The file is read and not mapped, so that one that shrinks gives an error and not a signal.
/// Clones share the open file.
#[derive(Clone)]
pub struct InputFile {
    file: Arc<File>,
    path: PathBuf,
    /// As it was when the file was opened.
    metadata: Metadata,
    /// Whether a change is an error for `read`.
    is_watched: bool,
}

fn changed() -> Error {
    Error::Invalid("the file changed while it was being read".into())
}

impl InputFile {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).in_file(path)?;
        let metadata = file.metadata().in_file(path)?;
        if metadata.is_dir() {
            return Err(Error::Invalid("is a directory".into()).with_remedy(path, Remedy::Create));
        }
        Ok(Self { file: Arc::new(file), path: path.to_owned(), metadata, is_watched: true })
    }

    /// Opens a file that is to be decoded. An archive may be appended to meanwhile, and its
    /// checksums show any other change.
    pub fn open_to_decode(path: &Path) -> Result<Self> {
        let input = Self::open(path)?;
        Ok(Self { is_watched: !is_archive(&input.file), ..input })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    pub fn rewind(&mut self) -> Result<()> {
        self.file.rewind().in_file(&self.path)
    }

    /// Passes over the rest of a regular file if that has at least `min_len` bytes, and returns the
    /// range passed over, which the caller must read with [`InputFile::read_exact_at`].
    pub fn pass_over_rest(&mut self, min_len: usize) -> Result<Range<u64>> {
        let end = self.metadata.len();
        if !self.metadata.is_file() || end < min_len as u64 {
            return Ok(0..0);
        }
        let start = self.file.stream_position().in_file(&self.path)?;
        self.file.seek(SeekFrom::Start(end)).in_file(&self.path)?;
        Ok(start..end)
    }

    /// Fills `buffer` from `offset` on, and fails if the file has changed since it was opened.
    pub fn read_exact_at(&self, buffer: &mut [u8], offset: u64) -> Result<()> {
        let mut read = || match self.file.read_exact_at(buffer, offset) {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => Err(changed()),
            Err(error) => Err(error.into()),
            Ok(()) => self.check_against(&self.file.metadata()?),
        };
        read().in_file(&self.path)
    }

    /// Removes the file, unless it has changed or been replaced.
    pub fn remove(self) -> Result<()> {
        let remove = || {
            self.check_against(&fs::metadata(&self.path)?)?;
            let kept = |error: io::Error| {
                io::Error::new(error.kind(), format!("cannot be removed: {error}"))
            };
            Result::<_>::Ok(fs::remove_file(&self.path).map_err(kept)?)
        };
        remove().in_file(&self.path)
    }

    fn check_against(&self, now: &Metadata) -> Result<()> {
        if !self.metadata.is_file() || is_unchanged(&self.metadata, now) {
            Ok(())
        } else {
            Err(changed())
        }
    }
}

impl Seek for InputFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}

impl Read for InputFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut read = || {
            let len = self.file.read(buffer)?;
            // Checked at every read, since a file that keeps growing may never show its end.
            if self.is_watched {
                self.check_against(&self.file.metadata()?)?;
            }
            Result::<_>::Ok(len)
        };
        read().in_file(&self.path).map_err(Error::into_io)
    }
}
