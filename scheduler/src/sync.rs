//! The locks and atomics that the protocol uses. Loom swaps in its own, and so checks the code that
//! ships.

/// A deliberate mistake in the protocol, there to show that the model checker would see one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fault {
    /// A task that is parked until it is leftmost is not woken then.
    LostWake,
    /// A prune spares a task that is running, and so its split in flight.
    PruneSparesRunning,
}

#[cfg(not(all(test, dodona_loom)))]
mod platform {
    use std::time::Duration;

    pub(crate) use parking_lot::{Mutex, MutexGuard};
    pub(crate) use std::sync::atomic::AtomicIsize;

    #[derive(Default)]
    pub(crate) struct Condvar(parking_lot::Condvar);

    impl Condvar {
        pub fn wait<'a, T>(
            &self,
            mut guard: MutexGuard<'a, T>,
            at_most: Option<Duration>,
        ) -> MutexGuard<'a, T> {
            match at_most {
                Some(time) => drop(self.0.wait_for(&mut guard, time)),
                None => self.0.wait(&mut guard),
            }
            guard
        }

        pub fn notify(&self) {
            self.0.notify_one();
        }
    }

    pub(crate) fn injected(_: super::Fault) -> bool {
        false
    }
}

#[cfg(all(test, dodona_loom))]
#[path = "tests/modelled.rs"]
mod platform;

pub(crate) use platform::*;
