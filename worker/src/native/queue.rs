//! The threads that make native code, so that no search waits for Cranelift.

use crossbeam_channel::{Receiver, Sender, unbounded};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst, fence};

/// More threads than this would seldom have work.
const MOST_THREADS: usize = 8;

type Job = Box<dyn FnOnce() + Send>;

/// Compiles that wait for a thread. Clones share the queue, and so the bound on how many run at
/// once.
///
/// Threads start when there is work and end when there is none, so a queue that is idle costs
/// nothing.
#[derive(Clone)]
pub struct CompileQueue(Arc<Shared>);

struct Shared {
    sender: Sender<Job>,
    receiver: Receiver<Job>,
    threads: AtomicUsize,
    /// The most threads. Asking the system takes as long as a small search, so it waits until that
    /// matters.
    width: std::sync::OnceLock<usize>,
}

impl Default for CompileQueue {
    fn default() -> Self {
        let (sender, receiver) = unbounded();
        CompileQueue(Arc::new(Shared {
            sender,
            receiver,
            threads: AtomicUsize::new(0),
            width: Default::default(),
        }))
    }
}

impl CompileQueue {
    /// How many compiles can run side by side. One core is left to the search.
    pub(super) fn width(&self) -> usize {
        self.0.width()
    }

    /// Runs a job in its turn. If the system has no thread to spare, it is dropped: searches go on
    /// without it.
    pub(super) fn submit(&self, job: impl FnOnce() + Send + 'static) {
        self.0.sender.send(Box::new(job)).expect("the queue holds its receiver");
        // Pairs with the fence in `drain`: either this sees that a thread has ended, or that thread
        // sees the job.
        fence(SeqCst);
        if !self.0.claim_thread() {
            return;
        }
        let shared = self.0.clone();
        let spawned =
            std::thread::Builder::new().name("dodona-compile".into()).spawn(move || shared.drain());
        if spawned.is_err() {
            self.0.threads.fetch_sub(1, SeqCst);
            self.0.receiver.try_iter().for_each(drop);
        }
    }
}

impl Shared {
    fn width(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        *self.width.get_or_init(|| (cores() - 1).clamp(1, MOST_THREADS))
    }

    fn claim_thread(&self) -> bool {
        self.threads
            .fetch_update(SeqCst, SeqCst, |count| (count < self.width()).then_some(count + 1))
            .is_ok()
    }

    fn drain(&self) {
        loop {
            for job in self.receiver.try_iter() {
                // A fault in one compile must not cost the queue its thread.
                drop(std::panic::catch_unwind(std::panic::AssertUnwindSafe(job)));
            }
            self.threads.fetch_sub(1, SeqCst);
            fence(SeqCst);
            if self.receiver.is_empty() || !self.claim_thread() {
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_job_runs_on_no_more_threads_than_the_width() {
        let queue = CompileQueue::default();
        let (done, results) = unbounded();
        let running = Arc::new(AtomicUsize::new(0));
        for round in 0..2000 {
            let (done, running) = (done.clone(), running.clone());
            queue.submit(move || {
                let at_once = running.fetch_add(1, SeqCst) + 1;
                running.fetch_sub(1, SeqCst);
                done.send(at_once).unwrap();
            });
            // Waiting lets the threads run dry, so that a job comes just as one ends.
            if round % 2 == 1 {
                assert!(results.iter().take(2).all(|at_once| at_once <= queue.width()));
            }
        }
    }
}
