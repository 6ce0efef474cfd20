//! How the top level reports what fails, after which it goes on.

use crate::cli::terminal::console::{self, note};
use crate::cli::terminal::interrupt::Interrupt;
use crate::cli::terminal::report;
use dodona::{Budget, Diagnostic, Error};
use std::sync::Arc;

/// The result of `step`, unless it fails or Ctrl-C is pressed first, which is then reported.
pub fn prepare<T: Send + 'static>(
    interrupt: &Interrupt,
    step: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Option<T> {
    // The step is cancelled when this function returns and drops `waiting`. It cannot watch the
    // interrupt, which may be lowered again before the step has seen it.
    let waiting = Arc::new(());
    let waiter = Arc::downgrade(&waiting);
    let budget = Budget::default().cancel_when(move || waiter.strong_count() == 0);
    interrupt
        .race(move || budget.run(step))
        .unwrap_or(Err(Error::Cancelled))
        .inspect_err(show_error)
        .ok()
}

pub fn show_error(error: &Error) {
    match error {
        Error::Refused(diagnostics) => diagnostics.iter().for_each(console::show),
        Error::Cancelled => note("interrupted"),
        Error::Timeout | Error::Memory => report::unstarted(error),
        _ => note(error),
    }
}

pub fn unreadable(reason: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error("io", format!("standard input: {reason}"))
}
