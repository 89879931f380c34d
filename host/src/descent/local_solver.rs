//! A local problem that follows the descent, with the minimizer that follows it.

use std::time::{Duration, Instant};

use fixedbitset::FixedBitSet;
use lconvex_sdk::handle::MinimizerHandle;
use lconvex_sdk::{Control, Cost, Label, LocalProblem, Move, Result, Side};

use super::chunks;
use super::localize::{Localizer, Stale};
use super::position::{Moves, Position, Step};
use crate::objective::Objective;

/// Sides that alternate get a local solver each, so that neither has to start over. Sides that take turns only
/// once a phase share one, and with it their flow and half the memory.
pub(super) struct LocalSolvers {
    solvers: Vec<LocalSolver>,
    latest: Side,
}

impl LocalSolvers {
    pub fn new(problem: LocalProblem, alternate: bool, tabulate: bool) -> Self {
        let problems = std::iter::repeat_n(problem, 1 + usize::from(alternate));
        let solvers = problems.map(|problem| LocalSolver::new(problem, tabulate)).collect();
        Self { solvers, latest: Side::Filter }
    }

    pub fn of(&mut self, side: Side) -> &mut LocalSolver {
        self.latest = side;
        let index = side as usize % self.solvers.len();
        &mut self.solvers[index]
    }

    pub fn latest_side(&self) -> Side {
        self.latest
    }

    pub fn invalidate_all(&mut self) {
        self.solvers.iter_mut().for_each(|local| local.written_for = None);
    }

    pub fn invalidate(&mut self, moves: &Moves) {
        for local in &mut self.solvers {
            local.stale.terms.union_with(&moves.touched);
            local.stale.variables.extend(moves.list.iter().map(|m| m.variable as usize));
            local.settled = false;
        }
    }
}

/// A local problem with the objective's variables and scopes, and no pieces yet.
pub(super) fn empty_problem(objective: &Objective) -> LocalProblem {
    let mut problem = LocalProblem::new(objective.variable_count());
    problem.reserve_terms(objective.terms().len());
    objective.terms().for_each(|term| _ = problem.add_term(objective.scope(term)));
    problem
}

pub(super) struct LocalSolver {
    pub problem: LocalProblem,
    pub minimizer: Option<MinimizerHandle>,
    /// The side and the stride that the problem was last written for.
    pub written_for: Option<(Side, i128)>,
    pub tabulate: bool,
    localizer: Localizer,
    stale: Stale,
    /// Whether the minimizer has found no improvement, and nothing has moved since.
    settled: bool,
    /// All zeros between steps.
    labels: Vec<Label>,
}

impl LocalSolver {
    pub fn new(problem: LocalProblem, tabulate: bool) -> Self {
        Self {
            minimizer: None,
            written_for: None,
            tabulate,
            localizer: Localizer::new(tabulate),
            stale: Stale::new(&problem),
            settled: false,
            labels: vec![0; problem.variable_count()],
            problem,
        }
    }

    /// Hands the problem to a fresh minimizer, which will see the whole problem.
    pub fn attach(&mut self, minimizer: MinimizerHandle) {
        (self.minimizer, self.written_for) = (Some(minimizer), None);
    }

    /// The best step on `side` by the attached minimizer, if it improves. Its time is added to `spent`.
    pub fn best_step(
        &mut self,
        position: &Position,
        side: Side,
        control: &Control,
        spent: &mut Duration,
    ) -> Result<Option<Step>> {
        let purpose = Some((side, position.domain.stride()));
        if self.written_for != purpose {
            self.problem.rewrite(position.domain.stride())?;
            self.stale.everything();
        } else if self.settled {
            return Ok(None);
        }
        self.written_for = purpose;
        self.localizer.refresh(&mut self.problem, &mut self.stale, position, side, control)?;
        let minimizer = self.minimizer.as_mut().expect("a minimizer is attached");
        let started = Instant::now();
        let moves = minimizer.minimize(&self.problem, control);
        *spent += started.elapsed();
        let moves = moves?;
        self.problem.forget_changes();
        let (touched, change) = evaluate(&self.problem, position, &moves, &mut self.labels, control)?;
        if change > Cost::ZERO {
            return Err(minimizer.fault(format_args!("its step is worse than staying, by {change}")));
        }
        self.settled = change == Cost::ZERO;
        Ok((!self.settled).then_some(Step {
            side,
            moved: moves.len(),
            moves: Moves { list: moves, touched },
            change,
        }))
    }
}

/// The terms that `moves` touch, and what they do to the objective: the host takes no minimizer's word.
#[inline(never)]
fn evaluate(
    problem: &LocalProblem,
    position: &Position,
    moves: &[Move],
    labels: &mut [Label],
    control: &Control,
) -> Result<(FixedBitSet, Cost)> {
    let mut touched = FixedBitSet::with_capacity(problem.term_count() as usize);
    for step in moves {
        labels[step.variable as usize] = step.label;
        position.incidence.terms(step.variable).iter().for_each(|&term| touched.insert(term as usize));
    }
    let change = chunks::total(touched.len(), touched.count_ones(..), control, |chunk| {
        let mut sum = Cost::ZERO;
        for term in chunks::members(&touched, chunk) {
            // Inside a moving region nearly every term stays as it is.
            match problem.value(term, |v| labels[v as usize])? {
                Cost::ZERO => {}
                change => sum = sum.plus(change)?,
            }
        }
        Ok(sum)
    })?;
    moves.iter().for_each(|step| labels[step.variable as usize] = 0);
    Ok((touched, change))
}
