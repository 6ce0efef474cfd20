//! How much memory this process may use: the least of the machine's, its control groups' and its
//! own limits.

use dodona_scheduler::address_space;
use std::fs;
use std::path::Path;

/// Stands for the machine's memory where the system does not tell it.
const ASSUMED: u64 = 8 << 30;

/// The bytes that the process may use.
pub(crate) fn available() -> usize {
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = [group_limit(&groups, Path::new("/sys/fs/cgroup")), address_space()];
    let least = limits.into_iter().flatten().fold(physical().unwrap_or(ASSUMED), u64::min);
    usize::try_from(least).unwrap_or(usize::MAX)
}

fn physical() -> Option<u64> {
    let table = fs::read_to_string("/proc/meminfo").ok()?;
    let total = table.lines().find_map(|line| line.strip_prefix("MemTotal:"))?;
    Some(total.trim().strip_suffix(" kB")?.parse::<u64>().ok()? << 10)
}

/// The least limit on the groups that `groups` lists and on their ancestors. Each line is
/// `id:controllers:path`, and version 2 names no controllers. Above `memory.high` a group is slowed
/// to a crawl, so that is a limit too.
fn group_limit(groups: &str, mount: &Path) -> Option<u64> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, files): (_, &[&str]) = match controllers {
            "" => (mount.to_owned(), &["memory.max", "memory.high"]),
            _ if controllers.split(',').any(|name| name == "memory") => {
                (mount.join("memory"), &["memory.limit_in_bytes"])
            }
            _ => return None,
        };
        let folders =
            Path::new(group.trim_start_matches('/')).ancestors().map(|group| root.join(group));
        let paths = folders.flat_map(|folder| files.iter().map(move |file| folder.join(file)));
        paths.filter_map(|path| fs::read_to_string(path).ok()?.trim().parse::<u64>().ok()).min()
    };
    groups.lines().filter_map(limit_of).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_enclosing_group_counts() {
        let mount = tempfile::tempdir().unwrap();
        let files = [
            ("jobs/memory.max", "1000\n"),
            ("jobs/one/memory.max", "max\n"),
            ("jobs/one/step/memory.max", "3000\n"),
            ("jobs/one/step/memory.high", "max\n"),
            ("jobs/two/memory.high", "700\n"),
            ("jobs/two/step/memory.max", "800\n"),
            ("memory/memory.limit_in_bytes", "2000\n"),
        ];
        for (name, text) in files {
            let path = mount.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        assert_eq!(group_limit("0::/jobs/one/step\n", mount.path()), Some(1000));
        assert_eq!(group_limit("0::/jobs/two/step\n", mount.path()), Some(700));
        assert_eq!(
            group_limit("5:cpu:/jobs\n4:memory:/outside/the/container\n", mount.path()),
            Some(2000)
        );
        assert_eq!(group_limit("0::/elsewhere\n", mount.path()), None);
    }
}
