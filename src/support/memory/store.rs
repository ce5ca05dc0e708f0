//! A growable array in a memory map: anonymous, or backed by an unnamed file.
#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, Read, Write};
use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

use bytemuck::Pod;
use memmap2::MmapMut;

use super::Memory;
use super::pages::{Fault, HUGE_PAGE};
use crate::support::error::Result;

const PAGE: usize = 4 << 10;

/// Like a `Vec` that only grows, but counted against a [`Memory`].
pub struct Store<T> {
    map: Option<MmapMut>,
    /// The file behind the map, once the heap has run out.
    spill: Option<File>,
    len: usize,
    /// The bytes of the map that can be used without further ado.
    ready: usize,
    memory: Memory,
    items: PhantomData<T>,
}

impl<T: Pod> Store<T> {
    pub(super) fn new(memory: Memory) -> Self {
        Self { map: None, spill: None, len: 0, ready: 0, memory, items: PhantomData }
    }

    /// Appends `count` zeros and returns them.
    #[inline]
    pub fn grow(&mut self, count: usize) -> Result<&mut [T]> {
        let start = self.len;
        let bytes = start.saturating_add(count).saturating_mul(size_of::<T>());
        if bytes > self.ready {
            self.prepare(bytes)?;
        }
        self.len += count;
        Ok(&mut self[start..])
    }

    #[inline]
    pub fn push(&mut self, item: T) -> Result<()> {
        self.grow(1)?[0] = item;
        Ok(())
    }

    #[inline]
    pub fn extend(&mut self, items: &[T]) -> Result<()> {
        self.grow(items.len())?.copy_from_slice(items);
        Ok(())
    }

    /// The pages that a store which keeps growing will need next, for the caller to fault in while
    /// others use the store.
    pub fn look_ahead(&mut self) -> Option<Fault> {
        let map = self.map.as_ref().filter(|_| self.spill.is_none())?;
        let is_due = self.ready < self.len * size_of::<T>() + 2 * HUGE_PAGE;
        (is_due && self.ready + HUGE_PAGE <= map.len()).then(|| {
            self.ready += HUGE_PAGE;
            self.memory.0.pager.plan(map, self.ready - HUGE_PAGE)
        })
    }

    #[cold]
    fn prepare(&mut self, needed: usize) -> Result<()> {
        if needed > self.mapped() {
            self.enlarge(needed)?;
        }
        let done = std::mem::replace(&mut self.ready, self.map.as_ref().map_or(0, |map| map.len()));
        if let (Some(map), None, HUGE_PAGE..) = (&self.map, &self.spill, self.ready) {
            self.ready = needed.next_multiple_of(HUGE_PAGE);
            self.memory.0.pager.populate(map, done - done % HUGE_PAGE..self.ready);
        }
        Ok(())
    }

    fn enlarge(&mut self, needed: usize) -> Result<()> {
        if needed > isize::MAX as usize / 2 {
            return Err(io::Error::from(io::ErrorKind::OutOfMemory).into());
        }
        let wanted = needed.max(self.mapped() + self.mapped() / 4);
        let bytes = wanted.next_multiple_of(if wanted < HUGE_PAGE { PAGE } else { HUGE_PAGE });
        let added = bytes - self.mapped();
        if self.spill.is_none() && self.memory.try_take(added) {
            if enlarge_anonymous(&mut self.map, bytes).is_ok() {
                return Ok(());
            }
            self.memory.give_back(added);
        }
        self.enlarge_spill(bytes).map_err(|error| self.memory.spill_error(&error))
    }

    fn enlarge_spill(&mut self, bytes: usize) -> io::Result<()> {
        if let Some(file) = &self.spill {
            self.map = Some(map_file(file, bytes)?);
            return Ok(());
        }
        let mut file = tempfile::tempfile_in(&self.memory.0.spill_dir)?;
        file.write_all(bytemuck::cast_slice(self))?;
        let map = map_file(&file, bytes)?;
        self.memory.give_back(self.mapped());
        self.memory.0.spilled.store(true, Relaxed);
        (self.map, self.spill) = (Some(map), Some(file));
        Ok(())
    }
}

impl Store<u8> {
    /// Appends all that `input` yields.
    pub fn read_from(&mut self, input: &mut dyn Read) -> Result<()> {
        loop {
            let start = self.len;
            let read = input.read(self.grow(HUGE_PAGE / 8)?);
            self.len = start + *read.as_ref().unwrap_or(&0);
            match read {
                Ok(0) => return Ok(()),
                Err(error) if error.kind() != io::ErrorKind::Interrupted => {
                    return Err(error.into());
                }
                _ => {}
            }
        }
    }
}

impl Store<u32> {
    /// The items, for several threads to change at once.
    pub fn as_atomic(&mut self) -> &[AtomicU32] {
        // SAFETY: an atomic is laid out as its integer, a map is aligned for it, and the `&mut`
        // rules out any other access.
        unsafe { self.align_to_mut().1 }
    }
}

impl Store<u64> {
    /// The items, for several threads to change at once.
    pub fn as_atomic(&mut self) -> &[AtomicU64] {
        // SAFETY: as for `Store<u32>`.
        unsafe { self.align_to_mut().1 }
    }
}

impl<T> Store<T> {
    #[inline]
    fn mapped(&self) -> usize {
        self.map.as_ref().map_or(0, |map| map.len())
    }
}

#[cfg(target_os = "linux")]
fn enlarge_anonymous(slot: &mut Option<MmapMut>, bytes: usize) -> io::Result<()> {
    match slot {
        // SAFETY: the map is anonymous, so all of the new length is backed, and the `&mut` proves
        // that nothing points into it while it moves.
        Some(map) => unsafe { map.remap(bytes, memmap2::RemapOptions::new().may_move(true))? },
        None => *slot = Some(MmapMut::map_anon(bytes)?),
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn enlarge_anonymous(slot: &mut Option<MmapMut>, bytes: usize) -> io::Result<()> {
    let mut map = MmapMut::map_anon(bytes)?;
    if let Some(old) = slot {
        map[..old.len()].copy_from_slice(old);
    }
    *slot = Some(map);
    Ok(())
}

fn map_file(file: &File, bytes: usize) -> io::Result<MmapMut> {
    // Blocks are claimed now, because a full disk under a map is a signal and not an error.
    let have = file.metadata()?.len();
    let flags = rustix::fs::FallocateFlags::empty();
    match rustix::fs::fallocate(file, flags, have, bytes as u64 - have) {
        Err(rustix::io::Errno::OPNOTSUPP) => {
            let mut file = file;
            io::Seek::seek(&mut file, io::SeekFrom::End(0))?;
            io::copy(&mut io::repeat(0).take(bytes as u64 - have), &mut file)?;
        }
        other => other?,
    }
    // SAFETY: the file has no name, so only this store can change or shorten it.
    unsafe { MmapMut::map_mut(file) }
}

impl<T: Pod> Deref for Store<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        self.map.as_ref().map_or(&[], |map| bytemuck::cast_slice(&map[..self.len * size_of::<T>()]))
    }
}

impl<T: Pod> DerefMut for Store<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.map {
            Some(map) => bytemuck::cast_slice_mut(&mut map[..self.len * size_of::<T>()]),
            None => &mut [],
        }
    }
}

impl<T> Drop for Store<T> {
    fn drop(&mut self) {
        if self.spill.is_none() {
            self.memory.give_back(self.mapped());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_its_items_when_it_spills_and_leaves_no_file() {
        let dir = tempfile::tempdir().unwrap();
        let memory = Memory::new(super::super::FIXED_BYTES + 100_000, dir.path().to_owned(), 2);
        let mut store = memory.store::<u32>();
        for item in 0..100_000 {
            store.push(item).unwrap();
            assert!(item > 1000 || !memory.has_spilled());
        }
        assert!(memory.has_spilled());
        assert!(store.iter().copied().eq(0..100_000));
        assert_eq!(dir.path().read_dir().unwrap().count(), 0);
    }

    #[test]
    fn a_missing_spill_folder_is_named() {
        let memory = Memory::new(0, "/no/such/folder".into(), 1);
        let error = memory.zeros::<u8>(1).err().unwrap();
        assert!(error.to_string().starts_with("/no/such/folder: cannot spill"));
    }
}
