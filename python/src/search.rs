//! A running search, whose events pass to Python in batches: the GIL is given up once for each, not
//! for each answer.

use crate::checkpoint::Checkpoint;
use crate::errors::exception;
use crate::insight;
use crate::to_python::Converter;
use crate::waiting::TICK;
use dodona::{End, Event, Stats};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use std::sync::{Mutex, PoisonError};
use std::task::Poll;
use std::time::{Duration, Instant};
use std::{mem, process};

/// Few enough answers to stay in the cache until they are used.
const BATCH: usize = 256;
/// Large answers make smaller batches, so that converting one never takes long.
const BATCH_TIME: Duration = Duration::from_millis(2);

#[pyclass(module = "dodona._native")]
pub struct Search {
    /// Nothing once it is closed. The lock is never taken: it only makes the class `Sync`.
    search: Mutex<Option<dodona::Search>>,
    converter: Converter,
    /// The process that has its threads.
    process: u32,
}

impl Search {
    pub fn new(search: dodona::Search) -> Self {
        Search {
            search: Mutex::new(Some(search)),
            converter: Converter::default(),
            process: process::id(),
        }
    }

    fn open(&mut self) -> &mut Option<dodona::Search> {
        let search = self.search.get_mut().unwrap_or_else(PoisonError::into_inner);
        if self.process != process::id() {
            // In a forked child, even stopping it would wait for locks that no thread is there to
            // release.
            mem::forget(search.take());
        }
        search
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        drop(self.open().take());
    }
}

#[pymethods]
impl Search {
    /// The next events. It waits a moment for the first, and may give none.
    fn take(&mut self, py: Python<'_>) -> PyResult<Vec<Py<PyAny>>> {
        let search = self.open().as_mut();
        let events = py.detach(|| search.map(batch).unwrap_or_default());
        let convert = |event| match event {
            Event::Answer(answer) => self.converter.answer(py, &answer).map(Bound::unbind),
            Event::Output(text) => text.into_py_any(py),
            Event::Checkpoint(point) => Checkpoint(point).into_py_any(py),
            Event::End(finish) => end(py, &finish),
            Event::Diagnostic(_) => unreachable!("a batch leaves the error to the end"),
        };
        events.into_iter().map(convert).collect()
    }

    /// The answers and steps so far, and the depth that is being searched to.
    fn progress(&mut self) -> Option<(u64, u64, Option<u64>)> {
        self.open()
            .as_ref()
            .map(|search| search.progress())
            .map(|now| (now.answers, now.steps, now.to_depth))
    }

    /// The point at which it started, if it gives checkpoints.
    fn origin(&mut self) -> Option<Checkpoint> {
        self.open().as_ref()?.origin().map(Checkpoint)
    }

    fn cancel(&mut self) {
        if let Some(search) = self.open() {
            search.canceller().cancel();
        }
    }

    fn close(&mut self, py: Python<'_>) {
        let search = self.open().take();
        py.detach(|| drop(search));
    }
}

fn batch(search: &mut dodona::Search) -> Vec<Event> {
    let mut events = Vec::new();
    let mut first = None;
    while let Poll::Ready(Some(event)) =
        search.poll(if first.is_none() { TICK } else { Duration::ZERO })
    {
        if !matches!(event, Event::Diagnostic(_)) {
            events.push(event);
        }
        if events.len() == BATCH || first.get_or_insert_with(Instant::now).elapsed() > BATCH_TIME {
            break;
        }
    }
    events
}

/// An instance of `dodona.End`.
fn end(py: Python<'_>, end: &End) -> PyResult<Py<PyAny>> {
    let module = py.import("dodona._answers")?;
    let Stats { steps, bands, steals, bytes_copied, idle, .. } = end.stats;
    let stats =
        module.getattr("Stats")?.call1((steps, bands, steals, bytes_copied, idle.as_secs_f64()))?;
    let error = end.result().err().map(|error| exception(py, &error)).transpose()?;
    let profile = end.profile.as_ref().map(|profile| insight::profile(py, profile)).transpose()?;
    module
        .getattr("End")?
        .call1((end.status.name(), end.answers, stats, profile, error))
        .map(Bound::unbind)
}
