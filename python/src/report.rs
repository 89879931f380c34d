//! A problem that has been read, and a report on it.

use std::path::PathBuf;
use std::sync::Arc;

use lconvex::Error;
use lconvex::report::{Certificate, Grid, Solution};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};

use crate::array::buffer;
use crate::errors::Raised;
use crate::worker;

#[pyclass(frozen, module = "lconvex._native")]
pub struct Report(pub Arc<lconvex::Report>);

#[pymethods]
impl Report {
    #[new]
    fn new(python: Python, document: Vec<u8>) -> PyResult<Self> {
        let read = move |_: &_| serde_json::from_slice(&document).map_err(Error::invalid);
        worker::run(python, &Raised::default(), None, read).map(|report| Self(Arc::new(report)))
    }

    /// The result document, with its certificate or without.
    fn document<'py>(&self, python: Python<'py>, whole: bool) -> PyResult<Bound<'py, PyBytes>> {
        let mut report = self.0.clone();
        let write = move |_: &_| {
            if !whole {
                Arc::make_mut(&mut report).certificate = Certificate::default();
            }
            serde_json::to_vec(&*report).map_err(Error::failed)
        };
        worker::run(python, &Raised::default(), None, write).map(|bytes| PyBytes::new(python, &bytes))
    }

    /// The kind, the status, the domain and the minimizer.
    fn words(&self) -> (String, &str, &str, &str) {
        (self.0.kind.to_string(), self.0.status.name(), &self.0.domain, &self.0.minimizer)
    }

    /// The objective and the bound, as decimals.
    fn values(&self) -> [Option<String>; 2] {
        [self.0.objective(), self.0.bound].map(|value| value.map(|value| value.to_string()))
    }

    /// The iterations, the seconds of the solve, and the notes.
    fn course(&self) -> (u64, f64, Vec<String>) {
        (self.0.iterations, self.0.seconds.solve, self.0.notes.clone())
    }

    /// The shape, the resolution and the 32-bit cells of the solution or of the regions. A masked cell is 0.
    fn grid<'py>(&self, python: Python<'py>, of_regions: bool) -> PyResult<Option<Cells<'py>>> {
        let grid = match self.0.solution() {
            _ if of_regions => self.0.regions.as_ref(),
            Some(Solution::Pixels(grid) | Solution::Wraps(grid)) => Some(grid),
            _ => None,
        };
        let cells = |grid: &Grid| {
            let cells = buffer(python, grid.cells.iter().map(|cell| cell.unwrap_or(0).to_ne_bytes()))?;
            Ok((grid.shape.clone(), grid.resolution.to_string(), cells))
        };
        grid.map(cells).transpose()
    }
}

type Cells<'py> = (Vec<usize>, String, Bound<'py, PyByteArray>);

#[pyclass(frozen, module = "lconvex._native")]
pub struct Problem {
    pub problem: Arc<lconvex::Problem>,
    pub raised: Raised,
}

#[pymethods]
impl Problem {
    fn period(&self) -> Option<f64> {
        self.problem.period()
    }

    /// The doubles of the restored or unwrapped image.
    fn image<'py>(&self, python: Python<'py>, report: &Report) -> PyResult<Bound<'py, PyByteArray>> {
        let unfit = || Error::invalid("the result does not fit the image, which may have changed");
        let values =
            self.run(python, report, move |problem, report| problem.image(report).ok_or_else(unfit))?;
        buffer(python, values.into_iter().map(f64::to_ne_bytes))
    }

    /// What is confirmed, and what could not be checked.
    fn verify(&self, python: Python, report: &Report) -> PyResult<(Vec<String>, Vec<String>)> {
        self.run(python, report, lconvex::Problem::verify)
            .map(|findings| (findings.confirmed, findings.unchecked))
    }

    fn plot(&self, python: Python, report: &Report) -> PyResult<String> {
        self.run(python, report, lconvex::Problem::plot)
    }

    fn write(&self, python: Python, report: &Report, path: PathBuf) -> PyResult<()> {
        self.run(python, report, |problem, report| problem.write(report, path))
    }
}

impl Problem {
    fn run<T: Send + 'static>(
        &self,
        python: Python,
        report: &Report,
        work: impl FnOnce(&lconvex::Problem, &lconvex::Report) -> lconvex::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (problem, report) = (self.problem.clone(), report.0.clone());
        worker::run(python, &self.raised, None, move |_| work(&problem, &report))
    }
}
