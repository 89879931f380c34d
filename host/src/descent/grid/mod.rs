//! The descent's point where the objective is a grid on the integers. Its local problems are [`GridProblem`]s.
//!
//! Invariant: `flows` is a guess at the dual of `problem`, and the minimizer's last answer once that is `settled`. A cost
//! that is capped to fit 64 bits only makes a step look better, so a proof holds, and so does a step that pays no such cost.
//! Complexity: an iteration passes over the variables that are near a move, and then over all of them.

mod localize;
mod long_step;
mod messages;
mod state;

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Control, Cost, Error, ErrorKind, GridProblem, Result, Side};

use self::state::{Grid, length};
use super::iterate::Iterate;
use super::minimizers::Minimizers;
use super::solver::{Solver, check_tracked_value};
use super::steepest::Descent;
use super::step::Step;
use super::task::{LocalDual, Minimum, Proof, Task};
use crate::objective::GridObjective;
use crate::objective::grid::CHUNK;

impl Solver<'_> {
    /// Descends from a feasible `point` of a convex objective, with a guess at the `flows` of a step up or with none. If
    /// the plugins or the numbers rule out a grid, it declines, and leaves `point` feasible. Otherwise it takes it.
    pub fn minimize_grid(
        &mut self,
        domain: &DomainHandle,
        task: &Task<GridObjective>,
        point: &mut Vec<i32>,
        mut flows: Vec<i64>,
    ) -> Result<Minimum<i32>> {
        let (objective, control) = (task.objective, self.control());
        let offsets =
            Vec::from_iter(objective.links.iter().flat_map(|links| links.offset).map(|offset| offset as u32));
        let Some(range) = domain.integers()?.filter(|_| offsets.len() <= GridProblem::MAX_OFFSETS) else {
            return Err(Error::declined(
                "the domain is not the integers, or a pixel has too many neighbours",
            ));
        };
        let mut minimizer = self.minimizers.open()?;
        minimizer.minimize_grid(&GridProblem::new(0, &offsets), &mut [], &mut [], &Control::default())?;
        if flows.is_empty() {
            flows = vec![0; point.len() * offsets.len()];
        }
        let scales = self.coarse_strides(domain, task).into_iter().map(|stride| domain.coarsened(stride));
        let scales = scales.collect::<Result<Vec<_>>>()?;
        let mut value = objective.value(point, &control)?;
        let mut iterate = Grid {
            objective,
            domain,
            range: range.map(|end| end.clamp(i64::MIN.into(), i64::MAX.into()) as i64),
            problem: GridProblem::new(point.len(), &offsets),
            flows,
            written_for: (Side::Filter, 1),
            is_stale: vec![true; objective.chunks().count()],
            settled: false,
            minimizer,
            point,
        };
        let mut duals = Vec::new();
        let outcome = scales.iter().flatten().chain([domain]).enumerate().try_for_each(|(phase, domain)| {
            iterate.domain = domain;
            (value, duals) = Descent::new(self, task, &mut iterate, value, phase > 0).run()?;
            Result::Ok(())
        });
        let (tracked, value) = (value, iterate.value(self)?);
        let finished = match outcome {
            Ok(()) => check_tracked_value(domain, tracked, value).map(|()| true)?,
            Err(error) if error.kind() == ErrorKind::Interrupted => false,
            Err(error) => return Err(error),
        };
        let value =
            value.finite().ok_or_else(|| Error::failed("the descent started at an infeasible point"))?;
        Ok(Minimum { point: std::mem::take(point), value, finished, duals })
    }
}

impl<'o> Iterate for Grid<'_, 'o> {
    type Objective = GridObjective<'o>;
    type Moves = Vec<bool>;

    fn domain(&self) -> &DomainHandle {
        self.domain
    }

    fn variable_count(&self) -> usize {
        self.point.len()
    }

    fn value(&self, solver: &Solver) -> Result<Cost> {
        self.objective.value(self.point, &solver.control())
    }

    fn best_step(&mut self, minimizers: &mut Minimizers, side: Side) -> Result<Option<Step<Vec<bool>>>> {
        let (purpose, control) = ((side, self.domain.stride()), minimizers.control());
        if self.settled && self.written_for == purpose {
            return Ok(None);
        }
        self.localize(purpose, &control)?;
        let Self { minimizer, problem, flows, .. } = self;
        let mut moves = vec![false; self.point.len()];
        minimizers.timed(|control| minimizer.minimize_grid(problem, flows, &mut moves, control))?;
        let moved = moves.iter().filter(|&&moves| moves).count();
        let change = if moved == 0 { Some(0) } else { problem.evaluate(&moves, &control)? };
        let change = Cost::new(change.ok_or_else(localize::too_wide)?)?;
        if change > Cost::ZERO {
            return Err(minimizer.fault(format_args!("its step is worse than staying, by {change}")));
        }
        self.settled = change == Cost::ZERO;
        Ok((!self.settled).then_some(Step { side, moves, moved, change }))
    }

    fn latest_side(&self) -> Side {
        self.written_for.0
    }

    fn confirm(
        &mut self,
        minimizers: &mut Minimizers,
        side: Side,
        task: &Task<GridObjective>,
    ) -> Result<Option<LocalDual>> {
        if !self.problem.is_proved_by(&self.flows, &minimizers.control())? {
            return Err(self.minimizer.fault("it claims that no step improves, but its proof does not hold"));
        }
        Ok((task.proof == Proof::Kept).then(|| LocalDual { side, denominator: 1, messages: self.messages() }))
    }

    fn take(&mut self, step: &Step<Vec<bool>>, is_long: bool) -> Result<i128> {
        let length = length(step.side, self.domain.stride());
        let most = self.room(&step.moves, length).ok_or_else(Error::overflow)?;
        let repeats = if is_long { self.straight_repeats(&step.moves, length, most) } else { 1 };
        self.settled = false;
        // The sum fits 32 bits, even where the distance does not.
        let distance = (length * repeats) as i32;
        for (chunk, (point, moves)) in self.point.chunks_mut(CHUNK).zip(step.moves.chunks(CHUNK)).enumerate()
        {
            if moves.contains(&true) {
                point
                    .iter_mut()
                    .zip(moves)
                    .for_each(|(x, &moves)| *x = x.wrapping_add(distance * i32::from(moves)));
                for offset in self.problem.offsets().iter().map(|&offset| offset as usize).chain([0]) {
                    for back in [offset / CHUNK, offset.div_ceil(CHUNK)] {
                        self.is_stale[chunk.saturating_sub(back)] = true;
                    }
                }
            }
        }
        Ok(repeats.into())
    }
}
