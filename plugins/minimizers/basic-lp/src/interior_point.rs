//! The basic LP, solved in floating point by Clarabel's interior-point method.
//!
//! Each variable has a distribution on its labels and each factor one on its entries, and a factor's
//! marginals are its variables' distributions. The multipliers of those equations are the messages.
//! Nothing that comes out of here is trusted.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, ZeroConeT};
use lconvex_sdk::{Control, Error, Result};

use crate::graph::FactorGraph;

/// The largest LP that is tried.
const MAX_COLUMNS: usize = 2_000_000;

/// A primal and a dual solution.
pub struct Relaxed {
    /// The weight of each label. It is 0 outside the region.
    pub weights: Vec<f64>,
    pub messages: Vec<f64>,
}

/// Solves the LP of the variables in `region` and the factors among them.
///
/// A factor that crosses the region's border first hands what it can to one variable inside.
pub fn relax(graph: &FactorGraph, costs: &[f64], region: &[bool], control: &Control) -> Result<Relaxed> {
    let mut messages = vec![0.0; graph.message_count()];
    let mut program = Program::default();
    let mut label_columns = vec![None; graph.label_count()];
    for variable in (0..graph.variable_count()).filter(|&variable| region[variable]) {
        let row = program.add_row(1.0);
        for label in graph.labels(variable) {
            label_columns[label] = Some(program.costs.len());
            program.entries.push((row, program.costs.len(), 1.0));
            program.costs.push(costs[label]);
        }
    }
    let mut message_rows = vec![None; graph.message_count()];
    for factor in graph.factors() {
        let (ends, table) = (graph.ends(factor), &costs[factor.table.clone()]);
        let columns = |variable| label_columns[graph.labels(variable)].iter().flatten().copied();
        if ends.iter().all(|end| region[end.variable]) {
            for (position, end) in ends.iter().enumerate() {
                // After the first end, the equation of label 0 follows from the others.
                for (message, column) in end.messages().zip(columns(end.variable)).skip(position.min(1)) {
                    let row = program.add_row(0.0);
                    message_rows[message] = Some(row);
                    program.entries.push((row, column, 1.0));
                }
            }
            for (entry, &cost) in table.iter().enumerate() {
                let rows =
                    ends.iter().filter_map(|end| message_rows[end.messages().start + end.label_at(entry)]);
                let column = program.costs.len();
                program.entries.extend(rows.map(|row| (row, column, -1.0)));
                program.costs.push(cost);
            }
        } else if let Some(end) = ends.iter().find(|end| region[end.variable]) {
            let sent = &mut messages[end.messages()];
            end.min_marginals(table, sent);
            columns(end.variable).zip(sent).for_each(|(column, amount)| program.costs[column] += *amount);
        }
    }
    let (primal, dual) = program.solve(control)?;
    for (message, row) in messages.iter_mut().zip(message_rows) {
        *message += row.map_or(0.0, |row| dual[row]);
    }
    let weights = label_columns.iter().map(|column| column.map_or(0.0, |column| primal[column])).collect();
    Ok(Relaxed { weights, messages })
}

/// Minimise `costs` · x over x ≥ 0, subject to equations.
#[derive(Default)]
struct Program {
    costs: Vec<f64>,
    /// Row, column and coefficient.
    entries: Vec<(usize, usize, f64)>,
    right_sides: Vec<f64>,
}

impl Program {
    fn add_row(&mut self, right_side: f64) -> usize {
        self.right_sides.push(right_side);
        self.right_sides.len() - 1
    }

    /// Clarabel can be stopped only between iterations, and one factorisation may take many seconds. So
    /// it runs on a thread of its own, which an interrupted caller leaves to end by itself.
    fn solve(self, control: &Control) -> Result<(Vec<f64>, Vec<f64>)> {
        let columns = self.costs.len();
        if columns > MAX_COLUMNS {
            return Err(Error::declined(format_args!(
                "message passing leaves an LP of {columns} columns, and the limit is {MAX_COLUMNS}"
            )));
        }
        log::debug!("solving an LP of {columns} columns and {} rows", self.right_sides.len());
        let abandoned = Arc::new(AtomicBool::new(false));
        let (sender, receiver) = mpsc::channel();
        let flag = Arc::clone(&abandoned);
        let thread = std::thread::Builder::new().spawn(move || sender.send(self.run(flag)).is_ok());
        thread.map_err(|cause| Error::failed(format_args!("cannot start the LP solver: {cause}")))?;
        loop {
            match receiver.recv_timeout(Duration::from_millis(10)) {
                Ok(solution) => return solution,
                Err(mpsc::RecvTimeoutError::Timeout) => {
                    control.check().inspect_err(|_| abandoned.store(true, Ordering::Relaxed))?;
                }
                Err(mpsc::RecvTimeoutError::Disconnected) => {
                    return Err(Error::failed("the LP solver panicked"));
                }
            }
        }
    }

    /// Returns the last iterate whatever the solver's status: exact arithmetic will judge it.
    fn run(mut self, abandoned: Arc<AtomicBool>) -> Result<(Vec<f64>, Vec<f64>)> {
        let (equations, columns) = (self.right_sides.len(), self.costs.len());
        self.entries.extend((0..columns).map(|column| (equations + column, column, -1.0)));
        self.right_sides.resize(equations + columns, 0.0);
        let (row_of, column_of, values) = self.entries.into_iter().collect();
        let matrix = CscMatrix::new_from_triplets(equations + columns, columns, row_of, column_of, values);
        let settings = DefaultSettings {
            verbose: false,
            // The coefficients are all ±1, and refinement in integers makes up for coarse steps.
            equilibrate_enable: false,
            iterative_refinement_max_iter: 2,
            ..DefaultSettings::default()
        };
        let cones = [ZeroConeT(equations), NonnegativeConeT(columns)];
        let no_squares = CscMatrix::zeros((columns, columns));
        let mut solver =
            DefaultSolver::new(&no_squares, &self.costs, &matrix, &self.right_sides, &cones, settings)
                .map_err(|cause| Error::failed(format_args!("the LP solver refused its input: {cause}")))?;
        solver.set_termination_callback(move |_: &DefaultInfo<f64>| abandoned.load(Ordering::Relaxed));
        solver.solve();
        Ok((solver.solution.x, solver.solution.z))
    }
}
