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

use super::iterate::Iterate;
use super::long_step::LongSteps;
use super::schedule::Schedule;
use super::solver::{Solver, check_tracked_value};
use super::step::Step;
use super::task::{LocalDual, Proof, Task};

/// The step after which a descent is first valued afresh.
const FIRST_RECOMPUTATION: u64 = 256;

/// One phase: a descent to a minimizer at one scale.
pub(super) struct Descent<'a, 's, I: Iterate> {
    solver: &'a mut Solver<'s>,
    task: &'a Task<'a, I::Objective>,
    iterate: &'a mut I,
    value: Cost,
    schedule: Schedule,
    long_steps: LongSteps,
    duals: Vec<LocalDual>,
}

impl<'a, 's, I: Iterate> Descent<'a, 's, I> {
    /// From a point with this `value`. After a coarser phase the minimizer `is_near`, and long steps are rare.
    pub fn new(
        solver: &'a mut Solver<'s>,
        task: &'a Task<'a, I::Objective>,
        iterate: &'a mut I,
        value: Cost,
        is_near: bool,
    ) -> Self {
        let schedule = Schedule::new(iterate.domain().properties().well_oriented);
        let long_steps = LongSteps::new(solver.strategy.long_steps && task.convex, is_near);
        Self { solver, task, iterate, value, schedule, long_steps, duals: Vec::new() }
    }

    /// Returns the value that the steps add up to, and the duals that the task keeps.
    pub fn run(mut self) -> Result<(Cost, Vec<LocalDual>)> {
        let mut steps = 0;
        loop {
            self.solver.begin_iteration(self.task, self.iterate.domain().stride(), self.value)?;
            // Step 1: find a minimizer over the ideal and the filter.
            let step = self.steepest_step()?;
            // Step 2: if it is no better, this point is a minimizer.
            let Some(step) = step else { break };
            // Step 3: go there, and repeat.
            self.take(&step)?;
            if self.task.only_side.is_some() {
                break;
            }
            steps += 1;
            self.recompute_value(steps)?;
        }
        Ok((self.value, self.duals))
    }

    /// A domain that steps elsewhere than it said could lead the descent in circles. So a long descent is
    /// valued afresh now and then, ever more rarely. A coarse phase's value is not exact.
    fn recompute_value(&self, steps: u64) -> Result<()> {
        let domain = self.iterate.domain();
        if steps < FIRST_RECOMPUTATION || !steps.is_power_of_two() || domain.stride() > 1 {
            return Ok(());
        }
        check_tracked_value(domain, self.value, self.iterate.value(self.solver)?)
    }

    fn steepest_step(&mut self) -> Result<Option<Step<I::Moves>>> {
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
        if self.iterate.domain().stride() == 1 { self.prove_or_improve() } else { Ok(None) }
    }

    /// The schedule may presume that a side has nothing to offer; the last word needs both sides solved.
    fn prove_or_improve(&mut self) -> Result<Option<Step<I::Moves>>> {
        self.duals.clear();
        let latest = self.iterate.latest_side();
        for side in [latest, latest.opposite()] {
            if let Some(step) = self.best_step(side)? {
                return Ok(Some(step));
            }
            if self.task.proof != Proof::Elsewhere {
                self.duals.extend(self.iterate.confirm(&mut self.solver.minimizers, side, self.task)?);
            }
        }
        Ok(None)
    }

    fn best_step(&mut self, side: Side) -> Result<Option<Step<I::Moves>>> {
        self.iterate.best_step(&mut self.solver.minimizers, side)
    }

    fn take(&mut self, step: &Step<I::Moves>) -> Result<()> {
        let is_long = self.long_steps.is_due();
        let repeats = self.iterate.take(step, is_long)?;
        if is_long {
            self.long_steps.record(repeats);
        }
        self.value = self.value.plus(step.change.times(repeats)?)?;
        log::trace!("{} variables moved {repeats} times in the {:?}", step.moved, step.side);
        self.schedule.moved(step.side, repeats, 4 * step.moved > 3 * self.iterate.variable_count());
        Ok(())
    }
}
