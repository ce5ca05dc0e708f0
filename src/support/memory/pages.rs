//! Backs anonymous maps with pages ahead of their use: huge ones, as long as those are cheap.
//!
//! Huge pages save faults and TLB misses. But where the kernel must compact memory to make one, or
//! a hypervisor must bring one back, it costs five times what its small pages do.
#![allow(unsafe_code)]

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use memmap2::MmapMut;
use rustix::time::{ClockId, clock_gettime};

pub const HUGE_PAGE: usize = 2 << 20;
/// About what the bytes of a huge page take to fault in as small pages, and again in TLB misses.
const USUAL_NANOS: u64 = 600_000;
/// Costs are a running mean over about this many faults, so one slow fault decides nothing.
const MEAN_OVER: u64 = 8;
/// Less than this is not worth starting a thread for.
const MIN_SHARE: usize = 2 * HUGE_PAGE;

#[derive(Debug)]
pub struct Pager {
    threads: usize,
    costs: Arc<PageCosts>,
}

/// The nanoseconds that the bytes of a huge page have lately taken to fault in.
#[derive(Debug)]
struct PageCosts {
    as_small: AtomicU64,
    as_huge: AtomicU64,
}

/// The bytes of one huge page, to be faulted in by any thread and without a hold on their map.
pub struct Fault {
    #[cfg_attr(not(target_os = "linux"), allow(dead_code))]
    address: usize,
    huge: bool,
    costs: Arc<PageCosts>,
}

impl Pager {
    pub fn new(threads: usize) -> Self {
        let costs = PageCosts { as_small: USUAL_NANOS.into(), as_huge: (USUAL_NANOS / 2).into() };
        Self { threads, costs: Arc::new(costs) }
    }

    /// Chooses the kind of pages for `map` from `start` on.
    pub fn plan(&self, map: &MmapMut, start: usize) -> Fault {
        let huge =
            self.costs.as_huge.load(Relaxed) <= self.costs.as_small.load(Relaxed) + USUAL_NANOS;
        // Always for the whole map: one that is split could no longer be moved.
        #[cfg(target_os = "linux")]
        let _ =
            map.advise(if huge { memmap2::Advice::HugePage } else { memmap2::Advice::NoHugePage });
        Fault { address: map[start..].as_ptr().addr(), huge, costs: Arc::clone(&self.costs) }
    }

    /// Faults in `range` of `map`, which is made of whole huge pages.
    pub fn populate(&self, map: &MmapMut, range: Range<usize>) {
        let threads = self.threads.min(range.len() / MIN_SHARE).max(1);
        let share = (range.len() / threads).next_multiple_of(HUGE_PAGE).max(HUGE_PAGE);
        let populate_share = |start: usize| {
            let pages = (start..range.end.min(start + share)).step_by(HUGE_PAGE);
            pages.for_each(|page| self.plan(map, page).run());
        };
        // Not on the workers, which may all be waiting for the caller.
        std::thread::scope(|scope| {
            for start in range.clone().step_by(share).skip(1) {
                // Without the thread, its pages come at their first use.
                let builder = std::thread::Builder::new().stack_size(64 << 10);
                let _ = builder.spawn_scoped(scope, move || populate_share(start));
            }
            populate_share(range.start);
        });
    }
}

impl Fault {
    /// This is only advice, so a failure costs only time.
    pub fn run(self) {
        let now = || {
            let time = clock_gettime(ClockId::ThreadCPUTime);
            time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
        };
        let before = now();
        #[cfg(target_os = "linux")]
        // SAFETY: this advice changes no byte of any mapping, and fails where there is none. So it
        // is harmless even if the map has moved since.
        let _ = unsafe {
            let address = std::ptr::without_provenance_mut(self.address);
            rustix::mm::madvise(address, HUGE_PAGE, rustix::mm::Advice::LinuxPopulateWrite)
        };
        let mean = if self.huge { &self.costs.as_huge } else { &self.costs.as_small };
        let earlier = (MEAN_OVER - 1) * mean.load(Relaxed);
        mean.store((earlier + now() - before) / MEAN_OVER, Relaxed);
    }
}
