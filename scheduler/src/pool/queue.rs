//! The queue that shares threads fairly among jobs.
//!
//! A job puts a ticket in the queue for each task that could run. A [`ThreadLoop`] takes tickets
//! until there are none, and stays with each job until that has nothing for it or its quantum is
//! over. Jobs that have done little work are *young* and go first, so that a small query is not
//! held up by large ones.
//!
//! No ticket is left without a loop to take it. Under one lock, `push` starts loops until there is
//! one for each ticket or each thread, and a loop ends only when `pop` finds the queue empty.

use crate::job::work::Effort;
use crate::sync::{AtomicIsize, Mutex};
use crossbeam_utils::CachePadded;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

/// Young jobs go first, but only this many in a row, so that a flood of them starves nobody.
const YOUNG_IN_A_ROW: u32 = 16;

/// Threads and a clock.
pub(crate) trait Spawn: Send + Sync {
    /// Runs `thread_loop` on a thread that has no other.
    fn spawn(&self, thread_loop: ThreadLoop);

    /// The time since some fixed moment.
    fn now(&self) -> Duration;
}

/// A job's claim to a thread.
pub(crate) trait Ticket: Send + Sync {
    fn redeem(self: Arc<Self>) -> Box<dyn Visit>;
}

/// A thread's stay with a job. It alternates between the two methods, starting with `exchange`.
pub(crate) trait Visit: Send {
    /// Under the job's lock, reports on the last work item and takes the next. False if there is
    /// none.
    fn exchange(&mut self) -> bool;

    /// Executes the work item, without the lock.
    fn work(&mut self) -> Effort;
}

#[derive(Default)]
struct Waiting {
    young: VecDeque<Arc<dyn Ticket>>,
    old: VecDeque<Arc<dyn Ticket>>,
    young_in_a_row: u32,
    /// Thread loops that have been spawned and have not ended.
    loops: usize,
    /// How many of those are with a job.
    busy: usize,
}

impl Waiting {
    /// How many threads could be used at once.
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
    /// Written at every push and pop, and read by every thread after every slice. Padded, so that
    /// it shares a cache line neither with the lock nor with the fields that are only read.
    slack: CachePadded<AtomicIsize>,
    spawner: Box<dyn Spawn>,
}

impl Queue {
    pub fn new(threads: usize, spawner: Box<dyn Spawn>) -> Queue {
        let waiting = Mutex::new(Waiting::default());
        let slack = CachePadded::new(AtomicIsize::new(threads as isize));
        Queue { threads, waiting, slack, spawner }
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    pub fn now(&self) -> Duration {
        self.spawner.now()
    }

    /// The number of threads less the demand for them. Above zero, tasks should split; below zero,
    /// jobs should take turns. It is only a hint: a stale value costs time and nothing else.
    pub fn slack(&self) -> isize {
        self.slack.load(Relaxed)
    }

    fn publish(&self, waiting: &Waiting) {
        self.slack.store(self.threads as isize - waiting.demand() as isize, Relaxed);
    }

    /// Adds `copies` of a job's ticket, and starts loops for them on the threads that have none.
    pub fn push(self: &Arc<Self>, ticket: Arc<dyn Ticket>, copies: usize, young: bool) {
        let mut waiting = self.waiting.lock();
        let tickets = if young { &mut waiting.young } else { &mut waiting.old };
        tickets.extend(std::iter::repeat_n(ticket, copies));
        let new_loops = waiting.demand().min(self.threads).saturating_sub(waiting.loops);
        waiting.loops += new_loops;
        self.publish(&waiting);
        drop(waiting);
        for _ in 0..new_loops {
            self.spawner.spawn(ThreadLoop { queue: self.clone(), visit: None });
        }
    }

    /// A loop's next ticket. If there is none, the loop must end. `was_busy` says that it has just
    /// left a job.
    fn pop(&self, was_busy: bool) -> Option<Arc<dyn Ticket>> {
        let mut waiting = self.waiting.lock();
        let ticket = waiting.pop();
        if was_busy {
            waiting.busy -= 1;
        }
        if ticket.is_some() {
            waiting.busy += 1;
        } else {
            waiting.loops -= 1;
        }
        self.publish(&waiting);
        ticket
    }
}

/// One thread's loop, in two halves so that the simulator can let virtual time pass between them.
pub(crate) struct ThreadLoop {
    queue: Arc<Queue>,
    visit: Option<Box<dyn Visit>>,
}

impl ThreadLoop {
    pub fn run(mut self) {
        while self.exchange() {
            self.work();
        }
    }

    /// Reports on the last work item, and gets the next from the same job or another. False if no
    /// job has any.
    pub fn exchange(&mut self) -> bool {
        loop {
            if let Some(visit) = &mut self.visit
                && visit.exchange()
            {
                return true;
            }
            let was_busy = self.visit.is_some();
            self.visit = None;
            let Some(ticket) = self.queue.pop(was_busy) else { return false };
            self.visit = Some(ticket.redeem());
        }
    }

    pub fn work(&mut self) -> Effort {
        self.visit.as_mut().map_or(Effort::default(), |visit| visit.work())
    }
}
