//! Minimises one part, by closing the gap between its best assignment and its lower bound.
//!
//! Three means are tried, each only where the one before stalls: message passing; the LP, first on the
//! undecided variables and then on all; and branch and bound.
//!
//! Invariant: the value and the bound are exact. Costs are whole, so a gap below one unit proves optimality.
//!
//! Complexity: the LP is exact for submodular problems. Others may need exponentially many branches.
//!
//! Source: Kolmogorov, Thapper and Živný, "The power of linear programming for general-valued CSPs" (2015).

use lconvex_sdk::{Control, Error, Result};

use crate::dual::{Dual, Precision, residual};
use crate::interior_point::relax;
use crate::message_passing::pass_messages;
use crate::presolve::Part;
use crate::rounding::{TightSet, greedy, lowest_supported};

/// Passes between two exact evaluations, at first and at most.
const PASSES: (usize, usize) = (4, 32);

/// Message passing has stalled once this many rounds together fail to shrink the gap by a quarter.
const PATIENCE: usize = 6;

/// The best assignment of a part, and the dual of its LP.
pub struct Solution {
    pub labels: Vec<usize>,
    pub value: i128,
    pub dual: Dual,
}

impl Solution {
    /// Staying, and the bound that `messages` prove.
    pub fn start(part: &Part, messages: Vec<i128>) -> Self {
        let dual = Dual { messages, bound: i128::MIN, excluded: Vec::new() };
        Self { labels: vec![0; part.graph.variable_count()], value: 0, dual }
    }
}

/// Work on one part.
pub struct Search<'a> {
    part: &'a Part,
    precision: Precision,
    control: &'a Control<'a>,
    pub best: Solution,
    /// The reduced costs under its dual.
    reduced: Vec<i128>,
    /// The label weights of the last LP.
    weights: Vec<f64>,
}

impl<'a> Search<'a> {
    pub fn new(part: &'a Part, from: Solution, precision: Precision, control: &'a Control<'a>) -> Self {
        let mut reduced = Vec::new();
        let dual = Dual::new(part, from.dual.messages, Vec::new(), &mut reduced);
        Self { part, precision, control, best: Solution { dual, ..from }, reduced, weights: vec![] }
    }

    /// Finds a minimizer, or declines after `max_branches` branchings.
    pub fn minimize(&mut self, max_branches: u64) -> Result<()> {
        if !self.tighten(self.precision.denominator)? {
            self.branch(max_branches)?;
        }
        if self.best.value < 0 {
            // Every minimizer pays at most the gap on each table.
            let costs = self.residual();
            self.try_tight(&costs, 1.0 + 1e-9)?;
        }
        Ok(())
    }

    /// Tries to bring the gap below `tolerance`, and says whether it did.
    pub fn tighten(&mut self, tolerance: i128) -> Result<bool> {
        let everything = vec![true; self.part.graph.variable_count()];
        if self.ascend(tolerance)? {
            return Ok(true);
        }
        // Each kind of LP is repeated for as long as it halves the gap.
        while let Some(region) = self.undecided_region() {
            let before = self.gap();
            self.solve_lp(&region)?;
            if self.ascend(tolerance)? {
                return Ok(true);
            }
            if self.gap() > before / 2 {
                break;
            }
        }
        loop {
            let before = self.gap();
            self.solve_lp(&everything)?;
            if self.gap() < tolerance || self.gap() > before / 2 {
                return Ok(self.gap() < tolerance);
            }
        }
    }

    fn gap(&self) -> i128 {
        self.best.value - self.best.dual.bound
    }

    fn residual(&self) -> Vec<f64> {
        residual(&self.reduced, self.gap().max(1), self.precision)
    }

    /// Passes messages until the gap is below `tolerance`, which it reports, or until they stall.
    fn ascend(&mut self, tolerance: i128) -> Result<bool> {
        let (mut passes, mut gaps) = (PASSES.0, Vec::new());
        while self.gap() >= tolerance {
            let gap = self.gap();
            if gaps.len() >= PATIENCE && gap >= gaps[gaps.len() - PATIENCE] / 4 * 3 {
                return Ok(false);
            }
            gaps.push(gap);
            let costs = self.residual();
            self.add_messages(&pass_messages(&self.part.graph, &costs, passes, self.control)?, gap);
            if self.gap() >= tolerance {
                self.round()?;
            }
            log::trace!(
                "{passes} passes leave a gap of {}",
                self.gap() as f64 / self.precision.denominator as f64
            );
            passes = (passes * 2).min(PASSES.1);
        }
        Ok(true)
    }

    fn solve_lp(&mut self, region: &[bool]) -> Result<()> {
        let (graph, gap, before) = (&self.part.graph, self.gap(), self.best.dual.clone());
        let relaxed = relax(graph, &self.residual(), region, self.control)?;
        self.add_messages(&relaxed.messages, gap);
        if self.best.dual.bound < before.bound {
            self.set_dual(before.messages, before.excluded);
        }
        for threshold in [0.45, 0.2, 0.05, 1e-2, 1e-3, 1e-5] {
            self.try_labels(lowest_supported(graph, &relaxed.weights, threshold, &self.best.labels));
        }
        self.weights = relaxed.weights;
        self.round()
    }

    /// The variables that the bound leaves in doubt and their neighbours, unless these are most.
    fn undecided_region(&self) -> Option<Vec<bool>> {
        let graph = &self.part.graph;
        let costs = self.residual();
        let tight = TightSet::new(graph, &costs, 0.25)?;
        let mut region = vec![false; graph.variable_count()];
        for variable in
            (0..region.len()).filter(|&v| tight.choices(v).any(|label| label != self.best.labels[v]))
        {
            let factors = graph.incident(variable).iter().map(|end| &graph.factors()[end.factor]);
            factors.flat_map(|factor| graph.ends(factor)).for_each(|end| region[end.variable] = true);
        }
        let size = region.iter().filter(|&&inside| inside).count();
        (size > 0 && size * 3 <= region.len() * 2).then_some(region)
    }

    /// Adds a solver's messages for the residual of `gap`.
    fn add_messages(&mut self, proposal: &[f64], gap: i128) {
        let messages = self.best.dual.shifted(proposal, gap, self.precision);
        let excluded = std::mem::take(&mut self.best.dual.excluded);
        self.set_dual(messages, excluded);
    }

    fn set_dual(&mut self, messages: Vec<i128>, excluded: Vec<usize>) {
        self.best.dual = Dual::new(self.part, messages, excluded, &mut self.reduced);
    }

    /// Looks for a better assignment among the cheap residual costs.
    fn round(&mut self) -> Result<()> {
        let gap = self.gap();
        if gap <= 0 {
            return Ok(());
        }
        let costs = self.residual();
        self.try_labels(greedy(&self.part.graph, &costs));
        for threshold in [1e-6, 1e-4, 2e-3, 2e-2, 0.2] {
            if self.gap() < self.precision.denominator || self.try_tight(&costs, threshold)? {
                break;
            }
        }
        Ok(())
    }

    /// Tries an assignment with no cost above `threshold`, and says whether it found one.
    fn try_tight(&mut self, costs: &[f64], threshold: f64) -> Result<bool> {
        self.control.check()?;
        let Some(tight) = TightSet::new(&self.part.graph, costs, threshold) else { return Ok(false) };
        Ok(tight.decimate(self.control)?.map(|labels| self.try_labels(labels)).is_some())
    }

    /// Keeps an assignment if it is cheaper, or as cheap and lower.
    fn try_labels(&mut self, labels: Vec<usize>) {
        let rank = |(variable, &label): (usize, &usize)| u64::from(self.part.graph.ranks(variable)[label]);
        let height = |labels: &[usize]| labels.iter().enumerate().map(rank).sum::<u64>();
        if let Some(value) = self.part.value(&labels)
            && (value, height(&labels)) < (self.best.value, height(&self.best.labels))
        {
            (self.best.labels, self.best.value) = (labels, value);
        }
    }

    /// Depth-first branch and bound. Ends with the dual that it began with.
    fn branch(&mut self, max_branches: u64) -> Result<()> {
        let (root, unit) = (self.best.dual.clone(), self.precision.denominator);
        let (mut open, mut branches) = (Vec::new(), 0);
        loop {
            if let Some((variable, chosen)) = self.branching_label() {
                branches += 1;
                if branches > max_branches {
                    return Err(Error::declined(format_args!(
                        "the basic LP has a gap that {max_branches} branchings do not close, as happens when the \
                         objective is not L-convex; minimizer.max_branches sets the limit"
                    )));
                }
                let (mut without, mut with) = (self.best.dual.clone(), self.best.dual.clone());
                without.excluded.push(chosen);
                with.excluded.extend(self.part.graph.labels(variable).filter(|&label| label != chosen));
                open.extend([without, with]);
            }
            loop {
                let Some(node) = open.pop() else {
                    log::debug!("closed the LP's gap by {branches} branchings");
                    self.set_dual(root.messages, root.excluded);
                    return Ok(());
                };
                if self.best.value - node.bound >= unit {
                    self.set_dual(node.messages, node.excluded);
                    if !self.tighten(unit)? {
                        break;
                    }
                }
            }
        }
    }

    /// The variable that the LP is least sure of, and its heaviest label. If no variable has a choice, the
    /// one assignment that is left is tried instead.
    fn branching_label(&mut self) -> Option<(usize, usize)> {
        let graph = &self.part.graph;
        let mut allowed = vec![true; graph.label_count()];
        self.best.dual.excluded.iter().for_each(|&label| allowed[label] = false);
        let choices = |variable: usize| graph.labels(variable).filter(|&label| allowed[label]);
        let by_weight = |a: &usize, b: &usize| self.weights[*a].total_cmp(&self.weights[*b]);
        let open = (0..graph.variable_count()).filter(|&variable| choices(variable).count() > 1);
        let heaviest = open.filter_map(|variable| Some((variable, choices(variable).max_by(by_weight)?)));
        let choice = heaviest.min_by(|a, b| by_weight(&a.1, &b.1));
        if choice.is_none() {
            let only =
                |variable| choices(variable).next().map_or(0, |label| label - graph.labels(variable).start);
            self.try_labels((0..graph.variable_count()).map(only).collect());
        }
        choice
    }
}

#[cfg(test)]
mod tests {
    use lconvex_sdk::{Cost, LocalProblem, Piece, Shape};

    use super::*;
    use crate::presolve::Presolved;

    /// A ring of ties whose own costs are huge and cancel but for their last digits.
    fn ring(scale: i128) -> LocalProblem {
        let mut problem = LocalProblem::new(6);
        (0..6).for_each(|variable| problem.set_shape(variable, Shape::Star { rays: 2 }));
        for (variable, digit) in (0..6).zip([3, -1, -4, 1, -5, 5]) {
            let (own, pair) = (problem.add_term(&[variable]), [variable, (variable + 1) % 6]);
            let pull = if variable % 2 == 0 { scale + digit } else { digit - scale };
            let values = [0, pull, -pull].map(|value| Cost::new(value).unwrap());
            problem.set_piece(own, Piece::Table { scope: &[variable], values: &values });
            let tie = problem.add_term(&pair);
            problem.set_piece(tie, Piece::Tie { pair, weight: Cost::new(scale).unwrap() });
        }
        problem
    }

    /// Message passing settles most problems, so this drives the LP solver without it.
    #[test]
    fn repeated_lps_prove_what_no_float_can_hold() {
        for scale in [10, 1 << 40, 1 << 90] {
            let (problem, control) = (ring(scale), Control::default());
            let precision = Precision::of(&problem).unwrap();
            let part = &Presolved::new(&problem, precision, &control).unwrap().parts[0];
            let start = Solution::start(part, vec![0; part.graph.message_count()]);
            let mut search = Search::new(part, start, precision, &control);
            for _ in 0..10 {
                if search.gap() >= precision.denominator {
                    search.solve_lp(&[true; 6]).unwrap();
                }
            }
            assert!(search.gap() < precision.denominator, "a gap of {} is left at {scale}", search.gap());
            assert_eq!((search.best.value, search.best.labels), (-precision.denominator, vec![1; 6]));
        }
    }
}
