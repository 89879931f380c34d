//! The library's errors as Python's exceptions.

use std::sync::{Arc, Mutex, PoisonError};

use lconvex::{Error, ErrorKind};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

pyo3::import_exception!(lconvex._errors, InputError);
pyo3::import_exception!(lconvex._errors, SolverError);
pyo3::import_exception!(lconvex._errors, Declined);

pub fn exception(error: Error) -> PyErr {
    match error.kind() {
        ErrorKind::Invalid | ErrorKind::Overflow => InputError::new_err(error.to_string()),
        ErrorKind::Declined | ErrorKind::Failed => SolverError::new_err(error.to_string()),
        ErrorKind::Interrupted => PyKeyboardInterrupt::new_err(()),
    }
}

/// The first exception of a plugin in Python. Only a message crosses the ABI, so the exception waits here.
#[derive(Clone, Default)]
pub struct Raised(Arc<Mutex<Option<PyErr>>>);

impl Raised {
    /// What the host is told of an exception.
    pub fn keep(&self, python: Python, raised: PyErr) -> Error {
        if raised.is_instance_of::<Declined>(python) {
            return Error::declined(raised.value(python));
        }
        if raised.is_instance_of::<InputError>(python) {
            return Error::invalid(raised.value(python));
        }
        let error = Error::failed(&raised);
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(raised);
        error
    }

    pub fn take(&self) -> Option<PyErr> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}
