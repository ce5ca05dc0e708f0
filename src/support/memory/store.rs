//! A growable array that counts against the memory bound.
//!
//! Its bytes lie on the heap while they are few, then in an anonymous map, which grows without a
//! copy, and in an unnamed file once the bound is reached. All bytes beyond the items are zero, so
//! growing writes nothing.
#![allow(unsafe_code)]

use std::io::{self, Read};
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicU32, AtomicU64};

use bytemuck::{Pod, Zeroable};
use memmap2::MmapMut;

use super::Memory;
use super::pages::HUGE_PAGE;
use super::spill::{MIN_GROWING_IN_PLACE, Spill};
use crate::support::error::{Error, Result};

const PAGE: usize = 4 << 10;
/// Up to this size a copy costs less than the system calls and page faults of a map.
const MAX_ON_HEAP: usize = 64 << 10;
/// Up to this size a store stays on the heap even beyond the bound: a file would cost as much.
const MAX_NEVER_SPILLED: usize = PAGE;
/// What [`Store::read_from`] asks for at once, at most.
const READ_LEN: usize = 256 << 10;

/// The unit of the heap's allocations, which aligns them for any item.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([u8; 64]);

enum Backing {
    Heap(Vec<CacheLine>),
    Anonymous(MmapMut),
    Spilled(Spill),
}

impl Backing {
    fn bytes(&mut self) -> &mut [u8] {
        match self {
            Backing::Heap(lines) => bytemuck::cast_slice_mut(lines),
            Backing::Anonymous(map) | Backing::Spilled(Spill { map, .. }) => map,
        }
    }
}

/// Like a `Vec`, but counted against a [`Memory`].
pub struct Store<T> {
    backing: Backing,
    /// The start of the backing, so that reading an item need not ask for its kind.
    start: NonNull<T>,
    len: usize,
    /// The bytes that can be used without further ado. Never less than the items take.
    ready: usize,
    /// The bytes that have been taken from the bound.
    charged: usize,
    memory: Memory,
}

// SAFETY: `start` points into `backing`, which the store owns as a `Vec` owns its buffer.
unsafe impl<T: Send> Send for Store<T> {}
// SAFETY: a shared store hands out only shared items.
unsafe impl<T: Sync> Sync for Store<T> {}

impl<T: Pod> Store<T> {
    pub(super) fn new(memory: Memory) -> Self {
        const { assert!(align_of::<T>() <= align_of::<CacheLine>()) };
        let backing = Backing::Heap(Vec::new());
        Self { backing, start: NonNull::dangling(), len: 0, ready: 0, charged: 0, memory }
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

    /// Drops the items from `len` on, if there are any. Their room is kept for later growth.
    pub fn truncate(&mut self, len: usize) {
        if let Some(dropped) = self.get_mut(len..) {
            bytemuck::fill_zeroes(dropped);
            self.len = len;
        }
    }

    /// Makes the first `needed` bytes ready.
    #[cold]
    fn prepare(&mut self, needed: usize) -> Result<()> {
        let enlarged = self.enlarge(needed);
        let bytes = NonNull::from(self.backing.bytes());
        self.start = bytes.cast();
        enlarged?;
        match &self.backing {
            Backing::Anonymous(map) if map.len() >= HUGE_PAGE => {
                let populated = self.ready - self.ready % HUGE_PAGE;
                self.ready = needed.next_multiple_of(HUGE_PAGE);
                self.memory.0.pager.populate(map, populated..self.ready);
            }
            _ => self.ready = bytes.len(),
        }
        Ok(())
    }

    /// Gives the backing room for `needed` bytes, unless it has that.
    fn enlarge(&mut self, needed: usize) -> Result<()> {
        let capacity = self.backing.bytes().len();
        if needed <= capacity {
            return Ok(());
        } else if needed > isize::MAX as usize / 2 {
            return Err(io::Error::from(io::ErrorKind::OutOfMemory).into());
        }
        // Growth that copies doubles, and growth in place adds an eighth.
        let doubled = rounded(needed.max(2 * capacity));
        let stepped = rounded(needed.max(capacity + capacity / 8));
        let has_grown = match self.backing {
            Backing::Heap(_) if doubled <= MAX_ON_HEAP => self.enlarge_on_heap(doubled),
            Backing::Spilled(_) => false,
            _ => self.charge(stepped) && self.enlarge_anonymous(stepped).is_ok(),
        };
        if has_grown {
            return Ok(());
        }
        let bytes = if capacity < MIN_GROWING_IN_PLACE { doubled } else { stepped };
        self.spill(bytes).map_err(|error| self.memory.spill_error(&error))
    }

    /// Raises what is taken from the bound to `bytes`, if there is that much.
    fn charge(&mut self, bytes: usize) -> bool {
        let added = bytes.saturating_sub(self.charged);
        let is_granted = self.memory.try_take(added);
        if is_granted {
            self.charged += added;
        }
        is_granted
    }

    fn enlarge_on_heap(&mut self, bytes: usize) -> bool {
        let is_granted = self.charge(bytes) || bytes <= MAX_NEVER_SPILLED;
        if is_granted && let Backing::Heap(lines) = &mut self.backing {
            let count = bytes / size_of::<CacheLine>();
            lines.reserve_exact(count - lines.len());
            lines.resize(count, CacheLine::zeroed());
        }
        is_granted
    }

    fn enlarge_anonymous(&mut self, bytes: usize) -> io::Result<()> {
        #[cfg(target_os = "linux")]
        if let Backing::Anonymous(map) = &mut self.backing {
            // SAFETY: the map is anonymous, so all of the new length is backed. The `&mut` proves
            // that only `start` points into it, which `prepare` sets anew.
            return unsafe { map.remap(bytes, memmap2::RemapOptions::new().may_move(true)) };
        }
        let mut map = MmapMut::map_anon(bytes)?;
        let used = &self.backing.bytes()[..self.len * size_of::<T>()];
        map[..used.len()].copy_from_slice(used);
        self.backing = Backing::Anonymous(map);
        Ok(())
    }

    fn spill(&mut self, bytes: usize) -> io::Result<()> {
        let folder = &self.memory.0.spill_dir;
        if let Backing::Spilled(spill) = &mut self.backing {
            let added = bytes - spill.map.len();
            spill.enlarge(folder, bytes)?;
            self.memory.count_spilled(added);
        } else {
            let used = &self.backing.bytes()[..self.len * size_of::<T>()];
            self.backing = Backing::Spilled(Spill::new(folder, used, bytes)?);
            self.memory.count_spilled(bytes);
            self.memory.give_back(std::mem::take(&mut self.charged));
        }
        Ok(())
    }
}

/// `bytes` in whole units of the memory that serves such a size.
fn rounded(bytes: usize) -> usize {
    bytes.next_multiple_of(match bytes {
        ..PAGE => size_of::<CacheLine>(),
        PAGE..HUGE_PAGE => PAGE,
        HUGE_PAGE.. => HUGE_PAGE,
    })
}

impl Store<u8> {
    /// Appends all that `input` yields.
    pub fn read_from(&mut self, input: &mut dyn Read) -> Result<()> {
        loop {
            let start = self.len;
            let read = input.read(self.grow(start.clamp(PAGE, READ_LEN))?);
            self.truncate(start + *read.as_ref().unwrap_or(&0));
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

impl io::Write for Store<u8> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.extend(bytes).map(|()| bytes.len()).map_err(Error::into_io)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Store<u32> {
    /// The items, for several threads to change at once.
    pub fn as_atomic(&mut self) -> &[AtomicU32] {
        // SAFETY: an atomic is laid out as its integer, the backing is aligned for it, and the `&mut`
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

impl<T: Pod> Deref for Store<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: `start` is the aligned start of the backing, which holds at least `len` items.
        // Its bytes are initialized, and any bytes are a valid `Pod`.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T: Pod> DerefMut for Store<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as for `deref`, and the `&mut` rules out any other access.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

impl<T> Drop for Store<T> {
    fn drop(&mut self) {
        self.memory.give_back(self.charged);
    }
}
