//! Derivations and profiles, as the classes of `dodona._insight`.

use dodona::{Derivation, Profile, Step, StepKind};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

pub fn derivation<'py>(py: Python<'py>, derivation: &Derivation) -> PyResult<Bound<'py, PyAny>> {
    let module = py.import("dodona._insight")?;
    let class = module.getattr("Step")?;
    let convert = |step: &Step| {
        let kind = match step.kind {
            StepKind::Clause => "clause",
            StepKind::Rule => "rule",
            StepKind::Lambda => "lambda",
            StepKind::Guess => "guess",
        };
        let (file, line) = step.source.as_ref().map(|source| (&source.file, source.line)).unzip();
        class.call1((step.level, kind, &step.goal, &step.value, step.cost, file, line))
    };
    let steps =
        PyTuple::new(py, derivation.steps.iter().map(convert).collect::<PyResult<Vec<_>>>()?)?;
    module.getattr("Derivation")?.call1((
        steps,
        derivation.omitted,
        derivation.lost,
        derivation.to_string(),
    ))
}

pub fn profile<'py>(py: Python<'py>, profile: &Profile) -> PyResult<Bound<'py, PyAny>> {
    let costs = PyTuple::new(py, profile.costs.iter().map(|cost| (&cost.name, cost.steps)))?;
    py.import("dodona._insight")?.getattr("Profile")?.call1((costs, profile.to_string()))
}
