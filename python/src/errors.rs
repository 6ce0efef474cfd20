//! Diagnostics and errors, as the classes of `dodona._errors`.

use dodona::{Diagnostic, Error, Severity};
use pyo3::prelude::*;

fn class<'py>(py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    py.import("dodona._errors")?.getattr(name)
}

/// Instances of `dodona.Diagnostic`.
pub fn diagnostics<'py>(
    py: Python<'py>,
    diagnostics: &[Diagnostic],
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let convert = |diagnostic: &Diagnostic| {
        let severity = if diagnostic.severity() == Severity::Error { "error" } else { "warning" };
        let place = diagnostic.place();
        let file = place.map(|at| at.file);
        let line = place.map(|at| at.line);
        let column = place.map(|at| at.column);
        let code = diagnostic.code();
        let message = diagnostic.message();
        let hint = diagnostic.hint();
        class(py, "Diagnostic")?.call1((
            severity,
            code,
            message,
            hint,
            file,
            line,
            column,
            diagnostic.to_string(),
        ))
    };
    diagnostics.iter().map(convert).collect()
}

/// An instance of `dodona.Error`.
pub fn exception<'py>(py: Python<'py>, error: &Error) -> PyResult<Bound<'py, PyAny>> {
    let name = match error {
        Error::Refused(_) => "ProgramError",
        Error::Runtime(_) => "SearchError",
        Error::Timeout => "Timeout",
        Error::Memory => "OutOfMemory",
        Error::Cancelled => "Cancelled",
        Error::Halted(_) => "Halted",
        _ => "Error",
    };
    let exception =
        class(py, name)?.call1((error.to_string(), diagnostics(py, error.diagnostics())?))?;
    if let Error::Halted(status) = error {
        exception.setattr("status", status)?;
    }
    Ok(exception)
}

pub fn raise(error: Error) -> PyErr {
    Python::attach(|py| exception(py, &error).map_or_else(|other| other, PyErr::from_value))
}
