//! The classes of values, which are written in Python.

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyString, PyType};
use pyo3::{ffi, intern};

pub struct Classes {
    pub answer: Py<PyType>,
    pub atom: Py<PyType>,
    pub term: Py<PyType>,
    pub var: Py<PyType>,
}

impl Classes {
    pub fn get(py: Python<'_>) -> PyResult<&Classes> {
        static CLASSES: PyOnceLock<Classes> = PyOnceLock::new();
        CLASSES.get_or_try_init(py, || {
            let module = py.import("dodona._values")?;
            let class = |name| PyResult::Ok(module.getattr(name)?.cast_into::<PyType>()?.unbind());
            Ok(Classes {
                answer: class("Answer")?,
                atom: class("Atom")?,
                term: class("Term")?,
                var: class("Var")?,
            })
        })
    }

    /// `Term(name, arguments)`, several times faster as it runs no Python code.
    pub fn new_term<'py>(
        &self,
        name: &Bound<'py, PyAny>,
        arguments: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = name.py();
        // SAFETY: the thread is attached, and the class is a plain one with slots, so this is
        // `object.__new__`.
        let term = unsafe {
            Bound::from_owned_ptr_or_err(
                py,
                ffi::PyType_GenericAlloc(self.term.as_ptr().cast(), 0),
            )?
        };
        fill(&term, intern!(py, "name"), name)?;
        fill(&term, intern!(py, "args"), arguments)?;
        Ok(term)
    }
}

/// `object.__setattr__`, which an immutable class leaves open.
fn fill(
    object: &Bound<'_, PyAny>,
    slot: &Bound<'_, PyString>,
    value: &Bound<'_, PyAny>,
) -> PyResult<()> {
    // SAFETY: the thread is attached, and all three are live objects.
    match unsafe { ffi::PyObject_GenericSetAttr(object.as_ptr(), slot.as_ptr(), value.as_ptr()) } {
        0 => Ok(()),
        _ => Err(PyErr::fetch(object.py())),
    }
}
