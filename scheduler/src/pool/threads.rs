//! Real threads, from rayon, and the size of their stacks.

use super::queue::{Spawn, ThreadLoop};
use std::time::{Duration, Instant};

/// A search needs little stack, but a function of the host may need as much as a main thread has.
const MOST_STACK: u64 = 8 << 20;
const LEAST_STACK: u64 = 1 << 20;

/// The size of each stack. Stacks count in full against a limit on address space, so together they
/// take an eighth of that limit if they can.
fn stack_bytes(threads: usize) -> usize {
    let share = address_space().map_or(MOST_STACK, |limit| limit / 8 / threads as u64);
    share.clamp(LEAST_STACK, MOST_STACK) as usize
}

/// The bytes that the process may map: the lesser of `ulimit -v` and `ulimit -d`, if either is set.
pub fn address_space() -> Option<u64> {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, getrlimit};
        [Resource::As, Resource::Data]
            .into_iter()
            .filter_map(|resource| getrlimit(resource).current)
            .min()
    }
    #[cfg(not(unix))]
    None
}

pub(super) struct Rayon {
    pool: rayon::ThreadPool,
    started: Instant,
}

impl Rayon {
    pub fn start(threads: usize) -> std::io::Result<Rayon> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .stack_size(stack_bytes(threads))
            .thread_name(|index| format!("dodona-{index}"))
            .panic_handler(|_| tracing::error!("a thread panicked outside any job"))
            .build()
            .map_err(std::io::Error::other)?;
        Ok(Rayon { pool, started: Instant::now() })
    }

    pub fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }
}

impl Spawn for Rayon {
    fn spawn(&self, thread_loop: ThreadLoop) {
        self.pool.spawn(|| thread_loop.run());
    }

    fn now(&self) -> Duration {
        self.started.elapsed()
    }
}
