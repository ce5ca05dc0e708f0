//! Backs anonymous maps with pages ahead of their use: huge ones, as long as those are cheap.
//!
//! Huge pages save faults and TLB misses. But where the kernel must compact memory to make one, or
//! a hypervisor must bring one back, it costs five times what its small pages do.

use std::ops::Range;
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
    costs: PageCosts,
}

/// The nanoseconds that the bytes of a huge page have lately taken to fault in.
#[derive(Debug)]
struct PageCosts {
    as_small: AtomicU64,
    as_huge: AtomicU64,
}

impl Pager {
    pub fn new(threads: usize) -> Self {
        let costs = PageCosts { as_small: USUAL_NANOS.into(), as_huge: (USUAL_NANOS / 2).into() };
        Self { threads, costs }
    }

    /// Faults in `range` of `map`, which is made of whole huge pages.
    pub fn populate(&self, map: &MmapMut, range: Range<usize>) {
        let threads = self.threads.min(range.len() / MIN_SHARE).max(1);
        let share = (range.len() / threads).next_multiple_of(HUGE_PAGE).max(HUGE_PAGE);
        let populate_share = |start: usize| {
            let pages = (start..range.end.min(start + share)).step_by(HUGE_PAGE);
            pages.for_each(|page| self.fault(map, page));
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

    /// Faults in the bytes of one huge page from `start` on, as the kind that has been cheaper.
    fn fault(&self, map: &MmapMut, start: usize) {
        let PageCosts { as_small, as_huge } = &self.costs;
        let is_huge = as_huge.load(Relaxed) <= as_small.load(Relaxed) + USUAL_NANOS;
        let before = thread_nanos();
        advise(map, start, is_huge);
        let mean = if is_huge { as_huge } else { as_small };
        let earlier = (MEAN_OVER - 1) * mean.load(Relaxed);
        mean.store((earlier + thread_nanos() - before) / MEAN_OVER, Relaxed);
    }
}

/// This is only advice, so a failure costs only time.
#[cfg(target_os = "linux")]
fn advise(map: &MmapMut, start: usize, is_huge: bool) {
    use memmap2::Advice;
    // Always for the whole map: one that is split could no longer be moved.
    let _ = map.advise(if is_huge { Advice::HugePage } else { Advice::NoHugePage });
    let _ = map.advise_range(Advice::PopulateWrite, start, HUGE_PAGE);
}

#[cfg(not(target_os = "linux"))]
fn advise(_: &MmapMut, _: usize, _: bool) {}

fn thread_nanos() -> u64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
}
