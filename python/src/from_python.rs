//! From Python values to terms, with a stack of its own so that any depth is safe.

use crate::classes::Classes;
use crate::program::Program;
use crate::waiting::Pulse;
use dodona::{IBig, Term};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyBool, PyFloat, PyInt, PyList, PyRange, PyString, PyTuple};
use rustc_hash::FxHashSet;

/// A value as `writeq` would write it, under a program's operators or else Prolog's.
#[pyfunction]
pub fn show(value: &Bound<'_, PyAny>, program: Option<&Program>) -> PyResult<String> {
    let term = term(value, "the value")?;
    Ok(program.map_or_else(|| term.to_string(), |program| program.0.show(&term)))
}

/// What the outermost layer of a value is.
enum Opened<'py> {
    Whole(Term),
    /// A compound term's name, or none for a list, and the parts.
    Parts(Option<Bound<'py, PyString>>, Bound<'py, PyTuple>),
}

/// A value whose parts are being converted.
struct Pending<'py> {
    /// Kept alive, so that no other object gets the address by which cycles are found.
    value: Bound<'py, PyAny>,
    name: Option<Bound<'py, PyString>>,
    parts: Bound<'py, PyTuple>,
    done: Vec<Term>,
}

/// The term for `value`, which errors call `subject`.
pub fn term(value: &Bound<'_, PyAny>, subject: &str) -> PyResult<Term> {
    let mut path = Vec::<Pending>::new();
    let mut addresses = FxHashSet::default();
    let mut next = value.clone();
    let mut pulse = Pulse::default();
    loop {
        pulse.beat(value.py())?;
        let mut made = match open_any(&next, subject)? {
            Opened::Whole(term) => Some(term),
            Opened::Parts(name, parts) => {
                let is_new = addresses.insert(next.as_ptr());
                if !is_new {
                    return Err(PyValueError::new_err(format!(
                        "{subject} holds a list that contains itself"
                    )));
                }
                path.push(Pending {
                    value: next,
                    name,
                    done: Vec::with_capacity(parts.len() + 1),
                    parts,
                });
                None
            }
        };
        next = loop {
            let Some(pending) = path.last_mut() else {
                return Ok(made.expect("the whole is made last"));
            };
            pending.done.extend(made);
            if pending.done.len() < pending.parts.len() {
                break pending.parts.get_item(pending.done.len())?;
            }
            let Pending { value, name, done, .. } = path.pop().expect("it was just looked at");
            addresses.remove(&value.as_ptr());
            made = Some(match name {
                Some(name) => Term::compound(name.to_str()?, done),
                None => Term::list(done),
            });
        };
    }
}

/// Arrays and their scalars, such as NumPy's, turn into plain values by `tolist`.
fn open_any<'py>(value: &Bound<'py, PyAny>, subject: &str) -> PyResult<Opened<'py>> {
    if let Some(opened) = open(value)? {
        return Ok(opened);
    }
    if let Some(tolist) = value.getattr_opt(intern!(value.py(), "tolist"))?
        && let Some(opened) = open(&tolist.call0()?)?
    {
        return Ok(opened);
    }
    Err(PyTypeError::new_err(format!(
        "{subject} holds a value of type {}; a term is an int, float, bool, str, list, tuple, Atom, Var or Term",
        value.get_type().name()?
    )))
}

fn open<'py>(value: &Bound<'py, PyAny>) -> PyResult<Option<Opened<'py>>> {
    let py = value.py();
    let classes = Classes::get(py)?;
    let name = || PyResult::Ok(value.getattr(intern!(py, "name"))?.cast_into::<PyString>()?);
    let term = if let Ok(truth) = value.cast::<PyBool>() {
        truth.is_true().into()
    } else if let Ok(integer) = value.cast::<PyInt>() {
        integer.extract::<i64>().map(Term::from).or_else(|_| big_integer(integer))?
    } else if let Ok(float) = value.cast::<PyFloat>() {
        float.value().into()
    } else if let Ok(text) = value.cast::<PyString>() {
        Term::atom(text.to_str()?)
    } else if value.is_instance_of::<PyList>()
        || value.is_instance_of::<PyTuple>()
        || value.is_instance_of::<PyRange>()
    {
        return Ok(Some(Opened::Parts(
            None,
            py.get_type::<PyTuple>().call1((value,))?.cast_into()?,
        )));
    } else if value.is_instance(classes.term.bind(py))? {
        return Ok(Some(Opened::Parts(
            Some(name()?),
            value.getattr(intern!(py, "args"))?.cast_into()?,
        )));
    } else if value.is_instance(classes.atom.bind(py))? {
        Term::atom(name()?.to_str()?)
    } else if value.is_instance(classes.var.bind(py))? {
        Term::variable(value.getattr(intern!(py, "number"))?.extract()?)
    } else {
        return Ok(None);
    };
    Ok(Some(Opened::Whole(term)))
}

fn big_integer(value: &Bound<'_, PyInt>) -> PyResult<Term> {
    let length = value.call_method0("bit_length")?.extract::<usize>()? / 8 + 1;
    let bytes = value.call_method(
        "to_bytes",
        (length, "little"),
        Some(&[("signed", true)].into_py_dict(value.py())?),
    )?;
    Ok(IBig::from_le_bytes(bytes.extract()?).into())
}
