//! The threads that jobs share, and the queue that shares them fairly.
//!
//! A job puts a ticket in the queue for each task that could run. A driver, which is one rayon
//! task, takes tickets until there are none, and stays with each job until that has nothing for it
//! or its quantum is over. Rayon neither preempts nor favours new work, which is why the queue is
//! ours.

use crate::job::work::Effort;
use crate::sync::{AtomicIsize, Mutex};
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
    /// Under the job's lock, reports and takes the next order. False if there is none.
    fn exchange(&mut self) -> bool;

    /// Partial results the order out.
    fn work(&mut self) -> Effort;
}

#[derive(Default)]
struct Waiting {
    young: VecDeque<Arc<dyn Ticket>>,
    old: VecDeque<Arc<dyn Ticket>>,
    young_in_a_row: u32,
    /// Drivers that have been spawned and have not ended, and how many of them are with a job.
    loops: usize,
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
    pub fn new(threads: usize, spawner: Box<dyn Spawn>) -> Queue {
        let waiting = Mutex::new(Waiting::default());
        let slack = AtomicIsize::new(threads as isize);
        Queue { threads, waiting, slack, spawner }
    }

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
        let new_loops = waiting.demand().min(self.threads).saturating_sub(waiting.loops);
        waiting.loops += new_loops;
        self.publish(&waiting);
        drop(waiting);
        for _ in 0..new_loops {
            self.spawner.spawn(ThreadLoop { queue: self.clone(), visit: None });
        }
    }

    /// A driver's next ticket. If there is none, the driver must end.
    fn pop(&self, was_busy: bool) -> Option<Arc<dyn Ticket>> {
        let mut waiting = self.waiting.lock();
        let ticket = waiting.pop();
        waiting.busy = waiting.busy + usize::from(ticket.is_some()) - usize::from(was_busy);
        waiting.loops -= usize::from(ticket.is_none());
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

    /// Gets an order from some job. False if none has any.
    pub fn exchange(&mut self) -> bool {
        while !self.visit.as_mut().is_some_and(|visit| visit.exchange()) {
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
