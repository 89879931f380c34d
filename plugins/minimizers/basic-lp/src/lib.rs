//! The lconvex minimizer that solves steps by the basic LP relaxation.
//!
//! It takes any local problem: any shapes, any arity, infinite costs. Floating-point engines propose
//! assignments and dual solutions, and exact integer arithmetic accepts a step only once the two meet.
//! When no step improves, the dual is offered as the proof.

mod dual;
mod engine;
mod graph;
mod passing;
mod presolve;
mod rounding;
mod search;

use std::ops::Range;

use lconvex_sdk::{
    Changes, Control, Cost, Description, LocalProblem, Message, Minimizer, Move, Options, Piece, Result,
    SettingKind, TermId,
};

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
    presolved: Presolved,
    /// The messages of each term in the last step, end after end and for kept labels only.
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
        self.presolved = Presolved::new(problem, precision, control)?;

        let starts = self.presolved.parts.iter().map(|part| self.warm_start(part)).collect();
        let mut solutions =
            self.search_parts(starts, control, |search, _| search.minimize(self.max_branches))?;
        if solutions.iter().all(|solution| solution.value == 0) {
            // Each part is within a unit of its bound, but a proof needs all together to be.
            let proves = |solutions: &[Solution]| {
                solutions.iter().map(|solution| solution.dual.bound).sum::<i128>() > -precision.denominator
            };
            if !proves(&solutions) {
                let total: usize = self.presolved.parts.iter().map(|part| part.terms.len()).sum();
                let share = |part: &Part| precision.denominator * part.terms.len() as i128 / total as i128;
                let tighten = |search: &mut Search, part: &Part| search.tighten(share(part).max(1)).map(drop);
                solutions = self.search_parts(solutions, control, tighten)?;
            }
            self.proved = proves(&solutions);
        }
        Ok(self.record(&solutions))
    }

    fn proof_denominator(&self) -> Option<u64> {
        self.proved.then_some(self.precision.denominator as u64)
    }

    fn messages(&self, problem: &LocalProblem, terms: Range<TermId>, out: &mut Vec<Message>) -> Result<()> {
        let sends = |&term: &TermId| problem.piece(term) != Piece::Flat && movable(problem, term).count() > 1;
        for term in terms.filter(sends) {
            let sent = &self.sent[term as usize];
            // A forbidden label can give any amount. This much lifts its entries above all others.
            let largest = sent.iter().map(|amount| amount.abs()).max().unwrap_or(0);
            let lift = 2 * (self.precision.largest_cost + largest * problem.scope(term).len() as i128);
            let mut sent = sent.iter().copied();
            for variable in movable(problem, term) {
                let kept = &self.presolved.kept[variable as usize];
                for label in 0..problem.shapes()[variable as usize].label_count() {
                    let amount = match kept.binary_search(&label) {
                        Ok(_) if kept.len() == 1 => 0,
                        Ok(_) => sent.next().unwrap_or(0),
                        Err(_) => -lift,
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
    /// Any messages are valid, and those of terms that have not changed are likely to be good.
    fn warm_start(&self, part: &Part) -> Solution {
        let mut messages = vec![0; part.graph.message_count()];
        for (factor, &term) in part.graph.factors().iter().zip(&part.terms) {
            let (new, old) = (&mut messages[part.graph.messages(factor)], &self.sent[term as usize]);
            if new.len() == old.len() {
                new.iter_mut().zip(old).for_each(|(new, &old)| *new = self.precision.admit(old));
            }
        }
        Solution::start(part, messages)
    }

    /// Does `work` on every part. Parts share nothing, so the number of threads changes no result.
    fn search_parts(
        &self,
        starts: Vec<Solution>,
        control: &Control,
        work: impl Fn(&mut Search, &Part) -> Result<()> + Sync,
    ) -> Result<Vec<Solution>> {
        let parts = &self.presolved.parts;
        let sizes = parts.iter().map(|part| part.costs.len());
        let spare = sizes.clone().sum::<usize>() - sizes.max().unwrap_or(0);
        let solve = |(part, start)| {
            let mut search = Search::new(part, start, self.precision, control);
            control.check().and_then(|()| work(&mut search, part)).map(|()| search.into_solution())
        };
        let jobs = parts.iter().zip(starts);
        if spare < PARALLEL_COSTS {
            jobs.map(solve).collect()
        } else {
            control.map(jobs, solve).into_iter().collect()
        }
    }

    /// Keeps the messages for the proof and the next step, and returns the moves.
    fn record(&mut self, solutions: &[Solution]) -> Vec<Move> {
        self.sent.iter_mut().for_each(Vec::clear);
        let mut moves = Vec::new();
        for (part, solution) in self.presolved.parts.iter().zip(solutions) {
            for (factor, &term) in part.graph.factors().iter().zip(&part.terms) {
                self.sent[term as usize].extend(&solution.dual.messages[part.graph.messages(factor)]);
            }
            for (&variable, &pick) in
                part.variables.iter().zip(&solution.labels).filter(|(_, pick)| **pick != 0)
            {
                moves.push(Move { variable, label: self.presolved.kept[variable as usize][pick] });
            }
        }
        moves
    }
}

lconvex_sdk::export_plugin!(bundled minimizer BasicLp);
