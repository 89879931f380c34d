//! A config that Python fills from memory.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::array::Array;
use crate::errors::{Raised, exception};
use crate::report::{Problem, Report};
use crate::{plugins, worker};

#[pyclass(module = "lconvex._native")]
pub struct Config {
    config: lconvex::Config,
    raised: Raised,
}

#[pymethods]
impl Config {
    #[new]
    fn new(path: Option<PathBuf>) -> PyResult<Self> {
        let config = path.map_or_else(|| lconvex::Config::from_text(""), lconvex::Config::from_file);
        Ok(Self { config: config.map_err(exception)?, raised: Raised::default() })
    }

    fn set_toml(&mut self, key: &str, value: &str) -> PyResult<()> {
        self.config.set_toml(key, value).map_err(exception)
    }

    fn set_table(
        &mut self,
        key: &str,
        headings: Vec<PyBackedStr>,
        columns: Vec<Vec<PyBackedStr>>,
    ) -> PyResult<()> {
        let rows = 0..columns.iter().map(Vec::len).min().unwrap_or(0);
        let rows = rows.map(|row| columns.iter().map(move |column| &*column[row]));
        self.config
            .set_table(key, &Vec::from_iter(headings.iter().map(|heading| &**heading)), rows)
            .map_err(exception)
    }

    fn set_arrays(&mut self, key: &str, arrays: Vec<Array>) -> PyResult<()> {
        let images = arrays.iter().map(|array| array.image()?.map_err(|error| exception(error.at(key))));
        self.config.set_images(key, images.collect::<PyResult<Vec<_>>>()?).map_err(exception)
    }

    fn set_plugin(&mut self, key: &str, adapter: &Bound<PyAny>) -> PyResult<()> {
        self.config.set_plugin(key, plugins::handle(adapter, &self.raised)?).map_err(exception)
    }

    fn read(&self, python: Python) -> PyResult<Problem> {
        let config = self.config.clone();
        worker::run(python, &self.raised, None, move |_| config.read())
            .map(|(problem, _)| self.problem(problem))
    }

    fn solve(
        &self,
        python: Python,
        start: Option<&Report>,
        progress: Option<&Bound<PyAny>>,
    ) -> PyResult<(Option<Problem>, Report)> {
        let (config, start) = (self.config.clone(), start.map(|start| start.0.clone()));
        let (problem, report) = worker::run(python, &self.raised, progress, move |monitor| {
            config.solve(start.as_deref(), monitor)
        })?;
        Ok((problem.map(|problem| self.problem(problem)), Report(Arc::new(report))))
    }
}

impl Config {
    fn problem(&self, problem: lconvex::Problem) -> Problem {
        Problem { problem: Arc::new(problem), raised: self.raised.clone() }
    }
}
