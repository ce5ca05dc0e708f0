//! How much memory this process can count on.
#![allow(unsafe_code)]

use std::fs;
use std::path::Path;

use rustix::process::{Resource, getrlimit};

/// Assumed where the system does not say.
const FALLBACK: u64 = 4 << 30;

/// The least of the system's available memory, the container's limit and the process's limits.
pub fn available() -> u64 {
    let system = read_size("/proc/meminfo", "MemAvailable:").or_else(half_of_physical);
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let container = cgroup_limit(Path::new("/sys/fs/cgroup"), &groups);
    let limits = [container, getrlimit(Resource::Data).current, address_space()];
    limits.into_iter().flatten().fold(system.unwrap_or(FALLBACK), u64::min)
}

/// A guess for systems that do not say what is available.
fn half_of_physical() -> Option<u64> {
    // SAFETY: the call only returns a number.
    let pages = u64::try_from(unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) }).ok()?;
    Some(pages * rustix::param::page_size() as u64 / 2)
}

/// What `ulimit -v` leaves for the heap. It counts stacks, the allocator's reserves and mapped
/// spills too, so those get half of what is not yet in use.
fn address_space() -> Option<u64> {
    let limit = getrlimit(Resource::As).current?;
    let in_use = read_size("/proc/self/status", "VmSize:").unwrap_or(0);
    Some(limit.saturating_sub(in_use) / 2)
}

/// The bytes that the line `field` of one of the kernel's tables gives in KiB.
fn read_size(table: impl AsRef<Path>, field: &str) -> Option<u64> {
    let table = fs::read_to_string(table).ok()?;
    let line = table.lines().find_map(|line| line.strip_prefix(field))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? * 1024)
}

/// The lowest memory limit on the control groups listed in `groups` and on their parents.
fn cgroup_limit(root: &Path, groups: &str) -> Option<u64> {
    let limit_files = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (mount, files): (_, &[&str]) = match controllers {
            // Beyond `memory.high` a process is not killed, but slowed to a crawl.
            "" => (root.to_owned(), &["memory.max", "memory.high"]),
            _ if controllers.split(',').any(|controller| controller == "memory") => {
                (root.join(controllers), &["memory.limit_in_bytes"])
            }
            _ => return None,
        };
        let folders = Path::new(group).ancestors().map(move |group| mount.join(group));
        Some(folders.flat_map(move |folder| files.iter().map(move |file| folder.join(file))))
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
        let table = tempfile::NamedTempFile::new().unwrap();
        fs::write(&table, "MemFree: 1 kB\nMemAvailable:   20 kB\n").unwrap();
        assert_eq!(read_size(&table, "MemAvailable:"), Some(20_480));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn the_guess_is_a_part_of_all_memory() {
        let all = read_size("/proc/meminfo", "MemTotal:").unwrap();
        assert!((all / 4..all).contains(&half_of_physical().unwrap()));
    }

    #[test]
    fn a_parent_group_can_set_the_limit() {
        let root = tempfile::tempdir().unwrap();
        fs::create_dir_all(root.path().join("jobs/one")).unwrap();
        fs::write(root.path().join("jobs/one/memory.max"), "max\n").unwrap();
        assert_eq!(cgroup_limit(root.path(), "0::/jobs/one\n"), None);
        fs::write(root.path().join("jobs/memory.max"), "1000\n").unwrap();
        assert_eq!(cgroup_limit(root.path(), "0::/jobs/one\n"), Some(1000));
        fs::write(root.path().join("jobs/one/memory.high"), "700\n").unwrap();
        assert_eq!(cgroup_limit(root.path(), "0::/jobs/one\n"), Some(700));
    }
}
