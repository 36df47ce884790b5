//! What the system allows this process, so that a solve stops at its own limit before the system stops it.

/// The planner's share of a cap. The rest is for the program, the model and what the allocator sets aside.
const PERCENT_OF_CAP: usize = 60;

/// `wanted` bytes, or less under a cap on the address space or on the control group. Only Linux has the
/// files that say so.
pub fn affordable_memory(wanted: usize) -> usize {
    let read = |path| std::fs::read_to_string(path).unwrap_or_default();
    within_caps(wanted, &read("/proc/self/limits"), &read("/sys/fs/cgroup/memory.max"))
}

fn within_caps(wanted: usize, limits: &str, group_cap: &str) -> usize {
    let address_space = limits.lines().find_map(|line| line.strip_prefix("Max address space")).unwrap_or_default();
    let caps = [address_space, group_cap].map(|text| text.split_whitespace().next()?.parse::<usize>().ok());
    caps.into_iter().flatten().map(|cap| cap / 100 * PERCENT_OF_CAP).fold(wanted, usize::min)
}

#[cfg(test)]
mod tests {
    use super::within_caps;

    fn limits(soft: &str) -> String {
        format!("Max stack size  8388608  unlimited  bytes\nMax address space  {soft}  unlimited  bytes\n")
    }

    #[test]
    fn the_tightest_cap_counts() {
        assert_eq!(within_caps(2000, &limits("unlimited"), "max\n"), 2000);
        assert_eq!(within_caps(2000, &limits("2000"), "max\n"), 1200);
        assert_eq!(within_caps(2000, &limits("2000"), "1000\n"), 600);
        assert_eq!(within_caps(100, &limits("2000"), ""), 100);
    }
}
