//! The real scheduler on any number of workers, in virtual time on one thread.
//!
//! Each worker is a [`ThreadLoop`] with the time at which it next wants the lock. The earliest
//! reports and takes a work item, holding one virtual lock that stands for the job's and the
//! pool's. It then does its work at once, which nobody else can see, and is due again when that
//! work would have ended.

use super::queue::{Spawn, ThreadLoop};
use crate::sync::Mutex;
use crate::{End, Pool, Received, Settings, Task};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

/// What things cost on the simulated machine, in nanoseconds.
#[derive(Clone, Copy, Debug)]
pub struct Costs {
    /// One step of a task.
    pub step_ns: f64,
    /// Copying one byte of a task.
    pub copy_ns_per_byte: f64,
    /// From asking for an idle thread until it runs.
    pub wake_ns: f64,
    /// Holding the lock between two work items.
    pub lock_ns: f64,
}

/// How a simulated job went.
#[derive(Clone, Debug)]
pub struct Simulation {
    /// The virtual time from its start to its end.
    pub makespan: Duration,
    /// The part of the workers' time that went on steps. Steps that were repeated or pruned count
    /// too: for the speed-up, compare the makespan with one worker's.
    pub efficiency: f64,
    /// Its end.
    pub end: End,
}

#[derive(Default)]
struct VirtualHost {
    now_ns: u64,
    spawned: Vec<ThreadLoop>,
}

impl Spawn for Arc<Mutex<VirtualHost>> {
    fn spawn(&self, thread_loop: ThreadLoop) {
        self.lock().spawned.push(thread_loop);
    }

    fn now(&self) -> Duration {
        Duration::from_nanos(self.lock().now_ns)
    }
}

/// Runs a job as `workers` threads would, with a consumer that takes no time. The same input gives
/// the same result.
pub fn simulate<T: Task>(root: T, settings: Settings, workers: usize, costs: Costs) -> Simulation {
    simulate_with(root, settings, workers, costs, drop)
}

/// Does as [`simulate`], and hands each chunk of events to `consume`.
pub(crate) fn simulate_with<T: Task>(
    root: T,
    settings: Settings,
    workers: usize,
    costs: Costs,
    mut consume: impl FnMut(crate::Chunk),
) -> Simulation {
    let workers = workers.max(1);
    let host = Arc::new(Mutex::new(VirtualHost::default()));
    let mut search = Pool::on(workers, host.clone()).start(root, settings);
    // The workers, by the time at which they want the lock, and then by order of arrival.
    let mut due = BTreeMap::new();
    let mut arrivals = 0_u64..;
    let mut now = 0;
    let mut ended = None;
    loop {
        while ended.is_none() {
            match search.try_recv() {
                Some(Received::Events(chunk)) => consume(chunk),
                Some(Received::Snapshot { .. }) => {}
                Some(Received::End(end)) => ended = Some((end, now)),
                None => break,
            }
        }
        for thread_loop in std::mem::take(&mut host.lock().spawned) {
            due.insert((now + costs.wake_ns as u64, arrivals.next()), thread_loop);
        }
        let Some(((time, _), mut thread_loop)) = due.pop_first() else { break };
        now = now.max(time) + costs.lock_ns as u64;
        host.lock().now_ns = now;
        if thread_loop.exchange() {
            let effort = thread_loop.work();
            let work = effort.steps as f64 * costs.step_ns
                + effort.bytes_copied as f64 * costs.copy_ns_per_byte;
            due.insert((now + work as u64, arrivals.next()), thread_loop);
        }
    }
    let (end, makespan) = ended.expect("a job that has not ended has a task that can run");
    let efficiency =
        end.stats.steps as f64 * costs.step_ns / (makespan.max(1) as f64 * workers as f64);
    Simulation { makespan: Duration::from_nanos(makespan), efficiency, end }
}
