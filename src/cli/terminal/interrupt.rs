//! Ctrl-C. It raises a flag that the main thread looks at between waits, so that the query still
//! gets its `end`. A main thread that is stuck writing to a full pipe cannot look, so after a short
//! grace the process just exits.

use crate::cli::outcome::Outcome;
use parking_lot::Mutex;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, process, thread};

/// The longest that the main thread waits without looking at the flag.
pub const TICK: Duration = Duration::from_millis(40);
const GRACE: Duration = Duration::from_secs(1);

pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub fn listen() -> Self {
        Interrupt::followed_by(|flag| {
            thread::sleep(GRACE);
            // The command is over once it has dropped its flag, and then its caller may take longer
            // to clean up.
            if Arc::strong_count(flag) > 1 {
                process::exit(Outcome::Interrupted.exit_status().into());
            }
        })
    }

    /// For a command that goes on after Ctrl-C, and [lowers](Self::lower) the flag.
    pub fn listen_and_stay() -> Self {
        Interrupt::followed_by(|_| {})
    }

    fn followed_by(sequel: fn(&Arc<AtomicBool>)) -> Self {
        let flag = Arc::new(AtomicBool::new(false));
        let raised = flag.clone();
        let handler = move || {
            raised.store(true, Ordering::Relaxed);
            sequel(&raised);
        };
        if let Err(error) = ctrlc::set_handler(handler) {
            tracing::warn!(target: "dodona::cli::interrupt", %error, "Ctrl-C will end the process at once");
        }
        Interrupt(flag)
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub fn lower(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// The result of `work`, which cannot be cancelled, or `None` as soon as Ctrl-C is pressed.
    pub fn race<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
        if self.is_raised() {
            return None;
        }
        // Shared, so that the work can still be done here if the system has no thread to spare.
        let work = Arc::new(Mutex::new(Some(work)));
        let run = move || work.lock().take().map(|work| work());
        let (running, finished) = mpsc::channel::<()>();
        let run_there = run.clone();
        let job = move || {
            // Dropping the sender, even by a panic, wakes the loop below.
            let _running = running;
            run_there()
        };
        let Ok(thread) = thread::Builder::new().spawn(job) else {
            return run();
        };
        while finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
            if self.is_raised() {
                return None;
            }
        }
        thread.join().unwrap_or_else(|panic| panic::resume_unwind(panic))
    }
}
