//! Reads a whole archive that may lie on a failing disk.

use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;

use rustix::io::Errno;

use crate::support::error::{InFile, Result, shown};
use crate::support::memory::Store;
use crate::support::options::Event;
use crate::support::runtime::Runtime;

const PIECE_LEN: usize = 1 << 20;
const SECTOR_LEN: usize = 4 << 10;

/// The bytes of the file at `path`, with zeros for sectors that cannot be read.
pub fn load(path: &Path, runtime: &Runtime) -> Result<(Store<u8>, Metadata)> {
    let mut file = File::open(path).in_file(path)?;
    let metadata = file.metadata().in_file(path)?;
    let mut bytes = runtime.memory.store();
    if !metadata.is_file() {
        bytes.read_from(&mut file).in_file(path)?;
        return Ok((bytes, metadata));
    }
    let buffer = bytes.grow(metadata.len() as usize)?;
    let unreadable =
        read_around_faults(buffer, |part, at| file.read_exact_at(part, at)).in_file(path)?;
    if unreadable > 0 {
        let notice = format!("{}: the disk cannot read {unreadable} sectors", shown(path));
        runtime.options.report(Event::Notice(&notice));
    }
    Ok((bytes, metadata))
}

/// Fills `buffer`, and returns the number of sectors that were left as zeros.
fn read_around_faults(
    buffer: &mut [u8],
    read_at: impl Fn(&mut [u8], u64) -> io::Result<()>,
) -> io::Result<usize> {
    let is_readable = |part: &mut [u8], offset: usize| match read_at(part, offset as u64) {
        Err(error) if Errno::from_io_error(&error) == Some(Errno::IO) => Ok(false),
        other => other.map(|()| true),
    };
    let mut unreadable = 0;
    for (piece, offset) in buffer.chunks_mut(PIECE_LEN).zip((0..).step_by(PIECE_LEN)) {
        if is_readable(piece, offset)? {
            continue;
        }
        for (sector, offset) in piece.chunks_mut(SECTOR_LEN).zip((offset..).step_by(SECTOR_LEN)) {
            if !is_readable(sector, offset)? {
                sector.fill(0);
                unreadable += 1;
            }
        }
    }
    Ok(unreadable)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_sector_costs_only_itself() {
        let bad = (PIECE_LEN + 3 * SECTOR_LEN) as u64;
        let read_at = |part: &mut [u8], offset: u64| {
            part.fill(7);
            let is_hit = (offset..offset + part.len() as u64).contains(&bad);
            if is_hit { Err(Errno::IO.into()) } else { Ok(()) }
        };
        let mut buffer = vec![0; 2 * PIECE_LEN + 5];
        assert_eq!(read_around_faults(&mut buffer, read_at).unwrap(), 1);
        assert_eq!(buffer.iter().position(|&byte| byte == 0), Some(bad as usize));
        assert_eq!(buffer.iter().filter(|&&byte| byte == 0).count(), SECTOR_LEN);
    }
}
