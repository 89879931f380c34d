//! The SDK's two traits, on the adapters of `lconvex._plugins`. From here on they cross the ABI as any plugin does.

use std::panic::{AssertUnwindSafe, resume_unwind};
use std::sync::Arc;

use lconvex_sdk::handle::PluginHandle;
use lconvex_sdk::{
    Control, Convexity, Cost, Description, Domain, Error, Label, LocalProblem, Measure, Minimizer, Move,
    Options, Piece, Properties, Result, Side, Vertex, conformance as suite,
};
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;

use crate::errors::Raised;
use crate::worker;

#[derive(Clone)]
struct Adapter {
    object: Arc<Py<PyAny>>,
    raised: Raised,
}

pub fn handle(adapter: &Bound<PyAny>, raised: &Raised) -> PyResult<PluginHandle> {
    let name: String = adapter.getattr("name")?.extract()?;
    let (description, is_domain) =
        (Description::new(&name, "", "Written in Python"), adapter.hasattr("origin")?);
    let adapter =
        AssertUnwindSafe(Adapter { object: Arc::new(adapter.clone().unbind()), raised: raised.clone() });
    let open = move || Adapter::clone(&adapter);
    Ok(if is_domain {
        PluginHandle::of_domain(description, open)
    } else {
        PluginHandle::of_minimizer(description, open)
    })
}

/// Whether the plugin passes the suite, a line for each check, and the first exception that it raised.
#[pyfunction]
pub fn conformance(adapter: &Bound<PyAny>, seed: u64) -> PyResult<(bool, Vec<String>, Option<PyErr>)> {
    let raised = Raised::default();
    let plugin = handle(adapter, &raised)?;
    let report = worker::run(adapter.py(), &raised, None, move |_| Ok(suite::test(&plugin, seed)))?;
    Ok((report.passed(), report.checks.iter().map(ToString::to_string).collect(), raised.take()))
}

impl Adapter {
    fn call<T>(&self, method: &str, arguments: impl for<'py> PyCallArgs<'py>) -> Result<T>
    where
        T: for<'a, 'py> FromPyObject<'a, 'py>,
    {
        let call = |python: Python| {
            let answer = self.object.bind(python).call_method1(method, arguments);
            answer
                .and_then(|answer| answer.extract().map_err(Into::into))
                .map_err(|error| self.raised.keep(python, error))
        };
        Python::try_attach(call).unwrap_or_else(|| Err(Error::failed("Python is shutting down")))
    }

    /// For the methods that cannot return an error. The SDK turns the unwinding into one.
    fn insist<T>(&self, method: &str, arguments: impl for<'py> PyCallArgs<'py>) -> T
    where
        T: for<'a, 'py> FromPyObject<'a, 'py>,
    {
        self.call(method, arguments).unwrap_or_else(|error| resume_unwind(Box::new(error.to_string())))
    }
}

fn has_no_options<T>() -> Result<T> {
    Err(Error::failed("a plugin in Python is passed as an instance"))
}

fn codes(vertices: &[Vertex]) -> Vec<i128> {
    vertices.iter().map(|vertex| vertex.0).collect()
}

fn vertices(codes: Vec<i128>) -> Vec<Vertex> {
    codes.into_iter().map(Vertex).collect()
}

impl Domain for Adapter {
    fn describe() -> Description {
        Description::new("python", "", "")
    }

    fn open(_: &Options) -> Result<Self> {
        has_no_options()
    }

    fn properties(&self) -> Properties {
        let (well_oriented, classes): (bool, [usize; 2]) = self.insist("properties", ());
        let [anchors, links] =
            classes.map(|class| [Convexity::Linear, Convexity::EvenConvex, Convexity::Convex][class]);
        Properties { well_oriented, anchors, links, ..Properties::default() }
    }

    fn origin(&self) -> Vertex {
        Vertex(self.insist("origin", ()))
    }

    fn parse(&self, name: &str) -> Result<Vertex> {
        self.call("parse", (name.to_owned(),)).map(Vertex)
    }

    fn name(&self, vertex: Vertex) -> String {
        self.insist("spell", (vertex.0,))
    }

    fn neighbourhood(&self, vertex: Vertex, side: Side) -> Result<Vec<Vertex>> {
        self.call("neighbourhood", (vertex.0, side == Side::Filter)).map(vertices)
    }

    fn distance(&self, a: Vertex, b: Vertex) -> i128 {
        self.insist("distance", (a.0, b.0))
    }

    fn tabulate(&self, _: Measure, rows: &[Vertex], columns: &[Vertex], out: &mut Vec<i128>) {
        out.extend(self.insist::<Vec<i128>>("tabulate", (codes(rows), codes(columns))));
    }

    fn vertices(&self, limit: usize) -> Option<Vec<Vertex>> {
        self.insist::<Option<Vec<i128>>>("vertices", (limit,)).map(vertices)
    }
}

impl Minimizer for Adapter {
    fn describe() -> Description {
        <Self as Domain>::describe()
    }

    fn open(_: &Options) -> Result<Self> {
        has_no_options()
    }

    fn minimize(&mut self, problem: &LocalProblem, control: &Control) -> Result<Vec<Move>> {
        let (counts, mut terms) =
            (Vec::from_iter(problem.shapes().iter().map(|shape| shape.label_count())), Vec::new());
        for term in (0..problem.term_count()).filter(|&term| problem.piece(term) != Piece::Flat) {
            control.check()?;
            terms.push((
                problem.scope(term).to_vec(),
                Vec::from_iter(problem.table(term)?.into_iter().map(Cost::finite)),
            ));
        }
        control.check()?;
        self.call::<Vec<Label>>("minimize", (counts, terms)).map(|labels| Move::all(&labels))
    }
}
