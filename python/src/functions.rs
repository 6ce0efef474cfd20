//! Python functions as functions of the host. A search's threads take the GIL to call them.

use crate::from_python;
use crate::to_python::Converter;
use dodona::{HostError, Loader, Term};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::thread;
use std::time::{Duration, Instant};

/// How long an exiting interpreter waits for the calls that are under way.
const GRACE: Duration = Duration::from_secs(1);

// An exiting interpreter kills a thread that asks for the GIL, which Rust's frames do not survive.
// So there must be no call by then, of any program: these belong to the process, as the interpreter
// does.
static IS_EXITING: AtomicBool = AtomicBool::new(false);
static CALLS: AtomicUsize = AtomicUsize::new(0);

/// For `atexit`: lets no more calls begin, and waits for the others.
#[pyfunction]
pub fn end_calls(py: Python<'_>) {
    IS_EXITING.store(true, SeqCst);
    let started = Instant::now();
    while CALLS.load(SeqCst) > 0 && started.elapsed() < GRACE {
        py.detach(|| thread::sleep(Duration::from_millis(1)));
    }
}

/// Adds what a `dodona._functions.Functions` holds.
pub fn register(mut loader: Loader, functions: &Bound<'_, PyAny>) -> PyResult<Loader> {
    for item in functions.getattr("declared")?.call_method0("items")?.try_iter()? {
        let (declaration, callable): (String, Py<PyAny>) = item?.extract()?;
        let function =
            Function { callable, note_failure: functions.getattr("note_failure")?.unbind() };
        loader = loader.function(declaration, move |arguments| {
            CALLS.fetch_add(1, SeqCst);
            let result = (!IS_EXITING.load(SeqCst))
                .then(|| Python::try_attach(|py| function.call(py, arguments)));
            CALLS.fetch_sub(1, SeqCst);
            result.flatten().unwrap_or_else(|| Err("Python is exiting".into()))
        });
    }
    Ok(loader)
}

struct Function {
    callable: Py<PyAny>,
    /// Keeps an exception, and gives the message by which it will be found again.
    note_failure: Py<PyAny>,
}

impl Function {
    fn call(&self, py: Python<'_>, arguments: &[Term]) -> Result<Term, HostError> {
        let attempt = || {
            let mut converter = Converter::default();
            let values = arguments
                .iter()
                .map(|term| converter.value(py, term))
                .collect::<PyResult<Vec<_>>>()?;
            let values = PyTuple::new(py, values)?;
            match self
                .callable
                .bind(py)
                .call1(&values)
                .and_then(|result| from_python::term(&result, "the result"))
            {
                Ok(term) => Ok(Ok(term)),
                Err(error) => self
                    .note_failure
                    .call1(py, (error.into_value(py), values))?
                    .extract(py)
                    .map(Err),
            }
        };
        attempt().unwrap_or_else(|error: PyErr| Err(error.to_string())).map_err(String::into)
    }
}
