//! Hints that let cache misses overlap. Most stages wait for memory more than they compute.
#![allow(unsafe_code)]

/// The bytes in a cache line.
pub const LINE: usize = 64;

/// Starts to load `items[index]` into the cache. The index may lie outside the slice.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch of any address is only a hint.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch of any address is only a hint, and changes no register or memory.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly));
    }
    let _ = address;
}

/// Starts to load `lines` cache lines from `bytes[start]` on.
#[inline(always)]
pub fn prefetch_lines(bytes: &[u8], start: usize, lines: usize) {
    (0..lines).for_each(|line| prefetch(bytes, start.wrapping_add(line * LINE)));
}
