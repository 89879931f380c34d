//! How much more memory the process may take, as Linux tells in `/proc` and `/sys`. Elsewhere no limit is known.

use std::fs;
use std::path::Path;

/// What one limit leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Room {
    pub bytes: u64,
    /// Completes "only 5 MB are …".
    pub limit: &'static str,
}

/// The room under the tightest limit.
pub(super) fn room() -> Option<Room> {
    room_in(&|path| fs::read_to_string(path).unwrap_or_default())
}

/// Gives a file's text, or none if there is no such file.
type Files<'a> = &'a dyn Fn(&Path) -> String;

fn room_in(read: Files) -> Option<Room> {
    let [limits, status, machine] =
        ["self/limits", "self/status", "meminfo"].map(|name| read(&Path::new("/proc").join(name)));
    let under = |limit, used| Some(field(&limits, limit)?.saturating_sub(field(&status, used)? << 10));
    let swap = field(&machine, "SwapFree:").unwrap_or(0) << 10;
    let rooms = [
        (under("Max address space", "VmSize:"), "left under the address-space limit (ulimit -v)"),
        (under("Max data size", "VmData:"), "left under the data limit (ulimit -d)"),
        (in_cgroups(read, swap), "left under the cgroup's memory limit"),
        (field(&machine, "MemAvailable:").map(|free| (free << 10) + swap), "available on this machine"),
    ];
    let rooms = rooms.into_iter().filter_map(|(bytes, limit)| Some(Room { bytes: bytes?, limit }));
    rooms.min_by_key(|room| room.bytes)
}

/// The least room in the process's cgroup and those above it. Cached files give way, so they count as room.
fn in_cgroups(read: Files, free_swap: u64) -> Option<u64> {
    let room = |folder: &Path| {
        let number = |file: &str| read(&folder.join(file)).trim().parse::<u64>().ok();
        let left = |limit, used| Some(number(limit)?.saturating_sub(number(used)?));
        let (room, prefix) = match left("memory.max", "memory.current") {
            Some(memory) => {
                let swap = left("memory.swap.max", "memory.swap.current").unwrap_or(free_swap);
                (memory.saturating_add(swap.min(free_swap)), "")
            }
            // Version 1 limits memory and swap together.
            None => {
                let memory = left("memory.limit_in_bytes", "memory.usage_in_bytes")?;
                let both = left("memory.memsw.limit_in_bytes", "memory.memsw.usage_in_bytes");
                (memory.saturating_add(free_swap).min(both.unwrap_or(u64::MAX)), "total_")
            }
        };
        let statistics = read(&folder.join("memory.stat"));
        let cached =
            ["active_file ", "inactive_file "].map(|key| field(&statistics, &format!("{prefix}{key}")));
        Some(room.saturating_add(cached.into_iter().flatten().sum()))
    };
    let memberships = read(Path::new("/proc/self/cgroup"));
    let rooms = memberships.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let mount = Path::new("/sys/fs/cgroup").join(controllers);
        let limits_memory = controllers.is_empty() || controllers.split(',').any(|name| name == "memory");
        // In a container only the top of the mount may exist, and it is then the process's own group.
        limits_memory
            .then(|| Path::new(group).ancestors().filter_map(|group| room(&mount.join(group))).min())?
    });
    rooms.min()
}

/// The number after the key that starts a line. "unlimited" is none.
fn field(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room_with(files: &[(&str, &str)]) -> Option<u64> {
        let text =
            |path: &Path| files.iter().find(|file| Path::new(file.0) == path).map(|file| file.1.into());
        room_in(&|path| text(path).unwrap_or_default()).map(|room| room.bytes)
    }

    #[test]
    fn the_tightest_limit_counts() {
        assert_eq!(room_with(&[]), None);
        let machine = ("/proc/meminfo", "MemAvailable:  90 kB\nSwapFree:  10 kB");
        assert_eq!(room_with(&[machine]), Some(102_400));
        let limits = "Max data size  unlimited  unlimited  bytes\nMax address space  5000  9000  bytes";
        let status = ("/proc/self/status", "VmSize:\t  4 kB\nVmData:\t  2 kB");
        assert_eq!(room_with(&[machine, ("/proc/self/limits", limits), status]), Some(904));
    }

    #[test]
    fn a_cgroup_is_limited_by_its_parent_and_may_drop_its_cache() {
        let version_2 = [
            ("/proc/self/cgroup", "0::/jobs/mine"),
            ("/sys/fs/cgroup/jobs/mine/memory.max", "max\n"),
            ("/sys/fs/cgroup/jobs/memory.max", "1000\n"),
            ("/sys/fs/cgroup/jobs/memory.current", "900\n"),
            ("/sys/fs/cgroup/jobs/memory.stat", "anon 600\ninactive_file 200\nactive_file 100\n"),
        ];
        assert_eq!(room_with(&version_2), Some(400));
        let version_1 = [
            ("/proc/self/cgroup", "5:cpu:/\n4:memory:/docker/abc\n0::/"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "1000\n"),
            ("/sys/fs/cgroup/memory/memory.usage_in_bytes", "900\n"),
            ("/sys/fs/cgroup/memory/memory.stat", "inactive_file 1\ntotal_inactive_file 200\n"),
        ];
        assert_eq!(room_with(&version_1), Some(300));
    }
}
