//! Steepest descent: the one loop by which every problem is solved.
//!
//! An L-convex function is least at x as soon as it is least over the filter and the ideal of x, and from
//! any start the descent gets there in at most d_Δ + 2 iterations (Hirai, "Discrete Convex Functions on
//! Graphs and Their Algorithmic Applications", §2.3). [`Descent::run`] is that algorithm. Scaling, long
//! steps and the order of the sides are strategies around it, and none can change the optimum.

mod lane;
mod localize;
mod long_step;
mod minimizers;
mod progress;
mod schedule;
mod shares;
mod solver;
mod structured;
#[cfg(test)]
mod tests;

use fixedbitset::FixedBitSet;
use lane::Lanes;
use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Cost, Label, Message, Move, Result, Side, Vertex};
use long_step::LongSteps;
pub(crate) use minimizers::{Candidate, Minimizers};
pub use progress::{Monitor, Progress};
use schedule::Schedule;
use solver::check_promise;
pub(crate) use solver::{Minimum, Proof, Settings, Solver, Task};

use crate::objective::{Incidence, Objective};

/// The step after which a descent is first valued afresh.
const FIRST_AUDIT: u64 = 256;

/// Variables per call into the domain.
const BATCH: usize = 1024;

/// A point of an objective on a domain at some scale.
struct Position<'a> {
    objective: &'a Objective,
    incidence: &'a Incidence,
    domain: &'a DomainHandle,
    /// The variables' vertices, then the fixed ones.
    slots: &'a mut [Vertex],
}

/// A move within one neighbourhood that lowers the objective.
struct Step {
    side: Side,
    moves: Vec<Move>,
    /// The terms that mention a moving variable.
    touched: FixedBitSet,
    /// The change of the objective: negative.
    change: Cost,
}

/// The checked dual of the last local problem of one side.
pub(crate) struct LocalDual {
    pub side: Side,
    pub denominator: u64,
    pub messages: Vec<Message>,
}

/// One phase: a descent to a minimizer at one scale.
struct Descent<'a, 's> {
    solver: &'a mut Solver<'s>,
    task: &'a Task<'a>,
    position: Position<'a>,
    value: Cost,
    lanes: &'a mut Lanes,
    schedule: Schedule,
    long_steps: LongSteps,
    duals: &'a mut Vec<LocalDual>,
}

impl Descent<'_, '_> {
    fn run(&mut self) -> Result<()> {
        let mut steps = 0;
        loop {
            self.solver.begin_iteration(self.task, self.position.domain.stride(), self.value)?;
            // Step 1: find a minimizer over the ideal and the filter.
            let step = self.steepest_step()?;
            // Step 2: if it is no better, this point is a minimizer.
            let Some(step) = step else { return Ok(()) };
            // Step 3: go there, and repeat.
            self.take(&step)?;
            steps += 1;
            self.audit(steps)?;
        }
    }

    /// A domain that steps elsewhere than it said could lead the descent in circles. So a long descent is
    /// valued afresh now and then, ever more rarely. A coarse phase's value is not exact.
    fn audit(&self, steps: u64) -> Result<()> {
        let Position { objective, domain, ref slots, .. } = self.position;
        if steps < FIRST_AUDIT || !steps.is_power_of_two() || domain.stride() > 1 {
            return Ok(());
        }
        check_promise(domain, self.value, self.solver.value_at(objective, domain, slots)?)
    }

    fn steepest_step(&mut self) -> Result<Option<Step>> {
        if self.solver.settings.is_plain() {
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
        let latest = self.lanes.latest_side();
        for side in [latest, latest.opposite()] {
            if let Some(step) = self.best_step(side)? {
                return Ok(Some(step));
            }
            if self.task.proof != Proof::Elsewhere {
                self.duals.extend(self.solver.minimizers.confirm(
                    self.lanes.of(side),
                    &self.position,
                    self.task,
                )?);
            }
        }
        Ok(None)
    }

    fn best_step(&mut self, side: Side) -> Result<Option<Step>> {
        self.solver.minimizers.best_step(self.lanes.of(side), &self.position, side)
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
        self.lanes.invalidate(step);
        self.schedule.moved(
            step.side,
            repeats,
            4 * step.moves.len() > 3 * self.position.objective.variable_count(),
        );
        Ok(())
    }
}

impl Position<'_> {
    /// Where the moving variables are.
    fn vertices(&self, moves: &[Move]) -> Vec<Vertex> {
        moves.iter().map(|step| self.slots[step.variable as usize]).collect()
    }

    fn advance(&mut self, side: Side, moves: &[Move]) -> Result<()> {
        for batch in moves.chunks(BATCH) {
            let (labels, mut vertices): (Vec<Label>, _) =
                (batch.iter().map(|step| step.label).collect(), self.vertices(batch));
            self.domain.step(side, &labels, &mut vertices)?;
            self.place(batch, &vertices);
        }
        Ok(())
    }

    fn place(&mut self, moves: &[Move], vertices: &[Vertex]) {
        for (step, &vertex) in moves.iter().zip(vertices) {
            self.slots[step.variable as usize] = vertex;
        }
    }
}
