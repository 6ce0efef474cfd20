//! Limits on the time and memory of reading, checking and compiling.
//!
//! The passes know nothing of these. [`Budget::run`] leaves its limits with the thread, and every
//! step of a recursion calls [`poll`], by way of [`descend`](crate::nested::descend), as do the few
//! long loops that do not recurse. Once a limit is passed, `poll` unwinds to `run`, which frees all
//! that was built. So no pass may leave shared data half made.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::time::Instant;

/// Every poll checks memory. The deadline and cancellation cost more to check, so only one poll in
/// this many does.
const POLLS_PER_CHECK: u32 = 64;

/// Why work was stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exceeded {
    /// The deadline has passed.
    Time,
    /// It held too much memory.
    Memory,
    /// It is no longer wanted.
    Cancelled,
}

/// What some work may use.
#[derive(Clone, Default)]
pub struct Budget {
    /// When it must end.
    pub deadline: Option<Instant>,
    /// The bytes that it may hold. Only those that are reported to [`note_allocation`] count.
    pub memory: Option<usize>,
    /// Says whether it is no longer wanted.
    pub is_cancelled: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

thread_local! {
    /// The bytes that this thread has allocated, less those that it has freed. Only differences
    /// mean anything.
    static HELD: Cell<i64> = const { Cell::new(0) };
    /// The value of `HELD` above which the work is stopped.
    static MOST_HELD: Cell<i64> = const { Cell::new(i64::MAX) };
    /// The polls until the next full check.
    static POLLS_LEFT: Cell<u32> = const { Cell::new(0) };
    /// The budgets of the runs that the thread is within.
    static IN_FORCE: RefCell<Vec<Budget>> = const { RefCell::new(Vec::new()) };
}

impl Budget {
    /// Does `work` on this thread, within this budget and any that is in force already.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> Result<T, Exceeded> {
        let allowed = self.memory.and_then(|bytes| HELD.get().checked_add_unsigned(bytes as u64));
        let outer = MOST_HELD.get();
        MOST_HELD.set(outer.min(allowed.unwrap_or(i64::MAX)));
        IN_FORCE.with_borrow_mut(|budgets| budgets.push(self.clone()));
        POLLS_LEFT.set(POLLS_PER_CHECK);
        let result = catch_unwind(AssertUnwindSafe(work));
        IN_FORCE.with_borrow_mut(Vec::pop);
        MOST_HELD.set(outer);
        result.map_err(|cause| match cause.downcast::<Exceeded>() {
            Ok(exceeded) => *exceeded,
            Err(panic) => resume_unwind(panic),
        })
    }

    /// Whether there is time left, and the work is still wanted.
    pub fn check(&self) -> Result<(), Exceeded> {
        if self.is_cancelled.as_ref().is_some_and(|is_cancelled| is_cancelled()) {
            return Err(Exceeded::Cancelled);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Exceeded::Time);
        }
        Ok(())
    }
}

/// Stops the work if it has passed a limit. It must not be called while a value is being dropped.
#[inline]
pub fn poll() {
    match POLLS_LEFT.get().checked_sub(1) {
        Some(left) if HELD.get() <= MOST_HELD.get() => POLLS_LEFT.set(left),
        _ => look(),
    }
}

/// Like [`poll`], but checks every limit at once. It is for loops whose steps may take long.
#[cold]
pub fn look() {
    POLLS_LEFT.set(POLLS_PER_CHECK);
    let verdict = if HELD.get() > MOST_HELD.get() {
        Err(Exceeded::Memory)
    } else {
        IN_FORCE.with_borrow(|budgets| budgets.iter().try_for_each(Budget::check))
    };
    // Where panics abort, unwinding would end the process, so the work goes on.
    if cfg!(panic = "unwind")
        && let Err(exceeded) = verdict
    {
        resume_unwind(Box::new(exceeded));
    }
}

/// Counts bytes that this thread has allocated, or freed if they are negative. An allocator can
/// call it, since it neither allocates nor unwinds.
#[inline]
pub fn note_allocation(bytes: i64) {
    HELD.set(HELD.get().wrapping_add(bytes));
}

/// Counts memory that comes from no allocator, such as a stack segment, until this is dropped.
pub(crate) struct Charge(i64);

impl Charge {
    pub fn new(bytes: usize) -> Charge {
        note_allocation(bytes as i64);
        Charge(bytes as i64)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        note_allocation(-self.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::nested::descend;

    fn endless_recursion(depth: u64) -> u64 {
        if depth == u64::MAX {
            0
        } else {
            std::hint::black_box(descend(|| endless_recursion(depth + 1))) + 1
        }
    }

    #[test]
    fn a_stack_counts_as_memory_and_is_given_back() {
        let budget = Budget { memory: Some(10 << 20), ..Budget::default() };
        assert_eq!(budget.run(|| endless_recursion(0)), Err(Exceeded::Memory));
        assert_eq!((HELD.get(), MOST_HELD.get()), (0, i64::MAX));
    }

    #[test]
    fn an_outer_budget_holds_within_an_inner_one() {
        let outer = Budget { deadline: Some(Instant::now()), ..Budget::default() };
        let polls = || (0..=POLLS_PER_CHECK).for_each(|_| poll());
        assert_eq!(outer.run(|| Budget::default().run(polls)), Ok(Err(Exceeded::Time)));
        assert_eq!(Budget::default().run(polls), Ok(()));
    }

    #[test]
    #[should_panic(expected = "a fault")]
    fn a_panic_passes_through() {
        _ = Budget::default().run(|| panic!("a fault"));
    }
}
