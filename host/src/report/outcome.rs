//! A report, its status and its figures.

use lconvex_sdk::Decimal;
use serde::{Deserialize, Serialize};

use super::certificate::Certificate;
use super::encoding::exact;
use super::grid::Grid;
use super::solution::{Solution, Witness};
use crate::model::{Kind, Name};

/// What a solve found, and how.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The problem that was solved.
    pub kind: Kind,
    /// How it ended, with the solution if there is one.
    pub status: Status,
    /// The proved bound on the optimum; for the approximate kinds without a search, the optimum of the LP relaxation.
    pub bound: Option<Decimal>,
    /// The proof of the bound.
    pub certificate: Certificate,
    /// The domain plugin.
    pub domain: String,
    /// The minimizer plugin.
    pub minimizer: String,
    /// The number of points at which local problems were solved.
    pub iterations: u64,
    /// The subproblems that a search explored, if `solver.gap` led to one. Each counts as an iteration too.
    pub nodes: Option<u64>,
    /// Where the time went.
    pub seconds: Seconds,
    /// What the user should know about how the input was read or solved.
    pub notes: Vec<String>,
    /// What each terminal got, in the kinds with demands.
    pub terminals: Vec<TerminalRow>,
    /// The course of the descent.
    pub history: Vec<Sample>,
    /// For an optimal unwrapping that asks for them, a label for each pixel. Wraps can be trusted relative to
    /// each other where the labels are equal and not 0. Labels count from 1, from the largest region to the
    /// smallest.
    pub regions: Option<Grid>,
}

impl Report {
    /// A report that has only its status so far.
    pub(crate) fn new(kind: Kind, status: Status) -> Self {
        Self {
            kind,
            status,
            bound: None,
            certificate: Certificate::default(),
            domain: String::new(),
            minimizer: String::new(),
            iterations: 0,
            nodes: None,
            seconds: Seconds::default(),
            notes: Vec::new(),
            terminals: Vec::new(),
            history: Vec::new(),
            regions: None,
        }
    }

    /// The value of the solution, if there is one.
    pub fn objective(&self) -> Option<Decimal> {
        self.status.answer().map(|answer| answer.objective)
    }

    /// The solution, if there is one.
    pub fn solution(&self) -> Option<&Solution> {
        self.status.answer().map(|answer| &answer.solution)
    }
}

/// How a solve ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Status {
    /// The solution is proved best.
    Optimal(Answer),
    /// The solution is feasible, and within the kind's guarantee, or `solver.gap`, of [`Report::bound`].
    Approximate(Answer),
    /// No step improves the solution, but the objective is not L-convex.
    LocalMinimum(Answer),
    /// A limit or the user ended the descent. The best solution so far is kept, if there was one.
    Stopped(Option<Answer>),
    /// There is no solution.
    Infeasible(Witness),
    /// There is no best solution.
    Unbounded(Witness),
}

impl Status {
    /// The word in the result document.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Optimal(_) => "optimal",
            Self::Approximate(_) => "approximate",
            Self::LocalMinimum(_) => "local-minimum",
            Self::Stopped(_) => "stopped",
            Self::Infeasible(_) => "infeasible",
            Self::Unbounded(_) => "unbounded",
        }
    }

    /// The solution with its value, if there is one.
    pub fn answer(&self) -> Option<&Answer> {
        match self {
            Self::Optimal(answer) | Self::Approximate(answer) | Self::LocalMinimum(answer) => Some(answer),
            Self::Stopped(answer) => answer.as_ref(),
            Self::Infeasible(_) | Self::Unbounded(_) => None,
        }
    }

    /// The proof that the problem is infeasible or unbounded, if it is.
    pub fn witness(&self) -> Option<&Witness> {
        if let Self::Infeasible(witness) | Self::Unbounded(witness) = self { Some(witness) } else { None }
    }
}

/// A feasible solution and its value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// The cost, the flow value or the cut's capacity, in the user's units.
    pub objective: Decimal,
    /// The solution.
    pub solution: Solution,
}

/// Wall-clock times.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Seconds {
    /// Reading the input and loading the plugins.
    pub read: f64,
    /// Everything between reading and writing.
    pub solve: f64,
    /// The part of `solve` in which minimizers solved local problems.
    pub minimizer: f64,
}

/// What one terminal asked for and got.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TerminalRow {
    /// The terminal.
    pub node: Name,
    /// Its demand.
    #[serde(with = "exact")]
    pub demand: Decimal,
    /// The flow that the solution carries between it and the other terminals.
    #[serde(with = "exact")]
    pub connectivity: Decimal,
}

/// One point of the convergence curve.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sample {
    /// What the descent was for, such as `feasibility`.
    pub stage: String,
    /// The scaling phase, counted down: a step spans 2^`phase` edges.
    pub phase: u32,
    /// Counted from 1, over all stages.
    pub iteration: u64,
    /// The stage's objective, roughly and in the user's units.
    pub objective: f64,
}
