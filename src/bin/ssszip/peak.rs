//! The most memory that the process has had resident.
#![allow(unsafe_code)]

/// In bytes, or 0 if the system does not say.
pub fn peak_memory() -> u64 {
    // On Linux, `getrusage` would also count what the process held before it ran this program.
    from_status().unwrap_or_else(from_usage)
}

fn from_status() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(1024 * line.split_whitespace().next()?.parse::<u64>().ok()?)
}

fn from_usage() -> u64 {
    const UNIT: u64 = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    // SAFETY: zeros are a valid `rusage`, and the call only fills it in.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    };
    UNIT * usage.ru_maxrss as u64
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_fallback_counts_bytes() {
        assert!((1 << 20..1 << 40).contains(&super::from_usage()));
    }
}
