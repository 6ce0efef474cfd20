//! The platform as loom models it.
//!
//! Loom aborts the process if one of its guards is dropped while a failed model is torn down, and
//! its own condition variable holds one. So guards here are leaked then, and waiting is built on
//! parking.

use super::Fault;
use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::time::Duration;

pub(crate) use loom::sync::atomic::AtomicIsize;

pub(crate) struct Mutex<T>(loom::sync::Mutex<T>);

pub(crate) struct MutexGuard<'a, T> {
    mutex: &'a Mutex<T>,
    held: Option<loom::sync::MutexGuard<'a, T>>,
}

impl<T> Mutex<T> {
    pub fn new(value: T) -> Self {
        Mutex(loom::sync::Mutex::new(value))
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        MutexGuard { mutex: self, held: Some(self.0.lock().unwrap()) }
    }
}

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.held.as_ref().unwrap()
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.held.as_mut().unwrap()
    }
}

impl<T> Drop for MutexGuard<'_, T> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            std::mem::forget(self.held.take());
        }
    }
}

#[derive(Default)]
pub(crate) struct Condvar(std::sync::Mutex<Vec<loom::thread::Thread>>);

impl Condvar {
    /// Time does not pass in a model, so a missed notification shows as a deadlock.
    pub fn wait<'a, T>(
        &self,
        guard: MutexGuard<'a, T>,
        _at_most: Option<Duration>,
    ) -> MutexGuard<'a, T> {
        let mutex = guard.mutex;
        self.0.lock().unwrap().push(loom::thread::current());
        drop(guard);
        loom::thread::park();
        mutex.lock()
    }

    pub fn notify(&self) {
        let waiter = self.0.lock().unwrap().pop();
        if let Some(waiter) = waiter {
            waiter.unpark();
        }
    }
}

std::thread_local! {
    /// Loom runs all of a model's threads on the test's own.
    pub(crate) static FAULT: Cell<Option<Fault>> = const { Cell::new(None) };
}

pub(crate) fn injected(fault: Fault) -> bool {
    FAULT.get() == Some(fault)
}
