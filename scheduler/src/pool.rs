//! The threads that jobs share, and the queue that shares them fairly.
//!
//! A job puts a ticket in the queue for each task that could run. A driver, which is one rayon
//! task, takes tickets until there are none, and stays with each job until that has nothing for it
//! or its quantum is over. Rayon neither preempts nor favours new work, which is why the queue is
//! ours.

use crate::errand::Effort;
use crate::sync::{AtomicIsize, Mutex, Spawn};
use crate::{Search, Settings, Task, job};
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// Young jobs go first, but only this many in a row, so that a flood of them starves nobody.
const YOUNG_IN_A_ROW: u32 = 16;
/// A search needs little stack, but a function of the host may need as much as a main thread has.
const MOST_STACK: u64 = 8 << 20;
const LEAST_STACK: u64 = 1 << 20;

/// Stacks count in full against a limit on address space, so together they take an eighth of that
/// if they can.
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

/// Threads that any number of jobs share by time slices. They end when the pool and its searches
/// are dropped.
#[derive(Clone)]
pub struct Pool(pub(crate) Arc<Queue>);

impl Pool {
    /// Starts `threads` threads, or one if that is 0. It fails if the system refuses them.
    pub fn new(threads: usize) -> std::io::Result<Pool> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.max(1))
            .stack_size(stack_bytes(threads.max(1)))
            .thread_name(|index| format!("dodona-{index}"))
            .panic_handler(|_| tracing::error!("a thread panicked outside any job"))
            .build()
            .map_err(std::io::Error::other)?;
        Ok(Pool::on(pool.current_num_threads(), Rayon { pool, started: Instant::now() }))
    }

    pub(crate) fn on(threads: usize, spawner: impl Spawn + 'static) -> Pool {
        let waiting = Mutex::new(Waiting::default());
        let slack = AtomicIsize::new(threads as isize);
        Pool(Arc::new(Queue { threads, waiting, slack, spawner: Box::new(spawner) }))
    }

    /// How many threads there are.
    pub fn threads(&self) -> usize {
        self.0.threads
    }

    /// Starts to search the tree below `root`.
    pub fn start<T: Task>(&self, root: T, settings: Settings) -> Search {
        job::start(&self.0, root, settings)
    }
}

struct Rayon {
    pool: rayon::ThreadPool,
    started: Instant,
}

impl Spawn for Rayon {
    fn spawn(&self, driver: Driver) {
        self.pool.spawn(|| driver.run());
    }

    fn now(&self) -> Duration {
        self.started.elapsed()
    }
}

/// A job's claim to a thread.
pub(crate) trait Ticket: Send + Sync {
    fn redeem(self: Arc<Self>) -> Box<dyn Visit>;
}

/// A thread's stay with a job. It alternates between the two methods, starting with `settle`.
pub(crate) trait Visit: Send {
    /// Under the job's lock, reports and takes the next order. False if there is none.
    fn settle(&mut self) -> bool;

    /// Carries the order out.
    fn work(&mut self) -> Effort;
}

#[derive(Default)]
struct Waiting {
    young: VecDeque<Arc<dyn Ticket>>,
    old: VecDeque<Arc<dyn Ticket>>,
    young_in_a_row: u32,
    /// Drivers that have been spawned and have not ended, and how many of them are with a job.
    drivers: usize,
    busy: usize,
}

impl Waiting {
    fn demand(&self) -> usize {
        self.busy + self.young.len() + self.old.len()
    }

    fn pop(&mut self) -> Option<Arc<dyn Ticket>> {
        if !self.young.is_empty() && (self.young_in_a_row < YOUNG_IN_A_ROW || self.old.is_empty()) {
            self.young_in_a_row = self.young_in_a_row.saturating_add(1);
            self.young.pop_front()
        } else {
            self.young_in_a_row = 0;
            self.old.pop_front()
        }
    }
}

pub(crate) struct Queue {
    threads: usize,
    waiting: Mutex<Waiting>,
    slack: AtomicIsize,
    spawner: Box<dyn Spawn>,
}

impl Queue {
    pub fn threads(&self) -> usize {
        self.threads
    }

    pub fn now(&self) -> Duration {
        self.spawner.now()
    }

    /// Threads less the demand for them: above zero, tasks should split; below, they should take
    /// turns. It is only a hint. A stale value costs time and nothing else.
    pub fn slack(&self) -> isize {
        self.slack.load(Relaxed)
    }

    fn publish(&self, waiting: &Waiting) {
        self.slack.store(self.threads as isize - waiting.demand() as isize, Relaxed);
    }

    pub fn push(self: &Arc<Self>, ticket: Arc<dyn Ticket>, copies: usize, young: bool) {
        let mut waiting = self.waiting.lock();
        if young { &mut waiting.young } else { &mut waiting.old }
            .extend(std::iter::repeat_n(ticket, copies));
        let new_drivers = waiting.demand().min(self.threads).saturating_sub(waiting.drivers);
        waiting.drivers += new_drivers;
        self.publish(&waiting);
        drop(waiting);
        for _ in 0..new_drivers {
            self.spawner.spawn(Driver { queue: self.clone(), visit: None });
        }
    }

    /// A driver's next ticket. If there is none, the driver must end.
    fn pop(&self, was_busy: bool) -> Option<Arc<dyn Ticket>> {
        let mut waiting = self.waiting.lock();
        let ticket = waiting.pop();
        waiting.busy = waiting.busy + usize::from(ticket.is_some()) - usize::from(was_busy);
        waiting.drivers -= usize::from(ticket.is_none());
        self.publish(&waiting);
        ticket
    }
}

/// One thread's loop, in two halves so that the simulator can let virtual time pass between them.
pub(crate) struct Driver {
    queue: Arc<Queue>,
    visit: Option<Box<dyn Visit>>,
}

impl Driver {
    pub fn run(mut self) {
        while self.settle() {
            self.work();
        }
    }

    /// Gets an order from some job. False if none has any.
    pub fn settle(&mut self) -> bool {
        while !self.visit.as_mut().is_some_and(|visit| visit.settle()) {
            let was_busy = self.visit.take().is_some();
            let Some(ticket) = self.queue.pop(was_busy) else { return false };
            self.visit = Some(ticket.redeem());
        }
        true
    }

    pub fn work(&mut self) -> Effort {
        self.visit.as_mut().map_or(Effort::default(), |visit| visit.work())
    }
}
