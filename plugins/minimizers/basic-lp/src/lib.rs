//! The lconvex minimizer that solves steps by the basic LP relaxation.
//!
//! It takes any local problem: any shapes, any arity, infinite costs. Floating-point solvers propose
//! assignments and dual solutions, and exact integer arithmetic accepts a step only once the two meet.
//! When no step improves, the dual is offered as the proof.

mod dominance;
mod dual;
mod graph;
mod interior_point;
mod message_passing;
mod presolve;
mod rounding;
mod search;

use std::ops::Range;

use lconvex_sdk::{
    Changes, Control, Cost, Description, Label, LocalProblem, Message, Minimizer, Move, Options, Piece,
    Result, SettingKind, TermId, Variable,
};

use crate::dominance::{Labels, Status};
use crate::dual::Precision;
use crate::presolve::{Part, Presolved, movable};
use crate::search::{Search, Solution};

const DEFAULT_MAX_BRANCHES: u64 = 1000;

/// With fewer costs than this outside the largest part, a second thread does not pay.
const PARALLEL_COSTS: usize = 2000;

#[derive(Default)]
struct BasicLp {
    max_branches: u64,
    precision: Precision,
    /// What the last step made of each label.
    labels: Labels,
    /// The messages of each term in the last step, end after end: one for each kept label of each variable
    /// that kept several.
    sent: Vec<Vec<i128>>,
    /// Whether those prove that no step improves.
    proved: bool,
}

impl Minimizer for BasicLp {
    fn describe() -> Description {
        let summary = "Any local problem, by its basic LP relaxation, proved in exact arithmetic";
        let help = "How often to branch where the LP has a gap, before declining (default 1000)";
        Description::new("basic-lp", env!("CARGO_PKG_VERSION"), summary)
            .setting("max_branches", SettingKind::Integer, help)
            .priority(10)
    }

    fn open(options: &Options) -> Result<Self> {
        let limit = options.integer("max_branches")?.map_or(Ok(DEFAULT_MAX_BRANCHES), u64::try_from);
        let max_branches =
            limit.map_err(|_| options.invalid("max_branches", "the limit is negative or too large"))?;
        Ok(Self { max_branches, ..Self::default() })
    }

    fn minimize(&mut self, problem: &LocalProblem, control: &Control) -> Result<Vec<Move>> {
        let precision = Precision::of(problem)?;
        match problem.changes() {
            Changes::Only { terms, .. } if precision.denominator == self.precision.denominator => {
                terms.iter().for_each(|&term| self.sent[term as usize].clear());
            }
            _ => self.sent = vec![Vec::new(); problem.term_count() as usize],
        }
        (self.precision, self.proved) = (precision, false);
        let Presolved { labels, parts } = Presolved::new(problem, precision, control)?;

        let starts = parts.iter().map(|part| self.warm_start(problem, part, &labels)).collect();
        let mut solutions =
            self.search_parts(&parts, starts, control, |search, _| search.minimize(self.max_branches))?;
        if solutions.iter().all(|solution| solution.value == 0) {
            // Each part is within a unit of its bound, but a proof needs all together to be.
            let proves = |solutions: &[Solution]| {
                solutions.iter().map(|solution| solution.dual.bound).sum::<i128>() > -precision.denominator
            };
            if !proves(&solutions) {
                let total: usize = parts.iter().map(|part| part.terms.len()).sum();
                let tolerance =
                    |part: &Part| precision.denominator * part.terms.len() as i128 / total as i128;
                let tighten =
                    |search: &mut Search, part: &Part| search.tighten(tolerance(part).max(1)).map(drop);
                solutions = self.search_parts(&parts, solutions, control, tighten)?;
            }
            self.proved = proves(&solutions);
        }
        self.labels = labels;
        Ok(self.record(&parts, &solutions))
    }

    fn proof_denominator(&self) -> Option<u64> {
        self.proved.then_some(self.precision.denominator as u64)
    }

    fn messages(&self, problem: &LocalProblem, terms: Range<TermId>, out: &mut Vec<Message>) -> Result<()> {
        let sends = |&term: &TermId| problem.piece(term) != Piece::Flat && movable(problem, term).count() > 1;
        for term in terms.filter(sends) {
            let Precision { denominator, largest_cost, .. } = self.precision;
            // A forbidden label can give any amount. This much lifts its entries above all others.
            let largest = self.sent[term as usize].iter().map(|amount| amount.abs()).max().unwrap_or(0);
            let lift = 2 * (largest_cost + (largest + 2 * largest_cost) * problem.scope(term).len() as i128);
            for variable in movable(problem, term) {
                let sent = |label| self.last_sent(problem, term, variable, label);
                for (label, status) in (0..).zip(self.labels.statuses(variable)) {
                    let amount = match status {
                        Status::Kept => sent(label),
                        Status::Dominated(_) => {
                            sent(0)
                                + denominator * self.labels.extra_message(problem, term, variable, label)?
                        }
                        Status::Forbidden => -lift,
                    };
                    if amount != 0 {
                        out.push(Message { term, variable, label, amount: Cost::new(amount)? });
                    }
                }
            }
        }
        Ok(())
    }
}

impl BasicLp {
    /// What a term sent to a label in the last step, or to label 0 if that label was dropped.
    fn last_sent(&self, problem: &LocalProblem, term: TermId, variable: Variable, label: Label) -> i128 {
        let sent = &self.sent[term as usize];
        if sent.is_empty() || self.labels.kept(variable).len() == 1 {
            return 0;
        }
        let earlier = problem.scope(term).iter().take_while(|&&other| other != variable);
        let counts = earlier.map(|&other| self.labels.kept(other).len());
        let first: usize = counts.filter(|&count| count > 1).sum();
        sent[first + self.labels.kept(variable).binary_search(&label).unwrap_or(0)]
    }

    /// Any messages are valid, and those of terms that have not changed are likely to be good.
    fn warm_start(&self, problem: &LocalProblem, part: &Part, labels: &Labels) -> Solution {
        let mut messages = Vec::with_capacity(part.graph.message_count());
        for (factor, &term) in part.graph.factors().iter().zip(&part.terms) {
            for variable in part.graph.ends(factor).iter().map(|end| part.variables[end.variable]) {
                let sent = |&label| self.precision.clamp(self.last_sent(problem, term, variable, label));
                messages.extend(labels.kept(variable).iter().map(sent));
            }
        }
        Solution::start(part, messages)
    }

    /// Does `work` on every part. Parts share nothing, so the number of threads changes no result.
    fn search_parts(
        &self,
        parts: &[Part],
        starts: Vec<Solution>,
        control: &Control,
        work: impl Fn(&mut Search, &Part) -> Result<()> + Sync,
    ) -> Result<Vec<Solution>> {
        let sizes = parts.iter().map(|part| part.costs.len());
        let spare = sizes.clone().sum::<usize>() - sizes.max().unwrap_or(0);
        let solve = |(part, start)| {
            let mut search = Search::new(part, start, self.precision, control);
            control.check().and_then(|()| work(&mut search, part)).map(|()| search.best)
        };
        let jobs = parts.iter().zip(starts);
        if spare < PARALLEL_COSTS {
            jobs.map(solve).collect()
        } else {
            control.map(jobs, solve).into_iter().collect()
        }
    }

    /// Keeps the messages for the proof and the next step, and returns the moves.
    fn record(&mut self, parts: &[Part], solutions: &[Solution]) -> Vec<Move> {
        self.sent.iter_mut().for_each(Vec::clear);
        let mut moves = Vec::new();
        for (part, solution) in parts.iter().zip(solutions) {
            for (factor, &term) in part.graph.factors().iter().zip(&part.terms) {
                self.sent[term as usize].extend(&solution.dual.messages[part.graph.messages(factor)]);
            }
            for (&variable, &pick) in
                part.variables.iter().zip(&solution.labels).filter(|(_, pick)| **pick != 0)
            {
                moves.push(Move { variable, label: self.labels.kept(variable)[pick] });
            }
        }
        moves
    }
}

lconvex_sdk::export_plugin!(bundled minimizer BasicLp);
