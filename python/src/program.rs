//! Programs and their queries.

use crate::errors::{diagnostics, raise};
use crate::options::Options;
use crate::search::Search;
use crate::to_python::Converter;
use crate::waiting::interruptibly;
use crate::{from_python, functions};
use dodona::{Dialect, Loader, Term};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::path::PathBuf;

#[pyclass(frozen, module = "dodona._native")]
pub struct Program(pub dodona::Program);

#[pymethods]
impl Program {
    #[staticmethod]
    fn from_text(
        name: String,
        text: String,
        dialect: &str,
        functions: &Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        load(functions, in_dialect(Loader::default().text(name, text), Some(dialect))?)
    }

    #[staticmethod]
    fn from_files(
        paths: Vec<PathBuf>,
        dialect: Option<&str>,
        functions: &Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        load(functions, in_dialect(paths.iter().fold(Loader::default(), Loader::file), dialect)?)
    }

    #[staticmethod]
    fn from_bytes(saved: &[u8], functions: &Bound<'_, PyAny>) -> PyResult<Self> {
        load(functions, Loader::from_bytes(saved).map_err(raise)?)
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, &self.0.to_bytes())
    }

    fn dialect(&self) -> &'static str {
        if self.0.dialect() == Dialect::Dod { "dod" } else { "prolog" }
    }

    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        diagnostics(py, self.0.warnings())
    }

    fn query(
        &self,
        py: Python<'_>,
        text: String,
        values: Vec<(String, Bound<'_, PyAny>)>,
    ) -> PyResult<Query> {
        let convert = |(name, value): (String, Bound<PyAny>)| {
            from_python::term(&value, &format!("bind['{name}']")).map(|term| (name, term))
        };
        let program = self.0.clone();
        let values = values.into_iter().map(convert).collect::<PyResult<Vec<_>>>()?;
        let bind = move || {
            Ok(Query(program.bind(&text, values.iter().map(|(name, term)| (name, term)))?, values))
        };
        interruptibly(py, bind)
    }

    fn queries(&self, py: Python<'_>) -> PyResult<Vec<Query>> {
        let program = self.0.clone();
        let check = move || {
            program.queries().map(|query| Ok(Query(query?, Vec::new()))).collect::<Result<_, _>>()
        };
        interruptibly(py, check)
    }
}

fn in_dialect(loader: Loader, dialect: Option<&str>) -> PyResult<Loader> {
    match dialect {
        None => Ok(loader),
        Some("dod") => Ok(loader.dialect(Dialect::Dod)),
        Some("prolog") => Ok(loader.dialect(Dialect::Prolog)),
        Some(other) => {
            Err(PyValueError::new_err(format!("dialect must be 'dod' or 'prolog', not '{other}'")))
        }
    }
}

fn load(functions: &Bound<'_, PyAny>, loader: Loader) -> PyResult<Program> {
    let loader = functions::register(loader, functions)?;
    interruptibly(functions.py(), move || loader.load()).map(Program)
}

/// A query, and the values of its bound variables.
#[pyclass(frozen, module = "dodona._native")]
pub struct Query(pub dodona::Query, Vec<(String, Term)>);

#[pymethods]
impl Query {
    fn variables(&self) -> Vec<&str> {
        self.0.variables().collect()
    }

    fn warnings<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        diagnostics(py, self.0.warnings())
    }

    fn values(&self, py: Python<'_>) -> PyResult<Vec<(&str, Py<PyAny>)>> {
        let mut converter = Converter::default();
        self.1.iter().map(|(name, term)| Ok((name.as_str(), converter.value(py, term)?))).collect()
    }

    fn search(&self, py: Python<'_>, options: &Options) -> PyResult<Search> {
        let query = self.0.clone();
        let options = options.0.clone();
        interruptibly(py, move || query.search(options)).map(Search::new)
    }
}
