//! The descent's point where the objective is a list of terms.

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Cost, Result, Side};

use super::iterate::Iterate;
use super::local_solver::LocalSolvers;
use super::long_step;
use super::minimizers::Minimizers;
use super::position::{Moves, Position, Step};
use super::solver::Solver;
use super::task::{LocalDual, Task};
use crate::objective::Objective;

pub(super) struct Listed<'a> {
    pub position: Position<'a>,
    pub local_solvers: &'a mut LocalSolvers,
}

impl Iterate for Listed<'_> {
    type Objective = Objective;
    type Moves = Moves;

    fn domain(&self) -> &DomainHandle {
        self.position.domain
    }

    fn variable_count(&self) -> usize {
        self.position.objective.variable_count()
    }

    fn value(&self, solver: &Solver) -> Result<Cost> {
        solver.value_at(self.position.objective, self.position.domain, self.position.slots)
    }

    fn best_step(&mut self, minimizers: &mut Minimizers, side: Side) -> Result<Option<Step>> {
        minimizers.best_step(self.local_solvers.of(side), &self.position, side)
    }

    fn latest_side(&self) -> Side {
        self.local_solvers.latest_side()
    }

    fn confirm(&mut self, minimizers: &mut Minimizers, side: Side, task: &Task) -> Result<Option<LocalDual>> {
        minimizers.confirm(self.local_solvers.of(side), &self.position, task)
    }

    fn take(&mut self, step: &Step, is_long: bool) -> Result<i128> {
        let from = is_long.then(|| self.position.vertices(&step.moves.list));
        self.position.advance(step.side, &step.moves.list)?;
        self.local_solvers.invalidate(&step.moves);
        from.map_or(Ok(1), |from| long_step::extend(&mut self.position, step, from))
    }
}
