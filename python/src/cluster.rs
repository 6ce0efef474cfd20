//! Shards, for `dodona.cluster`: a search's driver, a worker, and the command.

use crate::errors::{diagnostics, raise};
use crate::program::Query;
use dodona::cli::ClusterCommand;
use dodona::cluster::{self, Cluster, Dispatch};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PySystemExit, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::ffi::OsString;
use std::sync::Arc;
use std::time::Duration;

/// How often a running shard asks whether it is still wanted.
const TICK: Duration = Duration::from_millis(100);

/// A cluster that calls `drive` with each search's [`Driver`].
pub fn calling(drive: Py<PyAny>) -> Cluster {
    Cluster::new(move |driver| {
        let driver = Arc::new(driver);
        if let Err(error) = Python::attach(|py| {
            drive.call1(py, (Driver(driver.clone()),)).map_err(|error| error.to_string())
        }) {
            driver.fail(
                &format!("the search cannot be sent to the cluster: {error}"),
                "the client must be open",
            );
        }
    })
}

#[pyclass(frozen, module = "dodona._native")]
pub struct Driver(Arc<cluster::Driver>);

#[pymethods]
impl Driver {
    fn setup(&self) -> &[u8] {
        self.0.setup()
    }

    /// The program's texts, and the query's text or its place among the program's own.
    fn source<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyBytes>, Bound<'py, PyAny>)> {
        let query = self.0.query();
        let source = match query.own_index() {
            Some(index) => index.into_bound_py_any(py)?,
            None => query.text().into_bound_py_any(py)?,
        };
        Ok((PyBytes::new(py, &query.program().to_bytes()), source))
    }

    /// A shard's number, with its bytes if it is to be run and without if it is withdrawn.
    fn next<'py>(
        &self,
        py: Python<'py>,
        workers: usize,
    ) -> Option<(u64, Option<Bound<'py, PyBytes>>)> {
        Some(match self.0.next(workers)? {
            Dispatch::Run { id, shard } => (id, Some(PyBytes::new(py, &shard))),
            Dispatch::Withdraw(id) => (id, None),
        })
    }

    fn complete(&self, py: Python<'_>, id: u64, result: &[u8]) -> PyResult<()> {
        py.detach(|| self.0.complete(id, result)).map_err(raise)
    }

    fn put_back(&self, id: u64) {
        self.0.put_back(id);
    }

    fn fail(&self, py: Python<'_>, message: &str, hint: &str) {
        py.detach(|| self.0.fail(message, hint));
    }

    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        diagnostics(py, self.0.take_warning().as_slice())
    }

    fn is_over(&self) -> bool {
        self.0.is_over()
    }
}

#[pyclass(frozen, module = "dodona._native")]
pub struct Worker(cluster::Worker);

#[pymethods]
impl Worker {
    #[new]
    fn new(
        py: Python<'_>,
        query: &Query,
        setup: &[u8],
        threads: usize,
        memory: Option<usize>,
    ) -> PyResult<Self> {
        let own = dodona::Options::default()
            .threads(threads.clamp(1, dodona::Pool::MAX_THREADS))
            .memory(memory);
        py.detach(|| cluster::Worker::new(&query.0, setup, own)).map(Worker).map_err(raise)
    }

    /// A shard's result, or nothing as soon as `is_wanted()` is false.
    fn run<'py>(
        &self,
        shard: &[u8],
        is_wanted: &Bound<'py, PyAny>,
    ) -> PyResult<Option<Bound<'py, PyBytes>>> {
        let py = is_wanted.py();
        let mut running = py.detach(|| self.0.start(shard)).map_err(raise)?;
        let result = loop {
            match py.detach(|| running.wait(TICK)) {
                Some(result) => break Ok(Some(PyBytes::new(py, &result))),
                None => match is_wanted.call0().and_then(|wanted| wanted.is_truthy()) {
                    Ok(true) => {}
                    other => break other.map(|_| None),
                },
            }
        };
        py.detach(|| drop(running));
        result
    }
}

/// The words of `python -m dodona.cluster`. It is used up by `run` or `refuse`.
#[pyclass(module = "dodona._native")]
pub struct Command(Option<ClusterCommand>);

#[pymethods]
impl Command {
    #[new]
    fn new(words: Vec<OsString>) -> PyResult<Self> {
        ClusterCommand::from_words(words)
            .map(|command| Command(Some(command)))
            .map_err(PySystemExit::new_err)
    }

    /// The scheduler's address or the number of local workers, and the threads of each.
    fn place(&self) -> PyResult<(Option<String>, Option<usize>, Option<usize>)> {
        let command = self.0.as_ref().ok_or_else(used_up)?;
        Ok((command.scheduler.clone(), command.local, command.threads()))
    }

    fn run(&mut self, py: Python<'_>, drive: Py<PyAny>) -> PyResult<u8> {
        let command = self.0.take().ok_or_else(used_up)?;
        Ok(py.detach(|| command.run(calling(drive))))
    }

    fn refuse(&mut self, message: &str, hint: &str) -> PyResult<u8> {
        Ok(self.0.take().ok_or_else(used_up)?.refuse(message, hint))
    }
}

fn used_up() -> PyErr {
    PyValueError::new_err("the command has been run")
}
