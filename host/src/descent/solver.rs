//! What the descents of one solve have in common: their minimizers, the user's limits and the history.

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Control, Cost, Error, Result, Vertex};

use super::chunks;
use super::minimizers::Minimizers;
use super::progress::{History, Monitor, Progress};
use super::task::Task;
use crate::objective::Objective;

/// The strategies and limits of the descent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Strategy {
    pub scaling: bool,
    pub long_steps: bool,
    pub max_iterations: Option<u64>,
}

impl Strategy {
    /// Whether to run the paper's algorithm to the letter.
    pub fn is_plain(self) -> bool {
        !self.scaling && !self.long_steps
    }
}

pub(crate) struct Solver<'a> {
    pub strategy: Strategy,
    pub minimizers: Minimizers<'a>,
    pub history: History,
    monitor: &'a Monitor,
}

impl<'a> Solver<'a> {
    pub fn new(strategy: Strategy, minimizers: Minimizers<'a>, monitor: &'a Monitor) -> Self {
        Self { strategy, minimizers, history: History::default(), monitor }
    }

    /// The same, with no history.
    pub fn fork(&self) -> Self {
        Self::new(self.strategy, self.minimizers.fork(self.control()), self.monitor)
    }

    /// The points at which local problems were solved.
    pub fn iterations(&self) -> u64 {
        self.history.iterations()
    }

    pub fn control(&self) -> Control<'a> {
        self.minimizers.control()
    }

    pub(super) fn value_at(
        &self,
        objective: &Objective,
        domain: &DomainHandle,
        slots: &[Vertex],
    ) -> Result<Cost> {
        let terms = objective.terms().len();
        chunks::total(terms, terms, &self.control(), |chunk| objective.sum(domain, slots, chunk))?
            .plus(objective.constant())
    }

    pub(super) fn begin_iteration<O>(&mut self, task: &Task<O>, stride: i128, value: Cost) -> Result<()> {
        self.control().check()?;
        if self.strategy.max_iterations.is_some_and(|limit| self.iterations() >= limit) {
            return Err(Error::interrupted());
        }
        let objective = value.finite().map_or(f64::INFINITY, |value| value as f64 * task.unit);
        let (stage, phase, iteration) = (task.stage, task.phase + stride.ilog2(), self.iterations() + 1);
        self.announce(Progress { stage, phase, iteration, objective, bound: None });
        Ok(())
    }

    pub fn announce(&mut self, progress: Progress) {
        self.history.record(progress);
        self.monitor.on_progress.iter().for_each(|report| report(progress));
    }
}

/// The value that the steps added up to must be that of the point that they led to.
pub(super) fn check_tracked_value(domain: &DomainHandle, tracked: Cost, value: Cost) -> Result<()> {
    if tracked == value {
        return Ok(());
    }
    Err(domain.fault(format_args!("its steps promised the value {tracked}, but led to {value}")))
}
