//! Checkpoints, and the file that holds one.

use crate::errors::{diagnostics, raise};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use std::io;
use std::path::{Path, PathBuf};

#[pyclass(frozen, module = "dodona._native")]
pub struct Checkpoint(pub dodona::Checkpoint);

#[pymethods]
impl Checkpoint {
    fn note(&self) -> &str {
        self.0.note()
    }

    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        diagnostics(py, self.0.warning().as_slice())
    }
}

/// The sole use of a path, until it is closed or dropped.
#[pyclass(module = "dodona._native")]
pub struct CheckpointFile {
    file: Option<dodona::CheckpointFile>,
    path: PathBuf,
}

#[pymethods]
impl CheckpointFile {
    /// Raises `BlockingIOError` if another search has it.
    #[new]
    fn new(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        let file = py
            .detach(|| dodona::CheckpointFile::open(&path))
            .map_err(|error| os_error(py, error, &path))?;
        Ok(CheckpointFile { file: Some(file), path })
    }

    fn read(&self, py: Python<'_>) -> PyResult<Option<Checkpoint>> {
        let bytes = self.with_file(py, dodona::CheckpointFile::read)?;
        bytes
            .map(|bytes| dodona::Checkpoint::from_bytes(&bytes).map(Checkpoint).map_err(raise))
            .transpose()
    }

    fn save(&self, py: Python<'_>, point: &Checkpoint, note: &str) -> PyResult<()> {
        self.with_file(py, |file| file.save(&point.0.clone().with_note(note)))
    }

    fn remove(&self, py: Python<'_>) -> PyResult<()> {
        self.with_file(py, dodona::CheckpointFile::remove)
    }

    fn close(&mut self) {
        self.file = None;
    }
}

impl CheckpointFile {
    fn with_file<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&dodona::CheckpointFile) -> io::Result<T> + Send,
    ) -> PyResult<T> {
        let file = self
            .file
            .as_ref()
            .ok_or_else(|| PyValueError::new_err("the checkpoint's file is closed"))?;
        py.detach(|| work(file)).map_err(|error| os_error(py, error, &self.path))
    }
}

/// The error as Python's own file functions would raise it, with `errno` and `filename`.
fn os_error(py: Python<'_>, error: io::Error, path: &Path) -> PyErr {
    let Some(number) = error.raw_os_error().filter(|_| cfg!(unix)) else {
        return io::Error::new(error.kind(), format!("{}: {error}", path.display())).into();
    };
    match py.import("os").and_then(|os| os.call_method1("strerror", (number,))) {
        Ok(message) => PyOSError::new_err((number, message.unbind(), path.as_os_str().to_owned())),
        Err(other) => other,
    }
}
