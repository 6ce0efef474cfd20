//! The options of a search, from its keywords.

use crate::checkpoint::Checkpoint;
use dodona::{Engine, Strategy, UnitError, parse_duration, parse_size};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use std::time::Duration;

#[pyclass(frozen, module = "dodona._native")]
pub struct Options(pub dodona::Options);

#[pymethods]
impl Options {
    #[new]
    fn new(keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let mut options = dodona::Options::default();
        for (name, value) in keywords.iter().filter(|(_, value)| !value.is_none()) {
            let option = Keyword { name: name.extract()?, value };
            options = match option.name.as_str() {
                "threads" => options.threads(option.natural()? as usize),
                "search" => options.search(
                    option
                        .choice([("deepening", Strategy::Deepening), ("depth", Strategy::Depth)])?,
                ),
                "limit" => options.limit(option.natural()?),
                "max_depth" => options.max_depth(option.natural()?),
                "timeout" => options.timeout(option.duration()?),
                "memory" => options.memory(option.size()?),
                "confined" => options.confined(option.value.is_truthy()?),
                "count" => options.count(option.value.is_truthy()?),
                "distinct" => options.distinct(option.value.is_truthy()?),
                "unordered" => options.unordered(option.value.is_truthy()?),
                "explain" => options.explain(option.value.is_truthy()?),
                "profile" => options.profile(option.value.is_truthy()?),
                "engine" => options.engine(option.choice([
                    ("auto", Engine::Auto),
                    ("interpreter", Engine::Interpreter),
                    ("native", Engine::Native),
                ])?),
                "checkpoint_every" => options.checkpoints(option.duration()?),
                "cluster" => {
                    let (drive, time): (_, Bound<PyAny>) = option.value.extract()?;
                    let time = (!time.is_none())
                        .then(|| Keyword { name: "shard_time".into(), value: time }.duration());
                    options.cluster(crate::cluster::calling(drive).shard_time(time.transpose()?))
                }
                "resume" => options.resume(option.value.cast::<Checkpoint>()?.get().0.clone()),
                name => return Err(PyTypeError::new_err(format!("there is no option '{name}'"))),
            };
        }
        Ok(Options(options))
    }
}

struct Keyword<'py> {
    name: String,
    value: Bound<'py, PyAny>,
}

impl Keyword<'_> {
    fn natural(&self) -> PyResult<u64> {
        self.value
            .extract()
            .map_err(|error| self.refuse(&error, "a whole number from 0 to 2**64 - 1"))
    }

    fn choice<T, const N: usize>(&self, choices: [(&str, T); N]) -> PyResult<T> {
        let names = choices.each_ref().map(|(name, _)| format!("'{name}'")).join(" or ");
        let given: &str = self.value.extract().map_err(|error| self.refuse(&error, &names))?;
        let chosen = choices.into_iter().find(|(name, _)| *name == given);
        chosen
            .map(|(_, choice)| choice)
            .ok_or_else(|| PyValueError::new_err(self.complaint(&names)))
    }

    fn duration(&self) -> PyResult<Duration> {
        const WANTED: &str = "seconds, a timedelta or a text such as '300ms', and not negative";
        if let Ok(text) = self.value.extract() {
            return parse_duration(text).map_err(|error| self.misspelt(&error));
        }
        let seconds = match self.value.getattr_opt("total_seconds")? {
            Some(total_seconds) => total_seconds.call0()?,
            None => self.value.clone(),
        };
        let seconds: f64 = seconds.extract().map_err(|error| self.refuse(&error, WANTED))?;
        // Beyond a century, adding it to the clock could overflow.
        Duration::try_from_secs_f64(seconds.clamp(-1.0, 3e9))
            .map_err(|_| PyValueError::new_err(self.complaint(WANTED)))
    }

    fn size(&self) -> PyResult<usize> {
        match self.value.extract() {
            Ok(text) => parse_size(text).map_err(|error| self.misspelt(&error)),
            Err(_) => self
                .value
                .extract()
                .map_err(|error| self.refuse(&error, "bytes, or a text such as '64MiB'")),
        }
    }

    fn refuse(&self, error: &PyErr, wanted: &str) -> PyErr {
        if error.is_instance_of::<PyTypeError>(self.value.py()) {
            PyTypeError::new_err(self.complaint(wanted))
        } else {
            PyValueError::new_err(self.complaint(wanted))
        }
    }

    fn complaint(&self, wanted: &str) -> String {
        format!("{} must be {wanted}, not {:?}", self.name, self.value)
    }

    fn misspelt(&self, error: &UnitError) -> PyErr {
        PyValueError::new_err(format!("{}={:?}: {error}", self.name, self.value))
    }
}
