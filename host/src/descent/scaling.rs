//! Domain scaling: descents on ever finer graphs, each from where the one before it ended.
//!
//! Problem: reach a minimizer that is many edges from the start in few iterations.
//! Invariant: the last phase runs on the true domain from a feasible point, so no coarse phase decides anything.
//! Complexity: O(log spread) phases. Each is short where the coarse minimizer is near the fine one, which is
//! proved for the integers and for multiflows on a star, and is a heuristic elsewhere.
//! Source: Hirai, "Discrete Convex Functions on Graphs and Their Algorithmic Applications", §3.1.

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Control, Cost, Error, ErrorKind, Result, Vertex};

use super::chunks::MIN_PARALLEL;
use super::listed::Listed;
use super::local_solver::{LocalSolvers, empty_problem};
use super::position::Position;
use super::solver::{Solver, check_tracked_value};
use super::steepest::Descent;
use super::task::{LocalDual, Minimum, Task};
use crate::objective::{Incidence, Objective, Scale};

/// What a descent can leave to the next, if its terms have the same scopes. The minimizers keep their flows.
pub(crate) struct Workspace {
    incidence: Incidence,
    local_solvers: LocalSolvers,
}

impl Solver<'_> {
    /// Descends from `start`, where the objective must be finite.
    pub fn minimize(&mut self, domain: &DomainHandle, task: &Task, start: Vec<Vertex>) -> Result<Minimum> {
        self.minimize_in(&mut None, domain, task, start)
    }

    /// The same, in the workspace of an earlier descent if there is one.
    pub fn minimize_in(
        &mut self,
        workspace: &mut Option<Workspace>,
        domain: &DomainHandle,
        task: &Task,
        start: Vec<Vertex>,
    ) -> Result<Minimum> {
        let objective = task.objective;
        let Workspace { incidence, local_solvers } = workspace.get_or_insert_with(|| {
            let control =
                if objective.terms().len() < MIN_PARALLEL { Control::default() } else { self.control() };
            let (incidence, problem) =
                join(&control, || Incidence::of(objective), || empty_problem(objective));
            Workspace {
                incidence,
                local_solvers: LocalSolvers::new(problem, domain.properties().well_oriented, !task.convex),
            }
        });
        local_solvers.invalidate_all();
        let slots = objective.slots(start);
        let mut phases =
            Phases { solver: self, task, domain, incidence, slots, local_solvers, duals: Vec::new() };
        let outcome = phases.run();
        let (value, Phases { mut slots, duals, .. }) = (phases.value(objective, domain)?, phases);
        let finished = match outcome {
            Ok(tracked) => check_tracked_value(domain, tracked, value).map(|()| true)?,
            Err(error) if error.kind() == ErrorKind::Interrupted => false,
            Err(error) => return Err(error),
        };
        slots.truncate(objective.variable_count());
        let value =
            value.finite().ok_or_else(|| Error::failed("the descent started at an infeasible point"))?;
        Ok(Minimum { point: slots, value, finished, duals: if finished { duals } else { Vec::new() } })
    }

    /// The longest first.
    pub(super) fn coarse_strides<O>(&self, domain: &DomainHandle, task: &Task<O>) -> Vec<i128> {
        // On a directed path each phase rewrites the problem for both sides, which outweighs a few more steps.
        let halvings = if domain.properties().well_oriented { 1 } else { 2 };
        let phases =
            if self.strategy.scaling && task.convex { task.spread.max(1).ilog2() / halvings } else { 0 };
        (1..=phases).rev().map(|phase| 1 << (phase * halvings)).collect()
    }
}

/// What one phase hands to the next.
struct Phases<'a, 's> {
    solver: &'a mut Solver<'s>,
    task: &'a Task<'a>,
    domain: &'a DomainHandle,
    incidence: &'a Incidence,
    slots: Vec<Vertex>,
    local_solvers: &'a mut LocalSolvers,
    duals: Vec<LocalDual>,
}

impl Phases<'_, '_> {
    /// Returns the value that the steps of the last phase add up to.
    fn run(&mut self) -> Result<Cost> {
        let (objective, domain) = (self.task.objective, self.domain);
        // A table need not stay convex on a coarser zigzag.
        let scales = objective.tables().is_empty() || !domain.properties().well_oriented;
        let strides = if scales { self.solver.coarse_strides(domain, self.task) } else { Vec::new() };
        let start = (!strides.is_empty() && objective.has_hard_terms()).then(|| self.slots.clone());
        let is_near = self.run_coarse_phases(&strides);
        let mut value = self.value(objective, domain)?;
        // A coarse graph may only approximate the distances, and so overstep a hard limit.
        if let Some(start) = start.filter(|_| !value.is_finite()) {
            self.slots = start;
            value = self.value(objective, domain)?;
        }
        if value.is_finite() { self.descend(objective, domain, value, is_near?) } else { Ok(value) }
    }

    /// Says whether any of them ran.
    fn run_coarse_phases(&mut self, strides: &[i128]) -> Result<bool> {
        let (objective, mut value, mut has_run) = (self.task.objective, None, false);
        for &stride in strides {
            let Some(coarse) = self.domain.coarsened(stride)? else { continue };
            value = match self.snap(objective, &coarse, value)? {
                Some(start) => Some(self.descend(objective, &coarse, start, value.is_some())?),
                None => None,
            };
            has_run |= value.is_some();
        }
        Ok(has_run)
    }

    /// Moves the point onto a coarse graph and returns its value, unless that would break a hard limit.
    fn snap(
        &mut self,
        objective: &Objective,
        coarse: &DomainHandle,
        last: Option<Cost>,
    ) -> Result<Option<Cost>> {
        let before = objective.has_hard_terms().then(|| self.slots.clone());
        coarse.snap(&mut self.slots[..objective.variable_count()])?;
        let value = match last {
            // Here it serves only the progress report.
            Some(value) if before.is_none() && !Scale::of(coarse).interpolate => value,
            _ => self.value(objective, coarse)?,
        };
        if let Some(before) = before.filter(|_| !value.is_finite()) {
            self.slots = before;
            return Ok(None);
        }
        Ok(Some(value))
    }

    fn descend(
        &mut self,
        objective: &Objective,
        domain: &DomainHandle,
        value: Cost,
        is_near: bool,
    ) -> Result<Cost> {
        let Self { solver, task, incidence, slots, local_solvers, duals, .. } = self;
        let mut iterate =
            Listed { position: Position { objective, incidence, domain, slots }, local_solvers };
        let (value, last) = Descent::new(solver, task, &mut iterate, value, is_near).run()?;
        *duals = last;
        Ok(value)
    }

    fn value(&self, objective: &Objective, domain: &DomainHandle) -> Result<Cost> {
        self.solver.value_at(objective, domain, &self.slots)
    }
}

/// Does two jobs, at the same time if there is a second thread.
fn join<A: Send, B: Send>(
    control: &Control,
    first: impl Fn() -> A + Sync,
    second: impl Fn() -> B + Sync,
) -> (A, B) {
    let (mut a, mut b) = (None, None);
    let jobs: [&mut (dyn FnMut() + Send); 2] = [&mut || a = Some(first()), &mut || b = Some(second())];
    control.map(jobs, |job| job());
    a.zip(b).expect("both jobs have run")
}
