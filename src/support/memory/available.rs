//! How much memory this process can count on.

use std::fs;
use std::path::Path;

use rustix::process::{Resource, getrlimit};

/// Assumed where the system does not say.
const FALLBACK: u64 = 4 << 30;

/// The least of the system's available memory, the container's limit and the process's limits.
pub fn available() -> u64 {
    let system = fs::read_to_string("/proc/meminfo").ok().and_then(|text| mem_available(&text));
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let container = cgroup_limit(Path::new("/sys/fs/cgroup"), &groups);
    let process = [Resource::Data, Resource::As].map(|resource| getrlimit(resource).current);
    process.into_iter().chain([container]).flatten().fold(system.unwrap_or(FALLBACK), u64::min)
}

fn mem_available(meminfo: &str) -> Option<u64> {
    let line = meminfo.lines().find_map(|line| line.strip_prefix("MemAvailable:"))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}

/// The lowest memory limit on the control groups listed in `groups` and on their parents.
fn cgroup_limit(root: &Path, groups: &str) -> Option<u64> {
    let limit_files = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (mount, file) = match controllers {
            "" => (root.to_owned(), "memory.max"),
            "memory" => (root.join("memory"), "memory.limit_in_bytes"),
            _ => return None,
        };
        Some(Path::new(group).ancestors().map(move |group| mount.join(group).join(file)))
    });
    limit_files
        .flatten()
        .filter_map(|file| fs::read_to_string(file).ok()?.trim().parse().ok())
        .min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_available_memory() {
        assert_eq!(mem_available("MemFree: 1 kB\nMemAvailable:   20 kB\n"), Some(20_480));
    }

    #[test]
    fn a_parent_group_can_set_the_limit() {
        let root = tempfile::tempdir().unwrap();
        fs::create_dir_all(root.path().join("jobs/one")).unwrap();
        fs::write(root.path().join("jobs/one/memory.max"), "max\n").unwrap();
        assert_eq!(cgroup_limit(root.path(), "0::/jobs/one\n"), None);
        fs::write(root.path().join("jobs/memory.max"), "1000\n").unwrap();
        assert_eq!(cgroup_limit(root.path(), "0::/jobs/one\n"), Some(1000));
    }
}
