//! Steepest descent, at one scale.
//!
//! Problem: minimise an L-convex function, given a point where it is finite.
//! Invariant: `value` is the objective at the present point, and every step lowers it. The function is least
//! at x as soon as it is least over the filter and the ideal of x.
//! Complexity: two local problems an iteration. On a well-oriented graph there are at most d_Δ + 2 iterations,
//! where d_Δ is the distance to the nearest minimizer. On the integers there are at most r + f + 1, if a
//! minimizer is reached by raising no variable more than r and lowering none more than f.
//! Source: Hirai, "Discrete Convex Functions on Graphs and Their Algorithmic Applications", §1 and §2.3.
//!
//! Scaling, long steps and the order of the sides are strategies around it, and none can change the optimum.

use lconvex_sdk::{Cost, Result, Side};

use super::local_solver::LocalSolvers;
use super::long_step::LongSteps;
use super::position::{Position, Step};
use super::schedule::Schedule;
use super::solver::{Solver, check_tracked_value};
use super::task::{LocalDual, Proof, Task};

/// The step after which a descent is first valued afresh.
const FIRST_RECOMPUTATION: u64 = 256;

/// One phase: a descent to a minimizer at one scale.
pub(super) struct Descent<'a, 's> {
    pub solver: &'a mut Solver<'s>,
    pub task: &'a Task<'a>,
    pub position: Position<'a>,
    pub value: Cost,
    pub local_solvers: &'a mut LocalSolvers,
    pub schedule: Schedule,
    pub long_steps: LongSteps,
    pub duals: &'a mut Vec<LocalDual>,
}

impl Descent<'_, '_> {
    pub fn run(&mut self) -> Result<()> {
        let mut steps = 0;
        loop {
            self.solver.begin_iteration(self.task, self.position.domain.stride(), self.value)?;
            // Step 1: find a minimizer over the ideal and the filter.
            let step = self.steepest_step()?;
            // Step 2: if it is no better, this point is a minimizer.
            let Some(step) = step else { return Ok(()) };
            // Step 3: go there, and repeat.
            self.take(&step)?;
            if self.task.only_side.is_some() {
                return Ok(());
            }
            steps += 1;
            self.recompute_value(steps)?;
        }
    }

    /// A domain that steps elsewhere than it said could lead the descent in circles. So a long descent is
    /// valued afresh now and then, ever more rarely. A coarse phase's value is not exact.
    fn recompute_value(&self, steps: u64) -> Result<()> {
        let Position { objective, domain, ref slots, .. } = self.position;
        if steps < FIRST_RECOMPUTATION || !steps.is_power_of_two() || domain.stride() > 1 {
            return Ok(());
        }
        check_tracked_value(domain, self.value, self.solver.value_at(objective, domain, slots)?)
    }

    fn steepest_step(&mut self) -> Result<Option<Step>> {
        if let Some(side) = self.task.only_side {
            return self.best_step(side);
        }
        if self.solver.strategy.is_plain() {
            let steps = [self.best_step(Side::Filter)?, self.best_step(Side::Ideal)?];
            if let Some(step) = steps.into_iter().flatten().min_by_key(|step| step.change) {
                return Ok(Some(step));
            }
        } else {
            while let Some(side) = self.schedule.promising_side() {
                match self.best_step(side)? {
                    None => self.schedule.found_nothing(side),
                    step => return Ok(step),
                }
            }
        }
        if self.position.domain.stride() == 1 { self.prove_or_improve() } else { Ok(None) }
    }

    /// The schedule may presume that a side has nothing to offer; the last word needs both sides solved.
    fn prove_or_improve(&mut self) -> Result<Option<Step>> {
        self.duals.clear();
        let latest = self.local_solvers.latest_side();
        for side in [latest, latest.opposite()] {
            if let Some(step) = self.best_step(side)? {
                return Ok(Some(step));
            }
            if self.task.proof != Proof::Elsewhere {
                self.duals.extend(self.solver.minimizers.confirm(
                    self.local_solvers.of(side),
                    &self.position,
                    self.task,
                )?);
            }
        }
        Ok(None)
    }

    fn best_step(&mut self, side: Side) -> Result<Option<Step>> {
        self.solver.minimizers.best_step(self.local_solvers.of(side), &self.position, side)
    }

    fn take(&mut self, step: &Step) -> Result<()> {
        let repeats = if self.long_steps.is_due() {
            let from = self.position.vertices(&step.moves);
            self.position.advance(step.side, &step.moves)?;
            self.long_steps.extend(&mut self.position, step, from)?
        } else {
            self.position.advance(step.side, &step.moves)?;
            1
        };
        self.value = self.value.plus(step.change.times(repeats)?)?;
        log::trace!("{} variables moved {repeats} times in the {:?}", step.moves.len(), step.side);
        self.local_solvers.invalidate(step);
        self.schedule.moved(
            step.side,
            repeats,
            4 * step.moves.len() > 3 * self.position.objective.variable_count(),
        );
        Ok(())
    }
}
