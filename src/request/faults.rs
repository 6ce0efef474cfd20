//! Errors that the commands raise themselves, and the events that tell of any error outside a
//! search.

use dodona::{Diagnostic, End, Error};

pub fn refusal(code: &'static str, message: impl Into<String>) -> Error {
    Error::Refused(vec![Diagnostic::error(code, message)])
}

/// What ends a job whose preparation panicked.
pub fn internal_fault() -> Error {
    refusal("internal", "the job failed by a fault in Dodona, not in the program")
}

/// The events of these diagnostics, a line each.
pub fn diagnostic_lines<'d>(diagnostics: impl IntoIterator<Item = &'d Diagnostic>) -> String {
    diagnostics.into_iter().map(|diagnostic| diagnostic.to_json() + "\n").collect()
}

/// The last events of a job that `error` stopped from outside its search, once it had given
/// `answers`.
pub fn closing_lines(error: &Error, answers: u64) -> String {
    let mut end = End::before_start(error);
    end.answers = answers;
    diagnostic_lines(error.diagnostics()) + &end.to_json() + "\n"
}
