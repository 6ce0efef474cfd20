//! Why a program could not be loaded, or a search gave less than was asked of it.

use crate::Diagnostic;
use std::fmt;

/// What went wrong. `Display` shows diagnostics with their source lines.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// The program, the query or the options are at fault, and no search started. Warnings are
    /// included.
    Refused(Vec<Diagnostic>),
    /// The search met a run-time error.
    Runtime(Diagnostic),
    /// The search ran out of time.
    Timeout,
    /// The search ran out of memory.
    Memory,
    /// The search was cancelled.
    Cancelled,
    /// The program halted with this status, which is not 0.
    Halted(i32),
}

impl Error {
    /// The diagnostics that it carries, if any.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        match self {
            Error::Refused(diagnostics) => diagnostics,
            Error::Runtime(diagnostic) => std::slice::from_ref(diagnostic),
            Error::Timeout | Error::Memory | Error::Cancelled | Error::Halted(_) => &[],
        }
    }

    pub(crate) fn refused(code: &'static str, message: impl Into<String>) -> Self {
        Error::Refused(vec![Diagnostic::error(code, message)])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Refused(_) | Error::Runtime(_) => f.write_str(
                &self
                    .diagnostics()
                    .iter()
                    .map(Diagnostic::to_string)
                    .collect::<Vec<_>>()
                    .join("\n\n"),
            ),
            Error::Timeout => f.write_str("the search ran out of time"),
            Error::Memory => f.write_str("the search ran out of memory"),
            Error::Cancelled => f.write_str("the search was cancelled"),
            Error::Halted(status) => write!(f, "the program halted with status {status}"),
        }
    }
}

impl std::error::Error for Error {}
