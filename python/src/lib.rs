//! `lconvex._native`: the library's `Config`, `Problem` and `Report` for the Python package. `_native.pyi` has its types.

mod array;
mod config;
mod errors;
mod logging;
mod plugins;
mod report;
mod worker;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `lconvex` command, and returns its exit code.
#[pyfunction]
fn command(python: Python, launcher: Vec<OsString>, words: Vec<OsString>) -> u8 {
    // As a Rust program ends.
    const PANICKED: u8 = 101;
    python.detach(|| std::panic::catch_unwind(|| lconvex::cli::run_as(&launcher, words)).unwrap_or(PANICKED))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<config::Config>()?;
    module.add_class::<report::Problem>()?;
    module.add_class::<report::Report>()?;
    module.add_function(wrap_pyfunction!(plugins::conformance, module)?)?;
    module.add_function(wrap_pyfunction!(command, module)?)
}
