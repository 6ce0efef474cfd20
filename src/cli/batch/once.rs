//! Work that many jobs need, such as loading a program, is done by one of them while the others
//! wait.
//!
//! If it passes a limit, that is remembered, and only a job with a higher limit tries again.

use dodona::{Budget, Error};
use parking_lot::Mutex;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// How many costly pieces of work are remembered.
const MOST_KEPT: usize = 16;
/// Work that takes less than this is not worth the place of a costly piece.
const COSTLY: Duration = Duration::from_millis(10);
/// How often a job that waits looks at its own limits.
const LOOK: Duration = Duration::from_millis(10);

/// What one job allows for a piece of work.
#[derive(Clone)]
pub struct Limits {
    pub time: Option<Duration>,
    pub memory: usize,
    pub interrupted: Arc<AtomicBool>,
}

impl Limits {
    /// Its time starts now.
    pub fn budget(&self) -> Budget {
        let interrupted = self.interrupted.clone();
        Budget::new(self.time, self.memory).cancel_when(move || interrupted.load(Relaxed))
    }
}

/// The pieces that are under way, and the costly ones. The one used last is first.
pub struct Once<K>(Mutex<VecDeque<Arc<Piece<K>>>>);

struct Piece<K> {
    key: K,
    is_costly: AtomicBool,
    /// Locked by the job that does the work.
    too_little: Mutex<TooLittle>,
}

/// The highest limits that have proved too low for the work.
#[derive(Default)]
struct TooLittle {
    time: Option<Duration>,
    memory: Option<usize>,
}

impl<K> Default for Once<K> {
    fn default() -> Self {
        Once(Mutex::default())
    }
}

impl<K: PartialEq> Once<K> {
    /// Runs `work` on the first key that was equal to `key`, for one job at a time. Each job runs
    /// it in turn, so `work` must keep its own result and be quick the second time.
    pub fn run<T>(
        &self,
        key: K,
        limits: &Limits,
        work: impl FnOnce(&K, &Budget) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let piece = self.piece(key);
        let result = piece.run(limits, work);
        drop(piece);
        self.forget_unneeded();
        result
    }

    fn piece(&self, key: K) -> Arc<Piece<K>> {
        let mut pieces = self.0.lock();
        let known =
            pieces.iter().position(|piece| piece.key == key).and_then(|place| pieces.remove(place));
        let new = || {
            Arc::new(Piece { key, is_costly: AtomicBool::new(false), too_little: Mutex::default() })
        };
        let piece = known.unwrap_or_else(new);
        pieces.push_front(piece.clone());
        piece
    }

    fn forget_unneeded(&self) {
        let mut costly = 0;
        self.0.lock().retain(|piece| {
            let is_in_use = Arc::strong_count(piece) > 1;
            let is_costly = piece.is_costly.load(Relaxed);
            costly += usize::from(is_costly);
            is_in_use || (is_costly && costly <= MOST_KEPT)
        });
    }
}

impl<K> Piece<K> {
    fn run<T>(
        &self,
        limits: &Limits,
        work: impl FnOnce(&K, &Budget) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let patience = limits.budget();
        let mut too_little = loop {
            match self.too_little.try_lock_for(LOOK) {
                Some(turn) => break turn,
                None => patience.check()?,
            }
        };
        if limits.time.zip(too_little.time).is_some_and(|(allowed, passed)| allowed <= passed) {
            return Err(Error::Timeout);
        }
        if too_little.memory.is_some_and(|passed| limits.memory <= passed) {
            return Err(Error::Memory);
        }
        let started = Instant::now();
        let result = work(&self.key, &limits.budget());
        match result {
            Err(Error::Timeout) => too_little.time = limits.time,
            Err(Error::Memory) => too_little.memory = Some(limits.memory),
            _ => *too_little = TooLittle::default(),
        }
        let has_failed = matches!(result, Err(Error::Timeout | Error::Memory));
        self.is_costly.fetch_or(has_failed || started.elapsed() >= COSTLY, Relaxed);
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a job with these limits does the work, which then ends with `result`.
    fn tries(
        once: &Once<usize>,
        key: usize,
        seconds: u64,
        memory: usize,
        result: Result<(), Error>,
    ) -> bool {
        let limits = Limits {
            time: Some(Duration::from_secs(seconds)),
            memory,
            interrupted: Arc::default(),
        };
        let mut has_tried = false;
        _ = once.run(key, &limits, |_, _| {
            has_tried = true;
            result
        });
        has_tried
    }

    #[test]
    fn only_a_higher_limit_tries_again() {
        let once = Once::default();
        assert!(tries(&once, 0, 5, 100, Err(Error::Timeout)));
        assert!(!tries(&once, 0, 5, 200, Ok(())));
        assert!(tries(&once, 1, 5, 100, Ok(())), "other work is not affected");
        assert!(tries(&once, 0, 6, 100, Err(Error::Memory)));
        assert!(!tries(&once, 0, 7, 100, Ok(())));
        assert!(tries(&once, 0, 7, 101, Ok(())));
        assert!(tries(&once, 0, 1, 1, Ok(())), "what has been done serves every job");
    }

    #[test]
    fn work_in_use_is_remembered_while_other_work_comes_and_goes() {
        let once = Once::default();
        assert!(tries(&once, 0, 1, 1, Err(Error::Timeout)));
        for key in 1..3 * MOST_KEPT {
            assert!(tries(&once, key, 1, 1, Err(Error::Timeout)));
            assert!(!tries(&once, 0, 1, 1, Ok(())));
        }
        assert_eq!(once.0.lock().len(), MOST_KEPT);
    }
}
