//! Closing the gap between the best assignment of one part and its lower bound.
//!
//! Costs are whole numbers, so a gap below one unit proves the assignment optimal. Three means are tried,
//! each only where the one before stalls: message passing; the LP, first on the undecided variables and
//! then on all; and branching. The LP is exact for submodular problems (Kolmogorov, Thapper and Živný,
//! "The power of linear programming for general-valued CSPs", 2015), so branching is for the others.

use lconvex_sdk::{Control, Error, Result};

use crate::dual::{Dual, Precision, residual};
use crate::engine::relax;
use crate::passing::pass_messages;
use crate::presolve::Part;
use crate::rounding::{TightSet, greedy, lowest_supported};

/// Sweeps between two exact evaluations, at first and at most.
const SWEEPS: (usize, usize) = (4, 32);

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
    labels: Vec<usize>,
    value: i128,
    dual: Dual,
    /// The costs under `dual`.
    excess: Vec<i128>,
    /// The label weights of the last LP.
    weights: Vec<f64>,
}

impl<'a> Search<'a> {
    pub fn new(part: &'a Part, from: Solution, precision: Precision, control: &'a Control<'a>) -> Self {
        let mut excess = Vec::new();
        let dual = Dual::new(part, from.dual.messages, Vec::new(), &mut excess);
        Self {
            part,
            precision,
            control,
            labels: from.labels,
            value: from.value,
            dual,
            excess,
            weights: vec![],
        }
    }

    pub fn into_solution(self) -> Solution {
        Solution { labels: self.labels, value: self.value, dual: self.dual }
    }

    /// Finds a minimizer, or declines after `max_branches` branchings.
    pub fn minimize(&mut self, max_branches: u64) -> Result<()> {
        if !self.tighten(self.precision.denominator)? {
            self.branch(max_branches)?;
        }
        if self.value < 0 {
            // Every minimizer pays at most the gap on each table.
            let costs = self.residual();
            self.offer_tight(&costs, 1.0 + 1e-9)?;
        }
        Ok(())
    }

    /// Tries to bring the gap below `tolerance`, and says whether it did.
    pub fn tighten(&mut self, tolerance: i128) -> Result<bool> {
        let everything = vec![true; self.part.graph.variable_count()];
        if self.ascend(tolerance)? {
            return Ok(true);
        }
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
        self.value - self.dual.bound
    }

    fn residual(&self) -> Vec<f64> {
        residual(&self.excess, self.gap().max(1), self.precision)
    }

    /// Passes messages until the gap is below `tolerance`, which it reports, or until they stall.
    fn ascend(&mut self, tolerance: i128) -> Result<bool> {
        let (mut sweeps, mut gaps) = (SWEEPS.0, Vec::new());
        while self.gap() >= tolerance {
            let gap = self.gap();
            if gaps.len() >= PATIENCE && gap >= gaps[gaps.len() - PATIENCE] / 4 * 3 {
                return Ok(false);
            }
            gaps.push(gap);
            let costs = self.residual();
            self.adopt(&pass_messages(&self.part.graph, &costs, sweeps, self.control)?, gap);
            if self.gap() >= tolerance {
                self.round()?;
            }
            log::trace!(
                "{sweeps} sweeps leave a gap of {}",
                self.gap() as f64 / self.precision.denominator as f64
            );
            sweeps = (sweeps * 2).min(SWEEPS.1);
        }
        Ok(true)
    }

    fn solve_lp(&mut self, region: &[bool]) -> Result<()> {
        let (graph, gap, before) = (&self.part.graph, self.gap(), self.dual.clone());
        let relaxed = relax(graph, &self.residual(), region, self.control)?;
        self.adopt(&relaxed.messages, gap);
        if self.dual.bound < before.bound {
            self.price(before.messages, before.excluded);
        }
        for threshold in [0.45, 0.2, 0.05, 1e-2, 1e-3, 1e-5] {
            self.offer(lowest_supported(graph, &relaxed.weights, threshold, &self.labels));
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
        for variable in (0..region.len()).filter(|&v| tight.choices(v).any(|label| label != self.labels[v])) {
            let factors = graph.incident(variable).iter().map(|end| &graph.factors()[end.factor]);
            factors.flat_map(|factor| graph.ends(factor)).for_each(|end| region[end.variable] = true);
        }
        let size = region.iter().filter(|&&inside| inside).count();
        (size > 0 && size * 3 <= region.len() * 2).then_some(region)
    }

    /// Adds an engine's messages for the residual of `gap`.
    fn adopt(&mut self, proposal: &[f64], gap: i128) {
        let messages = self.dual.shifted(proposal, gap, self.precision);
        let excluded = std::mem::take(&mut self.dual.excluded);
        self.price(messages, excluded);
    }

    fn price(&mut self, messages: Vec<i128>, excluded: Vec<usize>) {
        self.dual = Dual::new(self.part, messages, excluded, &mut self.excess);
    }

    /// Looks for a better assignment among the cheap residual costs.
    fn round(&mut self) -> Result<()> {
        let gap = self.gap();
        if gap <= 0 {
            return Ok(());
        }
        let costs = self.residual();
        self.offer(greedy(&self.part.graph, &costs));
        for threshold in [1e-6, 1e-4, 2e-3, 2e-2, 0.2] {
            if self.gap() < self.precision.denominator || self.offer_tight(&costs, threshold)? {
                break;
            }
        }
        Ok(())
    }

    /// Offers an assignment with no cost above `threshold`, and says whether it found one.
    fn offer_tight(&mut self, costs: &[f64], threshold: f64) -> Result<bool> {
        self.control.check()?;
        let Some(tight) = TightSet::new(&self.part.graph, costs, threshold) else { return Ok(false) };
        Ok(tight.decimate(self.control)?.map(|labels| self.offer(labels)).is_some())
    }

    /// Keeps an assignment if it is cheaper, or as cheap and lower.
    fn offer(&mut self, labels: Vec<usize>) {
        let rank = |(variable, &label): (usize, &usize)| u64::from(self.part.graph.ranks(variable)[label]);
        let height = |labels: &[usize]| labels.iter().enumerate().map(rank).sum::<u64>();
        if let Some(value) = self.part.value(&labels)
            && (value, height(&labels)) < (self.value, height(&self.labels))
        {
            (self.labels, self.value) = (labels, value);
        }
    }

    /// Depth-first branch and bound. Ends with the dual that it began with.
    fn branch(&mut self, max_branches: u64) -> Result<()> {
        let (root, unit) = (self.dual.clone(), self.precision.denominator);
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
                let (mut without, mut with) = (self.dual.clone(), self.dual.clone());
                without.excluded.push(chosen);
                with.excluded.extend(self.part.graph.labels(variable).filter(|&label| label != chosen));
                open.extend([without, with]);
            }
            loop {
                let Some(node) = open.pop() else {
                    log::debug!("closed the LP's gap by {branches} branchings");
                    self.price(root.messages, root.excluded);
                    return Ok(());
                };
                if self.value - node.bound >= unit {
                    self.price(node.messages, node.excluded);
                    if !self.tighten(unit)? {
                        break;
                    }
                }
            }
        }
    }

    /// The variable that the LP is least sure of, and its heaviest label. If no variable has a choice, the
    /// one assignment that is left is offered instead.
    fn branching_label(&mut self) -> Option<(usize, usize)> {
        let graph = &self.part.graph;
        let mut allowed = vec![true; graph.label_count()];
        self.dual.excluded.iter().for_each(|&label| allowed[label] = false);
        let choices = |variable: usize| graph.labels(variable).filter(|&label| allowed[label]);
        let by_weight = |a: &usize, b: &usize| self.weights[*a].total_cmp(&self.weights[*b]);
        let open = (0..graph.variable_count()).filter(|&variable| choices(variable).count() > 1);
        let heaviest = open.filter_map(|variable| Some((variable, choices(variable).max_by(by_weight)?)));
        let choice = heaviest.min_by(|a, b| by_weight(&a.1, &b.1));
        if choice.is_none() {
            let only =
                |variable| choices(variable).next().map_or(0, |label| label - graph.labels(variable).start);
            self.offer((0..graph.variable_count()).map(only).collect());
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

    /// Message passing settles most problems, so this drives the LP engine without it.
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
            assert_eq!((search.value, search.labels), (-precision.denominator, vec![1; 6]));
        }
    }
}
