//! Writes a file with holes where it has whole blocks of zeros.
//!
//! Zeros at the end of what has come are only counted. They become a seek once other bytes follow.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

use rustix::fs::OFlags;

/// The usual block of a file system: no smaller hole saves anything.
const BLOCK_LEN: usize = 4 << 10;

/// A writer that leaves holes in place of zeros, as the library's own output files do.
///
/// It does so only at the end of a regular file that was not opened for appending. Anything else,
/// such as a pipe, gets every byte. The file has its full length only after a
/// [`flush`](Write::flush).
#[derive(Debug)]
pub struct SparseFile {
    file: File,
    /// Where the next byte belongs, or `None` if the file can have no holes.
    position: Option<u64>,
    /// The zeros before `position` that have been neither written nor skipped.
    pending_zeros: u64,
}

impl SparseFile {
    /// Writes to `file` from its current position on.
    pub fn new(file: File) -> Self {
        Self { position: position_at_end(&file), file, pending_zeros: 0 }
    }

    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    fn skip(&mut self, zeros: u64) -> io::Result<()> {
        if zeros > 0 {
            self.file.seek(SeekFrom::Current(zeros.try_into().map_err(io::Error::other)?))?;
            self.pending_zeros -= zeros;
        }
        Ok(())
    }
}

fn position_at_end(mut file: &File) -> Option<u64> {
    let metadata = file.metadata().ok().filter(|found| found.is_file())?;
    let appends = rustix::fs::fcntl_getfl(file).ok()?.contains(OFlags::APPEND);
    file.stream_position().ok().filter(|&position| !appends && position >= metadata.len())
}

fn is_zero(block: &[u8]) -> bool {
    block == &[0; BLOCK_LEN][..block.len()]
}

impl Write for SparseFile {
    /// Takes the first run of blocks that are all zero, or of blocks that are not.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(position) = self.position else { return self.file.write(bytes) };
        let left_in_block = BLOCK_LEN - position as usize % BLOCK_LEN;
        let (first, rest) = bytes.split_at(left_in_block.min(bytes.len()));
        let is_hole = is_zero(first);
        let alike = rest.chunks(BLOCK_LEN).take_while(|block| is_zero(block) == is_hole);
        let mut len = first.len() + alike.map(<[u8]>::len).sum::<usize>();
        if is_hole {
            self.pending_zeros += len as u64;
        } else {
            self.skip(self.pending_zeros)?;
            len = self.file.write(&bytes[..len])?;
        }
        self.position = Some(position + len as u64);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.pending_zeros > 0 {
            // A seek alone does not lengthen a file.
            self.skip(self.pending_zeros - 1)?;
            self.file.write_all(&[0])?;
            self.pending_zeros = 0;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn every_byte_comes_back(
            runs in prop::collection::vec((0..2u8, 0..3 * BLOCK_LEN), 0..8),
            write_len in 100..5 * BLOCK_LEN,
        ) {
            let content: Vec<u8> = runs.iter().flat_map(|&(byte, len)| vec![byte; len]).collect();
            let file = tempfile::NamedTempFile::new().unwrap();
            let mut sparse = SparseFile::new(file.reopen().unwrap());
            content.chunks(write_len).try_for_each(|part| sparse.write_all(part)).unwrap();
            sparse.flush().unwrap();
            prop_assert!(std::fs::read(&file).unwrap() == content);
        }
    }

    #[test]
    fn zeros_overwrite_what_a_file_held() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, [1; 2 * BLOCK_LEN]).unwrap();
        SparseFile::new(file.reopen().unwrap()).write_all(&[0; 2 * BLOCK_LEN]).unwrap();
        assert_eq!(std::fs::read(&file).unwrap(), [0; 2 * BLOCK_LEN]);
    }
}
