//! Ways to stay within reach of Ctrl-C. Python runs signal handlers on its main thread, and only
//! when asked to.

use crate::errors::raise;
use dodona::{Budget, Error};
use pyo3::intern;
use pyo3::prelude::*;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

/// The longest wait without a look at the signals.
pub const TICK: Duration = Duration::from_millis(20);
const STACK_BYTES: usize = 8 << 20;

/// Loads, checks or compiles without the GIL. On the main thread it does so on another, which
/// Ctrl-C tells to stop.
pub fn interruptibly<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    if !is_main_thread(py)? {
        return py.detach(work).map_err(raise);
    }
    // The work is cancelled when this function returns and drops `wanted`.
    let wanted = Arc::new(());
    let watched = Arc::downgrade(&wanted);
    let budget = Budget::default().cancel_when(move || watched.strong_count() == 0);
    let (running, mut finished) = mpsc::channel::<()>();
    let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        // Dropping the sender, even by a panic, wakes the loop below.
        let _running = running;
        budget.run(work)
    })?;
    loop {
        let finished = &mut finished;
        if py.detach(move || finished.recv_timeout(TICK)) != Err(RecvTimeoutError::Timeout) {
            return thread
                .join()
                .unwrap_or_else(|panic| panic::resume_unwind(panic))
                .map_err(raise);
        }
        py.check_signals()?;
    }
}

fn is_main_thread(py: Python<'_>) -> PyResult<bool> {
    let threading = py.import(intern!(py, "threading"))?;
    let main = threading.call_method0(intern!(py, "main_thread"))?.getattr(intern!(py, "ident"))?;
    main.eq(threading.call_method0(intern!(py, "get_ident"))?)
}

/// Looks at the signals now and then, in a loop that holds the GIL.
#[derive(Default)]
pub struct Pulse(u16);

impl Pulse {
    pub fn beat(&mut self, py: Python<'_>) -> PyResult<()> {
        self.0 = (self.0 + 1) % 4096;
        if self.0 == 0 { py.check_signals() } else { Ok(()) }
    }
}
