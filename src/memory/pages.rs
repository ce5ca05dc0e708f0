//! Backs anonymous maps with pages ahead of their use: huge ones, as long as those are cheap.
//!
//! Huge pages save faults and TLB misses. But where the kernel must compact memory to make one, or
//! a hypervisor must bring one back, it costs five times what its small pages do.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use memmap2::MmapMut;

pub const HUGE_PAGE: usize = 2 << 20;
/// About what the bytes of a huge page take to fault in as small pages, and again in TLB misses.
const USUAL_NANOS: u64 = 600_000;
/// Less than this is not worth starting a thread for.
const MIN_SHARE: usize = 2 * HUGE_PAGE;

#[derive(Debug)]
pub struct Pager {
    threads: usize,
    /// What the bytes of a huge page have lately taken: as small pages, and as a huge one.
    nanos: [AtomicU64; 2],
}

impl Pager {
    pub fn new(threads: usize) -> Self {
        Self { threads, nanos: [USUAL_NANOS, USUAL_NANOS / 2].map(AtomicU64::new) }
    }

    /// Faults in `range` of `map`, which is made of whole huge pages.
    pub fn populate(&self, map: &MmapMut, range: Range<usize>) {
        let threads = self.threads.min(range.len() / MIN_SHARE).max(1);
        let share = (range.len() / threads).next_multiple_of(HUGE_PAGE).max(HUGE_PAGE);
        let populate_share = |start: usize| {
            let pages = (start..range.end.min(start + share)).step_by(HUGE_PAGE);
            let mut advised = None;
            pages.for_each(|page| self.populate_page(map, page, &mut advised));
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

    /// All of this is advice, so a failure costs only time.
    #[cfg(target_os = "linux")]
    fn populate_page(&self, map: &MmapMut, start: usize, advised: &mut Option<bool>) {
        use memmap2::Advice;
        use rustix::time::{ClockId, clock_gettime};

        let now = || {
            let time = clock_gettime(ClockId::ThreadCPUTime);
            time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
        };
        let nanos = self.nanos.each_ref().map(|nanos| nanos.load(Relaxed));
        let huge = nanos[1] <= nanos[0] + USUAL_NANOS;
        // Always for the whole map: one that is split could no longer be moved.
        if advised.replace(huge) != Some(huge) {
            let _ = map.advise(if huge { Advice::HugePage } else { Advice::NoHugePage });
        }
        let before = now();
        let _ = map.advise_range(Advice::PopulateWrite, start, HUGE_PAGE);
        let kind = usize::from(huge);
        self.nanos[kind].store((7 * nanos[kind] + now() - before) / 8, Relaxed);
    }

    #[cfg(not(target_os = "linux"))]
    fn populate_page(&self, _: &MmapMut, _: usize, _: &mut Option<bool>) {}
}
