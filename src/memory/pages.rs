//! Backs anonymous maps with pages ahead of their use: huge ones, as long as those are cheap.
//!
//! Huge pages save faults and TLB misses. But where the kernel must compact memory to make one, or
//! a hypervisor must bring one back, it costs five times what its small pages do.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use memmap2::MmapMut;

pub const HUGE_PAGE: usize = 2 << 20;
/// What the same memory takes in small pages, with an allowance for their TLB misses.
const FAIR_NANOS: u64 = 1_200_000;
/// Huge pages are given up once they have lost this much time.
const MAX_LOST_NANOS: u64 = 8_000_000;

/// How huge pages have done in one operation.
#[derive(Debug, Default)]
pub struct Pager {
    lost_nanos: AtomicU64,
}

impl Pager {
    /// Faults in `range` of `map`. All of this is advice, so a failure only costs time.
    #[cfg(target_os = "linux")]
    pub fn populate(&self, map: &MmapMut, range: Range<usize>) {
        use memmap2::Advice;
        use rustix::time::{ClockId, clock_gettime};

        let nanos = || {
            let time = clock_gettime(ClockId::ThreadCPUTime);
            time.tv_sec as u64 * 1_000_000_000 + time.tv_nsec as u64
        };
        for start in range.clone().step_by(HUGE_PAGE) {
            let huge = self.lost_nanos.load(Relaxed) < MAX_LOST_NANOS;
            // Always for the whole map: one that is split could no longer be moved.
            let _ = map.advise(if huge { Advice::HugePage } else { Advice::NoHugePage });
            let before = nanos();
            let _ =
                map.advise_range(Advice::PopulateWrite, start, HUGE_PAGE.min(range.end - start));
            if huge {
                let taken = nanos() - before;
                let lose = |lost: u64| Some((lost + taken).saturating_sub(FAIR_NANOS));
                let _ = self.lost_nanos.fetch_update(Relaxed, Relaxed, lose);
            }
        }
    }

    #[cfg(not(target_os = "linux"))]
    pub fn populate(&self, _: &MmapMut, _: Range<usize>) {}
}
