//! A budget ends loading, checking and compiling wherever they are, and leaves a program fit for
//! use.

use crate::*;
use dodona::{Budget, Dialect, Error};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Cancels `work` later and later, until it is done. Returns its result, and how often it was
/// cancelled.
fn with_ever_more_patience<T>(work: impl Fn() -> Result<T, Error>) -> (T, usize) {
    for attempt in 0.. {
        let looks = Arc::new(AtomicUsize::new(0));
        let budget =
            Budget::default().cancel_when(move || looks.fetch_add(1, Relaxed) >= attempt * attempt);
        match budget.run(&work) {
            Err(Error::Cancelled) => {}
            result => return (result.unwrap(), attempt),
        }
    }
    unreachable!()
}

#[test]
fn every_phase_can_be_cancelled_and_done_again() {
    let facts: String = (0..500).map(|number| format!("p({number}, [[{number}]]). ")).collect();
    let text = format!("p(X, [[7]]), _ = [{}X]", "X,".repeat(2000));
    for dialect in [Dialect::Dod, Dialect::Prolog] {
        let (program, loads) =
            with_ever_more_patience(|| Program::from_text(facts.as_str(), dialect));
        let (query, checks) = with_ever_more_patience(|| program.query(&text));
        let (mut answers, compilations) =
            with_ever_more_patience(|| query.solve(Options::default()));
        assert!(loads > 3 && checks > 3 && compilations > 3, "{loads}, {checks}, {compilations}");
        assert_eq!(answers.next().unwrap().unwrap()["X"].as_i64(), Some(7));
    }
}
