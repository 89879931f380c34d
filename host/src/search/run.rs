//! A search as the user sees it: from the settings to the status, the bound and the certificate.

use lconvex_sdk::{Decimal, Result};

use super::tree::{self, Goal, Outcome, Standing, Subproblem, UNKNOWN};
use super::worker::Crew;
use crate::descent::Progress;
use crate::reductions::Context;
use crate::report::{Answer, LocalDuals, Report, SearchTree, Status};

/// The unit of a problem's values, and their range.
#[derive(Clone, Copy)]
pub(super) struct Values {
    /// They count units of 10^−`places`, and are multiples of `step` that are less than `ceiling`.
    pub places: u32,
    pub step: i128,
    pub ceiling: i128,
}

pub(super) struct Searched<S: Subproblem> {
    pub outcome: Outcome<S>,
    values: Values,
    goal: Goal,
}

/// A report that rounding has settled. Under `solver.gap` an optimum states itself as its bound.
pub(super) fn unsearched(context: &Context, report: Report) -> Report {
    match (&report.status, context.settings.gap) {
        (Status::Optimal(answer), Some(_)) => {
            Report { bound: Some(answer.objective), nodes: Some(0), ..report }
        }
        _ => report,
    }
}

impl Values {
    /// The least value that is not below a relaxation's, which counts halves.
    pub fn rounded_up(self, relaxed: Decimal) -> i128 {
        let tenths = relaxed.scaled(self.places + 1).unwrap_or(0);
        num_integer::div_ceil(num_integer::div_ceil(tenths, 10), self.step) * self.step
    }

    /// Without `solver.gap`: the best solution among a few subproblems, if it beats the incumbent.
    pub fn improve<S: Subproblem>(
        self,
        (context, crew): (&Context, &Crew),
        root: S,
        standing: Standing,
        max_nodes: u64,
    ) -> Result<Option<S::Solution>> {
        let goal =
            Goal { gap: 0.0, tolerance: 0, step: self.step, ceiling: self.ceiling, max_nodes, max_proof: 0 };
        Ok(tree::search(root, standing, &goal, (crew, context.solver.control().threads()), &mut |_, _| ())?
            .solution)
    }

    /// Searches until the gap is closed or a limit is reached. `root` is asked for only if there is work to do.
    pub fn search<S: Subproblem>(
        self,
        (context, crew): (&mut Context, &Crew),
        root: impl FnOnce() -> Result<S>,
        standing: Standing,
        gap: f64,
    ) -> Result<Searched<S>> {
        let (before, settings) = (context.solver.iterations(), context.settings);
        let goal = Goal {
            gap,
            tolerance: 0,
            step: self.step,
            ceiling: self.ceiling,
            max_nodes: settings.max_iterations.map_or(u64::MAX, |limit| limit.saturating_sub(before)),
            max_proof: if settings.certificate { usize::MAX } else { SearchTree::LARGE },
        };
        let threads = context.solver.control().threads();
        if goal.is_met(standing.incumbent, standing.bound) || goal.max_nodes == 0 {
            return Ok(Searched { outcome: Outcome::unexplored(standing), values: self, goal });
        }
        let (mut shown, mut shown_nodes) = (standing, 0);
        let mut observer = |Standing { incumbent, bound }, nodes| {
            let is_news = incumbent < shown.incumbent || bound > shown.bound;
            if std::mem::replace(&mut shown_nodes, nodes) == nodes && !is_news {
                return;
            }
            shown = Standing { incumbent: incumbent.min(shown.incumbent), bound: bound.max(shown.bound) };
            let figure = |value: i128| value as f64 / 10_f64.powi(self.places as i32);
            let objective =
                if shown.incumbent < self.ceiling { figure(shown.incumbent) } else { f64::INFINITY };
            let bound = Some(figure(shown.bound.min(self.ceiling)).min(objective));
            context.solver.announce(Progress {
                stage: "search",
                phase: 0,
                iteration: before + nodes,
                objective,
                bound,
            });
        };
        let outcome = tree::search(root()?, standing, &goal, (crew, threads), &mut observer)?;
        Ok(Searched { outcome, values: self, goal })
    }
}

impl<S: Subproblem> Searched<S> {
    pub fn is_infeasible(&self) -> bool {
        self.outcome.standing.bound >= self.values.ceiling
    }

    /// Gives a report the status of the best solution, the bound and the tree.
    pub fn conclude(
        self,
        context: &mut Context,
        report: &mut Report,
        answer: Option<Answer>,
        merges: Vec<[u32; 2]>,
    ) {
        let (is_infeasible, Standing { incumbent, bound }) = (self.is_infeasible(), self.outcome.standing);
        report.status = match answer {
            Some(answer) if bound >= incumbent => Status::Optimal(answer),
            Some(answer) if self.goal.is_met(incumbent, bound) => Status::Approximate(answer),
            answer => Status::Stopped(answer),
        };
        report.bound = (bound > UNKNOWN && !is_infeasible).then(|| Decimal::new(bound, self.values.places));
        report.nodes = Some(self.outcome.nodes);
        match self.outcome.proof.into_steps() {
            _ if self.outcome.nodes == 0 => {}
            Some(steps) => report.certificate.tree = Some(SearchTree { merges, steps }),
            None => context.notes.push(LocalDuals::LEFT_OUT.into()),
        }
    }
}
