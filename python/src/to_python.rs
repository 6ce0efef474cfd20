//! From terms to Python values, with a stack of its own so that any depth is safe.

use crate::classes::Classes;
use crate::insight;
use crate::waiting::Pulse;
use dodona::{Answer, IBig, Term, TermKind};
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyBytes, PyDict, PyInt, PyList, PyString, PyTuple};
use pyo3::{IntoPyObjectExt, intern};
use rustc_hash::FxHashMap;

/// A program may make names without end, so only this many are remembered.
const KEPT_NAMES: usize = 1 << 16;

/// Converts the terms of one search. Equal names and atoms become one object.
#[derive(Default)]
pub struct Converter {
    names: FxHashMap<Box<str>, Py<PyAny>>,
    atoms: FxHashMap<Box<str>, Py<PyAny>>,
    /// The names of the shown variables.
    keys: Vec<Py<PyString>>,
    steps: Vec<Step>,
    /// The values that wait for the term that holds them.
    parts: Vec<Py<PyAny>>,
    pulse: Pulse,
}

enum Step {
    Convert(Term),
    /// Makes a list of the last so many parts.
    List(usize),
    /// Makes a list of so many parts, with the part after them as its tail.
    OpenList(usize),
    Compound(Py<PyAny>, usize),
}

impl Converter {
    /// An instance of `dodona.Answer`.
    pub fn answer<'py>(&mut self, py: Python<'py>, answer: &Answer) -> PyResult<Bound<'py, PyAny>> {
        if self.keys.is_empty() {
            self.keys =
                answer.bindings().map(|(name, _)| PyString::intern(py, name).unbind()).collect();
        }
        let bindings = Classes::get(py)?.answer.bind(py).call0()?.cast_into::<PyDict>()?;
        for (index, (_, term)) in answer.bindings().enumerate() {
            let value = self.value(py, term)?;
            bindings.set_item(&self.keys[index], value)?;
        }
        bindings.setattr(intern!(py, "depth"), answer.depth())?;
        if let Some(derivation) = answer.derivation() {
            bindings.setattr(intern!(py, "_derivation"), insight::derivation(py, derivation)?)?;
        }
        Ok(bindings.into_any())
    }

    pub fn value(&mut self, py: Python<'_>, term: &Term) -> PyResult<Py<PyAny>> {
        self.steps.clear();
        self.parts.clear();
        let mut made = self.open(py, term)?;
        while let Some(step) = self.steps.pop() {
            self.pulse.beat(py)?;
            self.parts.extend(made);
            made = match step {
                Step::Convert(term) => self.open(py, &term)?,
                Step::List(length) => Some(PyList::new(py, self.take(length))?.into_any().unbind()),
                Step::OpenList(length) => Some(self.cells(py, length)?),
                Step::Compound(name, arity) => {
                    let arguments = PyTuple::new(py, self.take(arity))?;
                    Some(Classes::get(py)?.new_term(name.bind(py), &arguments)?.unbind())
                }
            };
        }
        Ok(made.expect("the last step makes the whole"))
    }

    /// The value of a term that has no parts. For any other, it adds the steps that make it.
    fn open(&mut self, py: Python<'_>, term: &Term) -> PyResult<Option<Py<PyAny>>> {
        if let Some(value) = term.as_i64() {
            return value.into_py_any(py).map(Some);
        }
        let (join, parts) = match term.kind() {
            TermKind::Variable(number) => {
                return Classes::get(py)?.var.call1(py, (number,)).map(Some);
            }
            TermKind::Integer(value) => return big_integer(py, &value).map(Some),
            TermKind::Float(value) => return value.into_py_any(py).map(Some),
            TermKind::Atom(name @ ("true" | "false")) => {
                return (name == "true").into_py_any(py).map(Some);
            }
            TermKind::Atom(name) => {
                return intern(py, &mut self.atoms, name, || {
                    Classes::get(py)?.atom.call1(py, (name,))
                })
                .map(Some);
            }
            TermKind::List { items, tail: None }
                if items.iter().all(|item| item.as_i64().is_some()) =>
            {
                return Ok(Some(
                    PyList::new(py, items.iter().map(Term::as_i64))?.into_any().unbind(),
                ));
            }
            TermKind::List { items, tail: None } => (Step::List(items.len()), items),
            TermKind::List { mut items, tail: Some(tail) } => {
                items.push(tail);
                (Step::OpenList(items.len() - 1), items)
            }
            TermKind::Compound { name, arguments } => {
                let name = intern(py, &mut self.names, name, || name.into_py_any(py))?;
                (Step::Compound(name, arguments.len()), arguments)
            }
        };
        self.steps.push(join);
        self.steps.extend(parts.into_iter().rev().map(Step::Convert));
        Ok(None)
    }

    fn take(&mut self, count: usize) -> std::vec::Drain<'_, Py<PyAny>> {
        self.parts.drain(self.parts.len() - count..)
    }

    /// A list that does not end in `[]` stays what it is: terms named `.`.
    fn cells(&mut self, py: Python<'_>, length: usize) -> PyResult<Py<PyAny>> {
        let classes = Classes::get(py)?;
        let tail = self.parts.pop().expect("the tail is the last part");
        self.take(length).try_rfold(tail, |rest, item| {
            Ok(classes
                .new_term(intern!(py, "."), PyTuple::new(py, [item, rest])?.as_any())?
                .unbind())
        })
    }
}

fn intern(
    py: Python<'_>,
    known: &mut FxHashMap<Box<str>, Py<PyAny>>,
    text: &str,
    make: impl FnOnce() -> PyResult<Py<PyAny>>,
) -> PyResult<Py<PyAny>> {
    if let Some(object) = known.get(text) {
        return Ok(object.clone_ref(py));
    }
    if known.len() == KEPT_NAMES {
        known.clear();
    }
    let object = make()?;
    known.insert(text.into(), object.clone_ref(py));
    Ok(object)
}

fn big_integer(py: Python<'_>, value: &IBig) -> PyResult<Py<PyAny>> {
    let bytes = PyBytes::new(py, &value.to_le_bytes());
    let signed = [("signed", true)].into_py_dict(py)?;
    py.get_type::<PyInt>()
        .call_method("from_bytes", (bytes, "little"), Some(&signed))
        .map(Bound::unbind)
}
