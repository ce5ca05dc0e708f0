//! CPU time, which says what share of an operation cannot use more than one core.

use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

fn read(clock: ClockId) -> Duration {
    let time = clock_gettime(clock);
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// Runs `work`, which must stay on this thread, and adds its CPU time to `total`.
pub fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let before = read(ClockId::ThreadCPUTime);
    let result = work();
    *total += read(ClockId::ThreadCPUTime) - before;
    result
}

/// The CPU time of the caller's thread, and of the process, since some moment.
pub struct CpuClock {
    thread: Duration,
    process: Duration,
}

impl CpuClock {
    pub fn start() -> Self {
        Self { thread: read(ClockId::ThreadCPUTime), process: read(ClockId::ProcessCPUTime) }
    }

    pub fn on_thread(&self) -> Duration {
        // An encoder may be finished on another thread than it was started on.
        read(ClockId::ThreadCPUTime).saturating_sub(self.thread)
    }

    /// A line that gives the time of the process, and of its `serial` stages.
    pub fn describe(&self, serial: &[(&str, Duration)]) -> String {
        let all = (read(ClockId::ProcessCPUTime) - self.process).as_secs_f64();
        let share = |&(stage, time): &(&str, Duration)| {
            format!("{stage} {:.1}%", 100.0 * time.as_secs_f64() / all.max(f64::MIN_POSITIVE))
        };
        let shares: Vec<_> = serial.iter().map(share).collect();
        format!("{all:.2} s of CPU, of which on one thread: {}", shares.join(", "))
    }
}
