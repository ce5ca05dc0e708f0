//! Memory that lies in an unnamed file, for what exceeds the bound.
#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use memmap2::MmapMut;

/// Only from this size on does a spill keep its descriptor, to grow in place. A smaller one is
/// copied when it grows, so that thousands of them stay within the usual 1,024 descriptors.
pub const MIN_GROWING_IN_PLACE: usize = 32 << 20;

pub struct Spill {
    pub map: MmapMut,
    /// The map keeps the file alive without this.
    file: Option<File>,
}

impl Spill {
    /// `len` bytes in `folder`: `content`, and then zeros.
    pub fn new(folder: &Path, content: &[u8], len: usize) -> io::Result<Self> {
        let mut file = tempfile::tempfile_in(folder)?;
        forbid_copy_on_write(&file);
        file.write_all(content)?;
        let map = map_file(&file, len)?;
        Ok(Self { map, file: (len >= MIN_GROWING_IN_PLACE).then_some(file) })
    }

    /// Adds zeros up to `len` bytes.
    pub fn enlarge(&mut self, folder: &Path, len: usize) -> io::Result<()> {
        match &self.file {
            Some(file) => self.map = map_file(file, len)?,
            None => *self = Self::new(folder, &self.map, len)?,
        }
        Ok(())
    }
}

fn map_file(file: &File, len: usize) -> io::Result<MmapMut> {
    claim_blocks(file, len as u64)?;
    // SAFETY: the file has no name, so only this spill can change or shorten it.
    unsafe { MmapMut::map_mut(file) }
}

/// Lengthens `file` with real blocks, because a full disk under a map is a signal and not an error.
fn claim_blocks(mut file: &File, len: u64) -> io::Result<()> {
    let old_len = file.seek(io::SeekFrom::End(0))?;
    #[cfg(target_os = "linux")]
    match rustix::fs::fallocate(file, rustix::fs::FallocateFlags::empty(), old_len, len - old_len) {
        Err(rustix::io::Errno::OPNOTSUPP | rustix::io::Errno::NOSYS) => {}
        claimed => return Ok(claimed?),
    }
    io::copy(&mut io::repeat(0).take(len - old_len), &mut file).map(drop)
}

/// On Btrfs, a page that is changed again takes a new block, which was never claimed. This asks it
/// to write in place. File systems that cannot are left to the program's handler of SIGBUS.
#[cfg(target_os = "linux")]
fn forbid_copy_on_write(file: &File) {
    if let Ok(flags) = rustix::fs::ioctl_getflags(file) {
        let _ = rustix::fs::ioctl_setflags(file, flags | rustix::fs::IFlags::NOCOW);
    }
}

#[cfg(not(target_os = "linux"))]
fn forbid_copy_on_write(_: &File) {}
