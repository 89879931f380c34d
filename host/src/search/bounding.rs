//! Closes in on the optimum of one factor graph from both sides, without branching.
//!
//! Problem: spend on the bound for as long as that looks likelier to prune than branching does.
//! Invariant: `value` is that of `labels`. Each round of a solver is half as long as all before it, and is followed
//! by a rounding, so no more than a constant share of the work is wasted.

use lconvex_sdk::Result;

use super::basic_lp::{Layout, Point, PrimalDual, decode, pass_messages};
use super::factors::{FORBIDDEN, Form, Label};
use super::moves::Expansion;
use super::tree::Goal;
use super::worker::Worker;

/// A solver has stalled once a round closes less than this of the gap.
const STALL: f64 = 0.1;
/// But from a cold start it goes on while a round adds this much to its progress: the gap may be the incumbent's.
const COLD_STALL: f64 = 0.01;
const MAX_PASSES: u32 = 500;
const FIRST_ITERATIONS: u32 = 20;
/// Cycle inequalities are looked for after each round of so many iterations, as long as there are any.
const CYCLE_ITERATIONS: u32 = 60;
const MAX_ITERATIONS: u32 = 20_000;
/// Message passing is quadratic in the size of a factor. It is left out where that is so many times the linear work.
const MAX_MEAN_ARITY: usize = 32;
/// Expansions are offered so many labels for each variable, and this many more in all.
const OFFERS: (usize, usize) = (3, 256);
/// A label with a smaller weight is not in the LP's solution.
const LEAST_WEIGHT: f64 = 0.02;

pub(super) struct Bounding<'l> {
    layout: &'l Layout<'l>,
    pub point: Point,
    /// What the messages add to the layout's offset.
    estimate: f64,
    offset: i128,
    pub labels: Vec<Label>,
    pub value: i128,
    goal: &'l Goal,
    incumbent: i128,
    /// What a solution costs besides this graph's value.
    excess: i128,
}

impl<'l> Bounding<'l> {
    pub fn new(
        layout: &'l Layout<'l>,
        point: Point,
        start: Vec<Label>,
        goal: &'l Goal,
        [incumbent, excess]: [i128; 2],
    ) -> Result<Self> {
        let (estimate, offset, value) =
            (layout.estimate(&point), layout.offset(), layout.graph.value(&start)?);
        Ok(Self { layout, point, estimate, offset, labels: start, value, goal, incumbent, excess })
    }

    /// A bound that leaves nothing to search for.
    pub fn cutoff(&self) -> i128 {
        self.goal.cutoff(self.incumbent.min(self.value + self.excess)).min(self.value)
    }

    /// How far the estimate is from one that rounds up to the cutoff, with a margin for rounding the messages.
    fn shortfall(&self, estimate: f64) -> f64 {
        (self.cutoff() - self.offset) as f64 - 0.98 * self.goal.step as f64 - estimate
    }

    pub fn is_closed(&self) -> bool {
        self.shortfall(self.estimate) < 0.0
    }

    /// `history` has the estimate after each round, and the latest `span` of them are judged.
    fn has_stalled(&self, history: &[f64], span: usize, is_cold: bool) -> bool {
        let Some(earlier) = history.len().checked_sub(span + 1) else { return false };
        let latest = history[history.len() - 1];
        let gain = latest - history[earlier];
        gain.abs() <= STALL * self.shortfall(latest)
            && !(is_cold && gain > COLD_STALL * (latest - history[0]).abs())
    }

    fn consider(&mut self, labels: Vec<Label>, worker: &mut Worker) -> Result<()> {
        let value = self.layout.graph.value(&labels)?;
        if value < self.value || self.value == FORBIDDEN {
            (self.labels, self.value) = (labels, value);
        }
        let bound = self.offset.saturating_add(self.estimate as i128);
        worker.observer.iter_mut().for_each(|observer| observer(self.value + self.excess, bound));
        Ok(())
    }

    fn expand(
        &mut self,
        start: Vec<Label>,
        mut offers: Vec<(Label, u32)>,
        worker: &mut Worker,
    ) -> Result<()> {
        offers.sort_unstable();
        offers.dedup();
        let mut expansion = Expansion::new(&self.layout.graph, start);
        let outcome = expansion.converge(&offers, worker);
        self.consider(expansion.labels, worker).and(outcome)
    }

    /// Message passing, and then expansions to the labels that it favours.
    pub fn pass_messages(&mut self, is_cold: bool, worker: &mut Worker) -> Result<()> {
        let (layout, mut history, mut passes) = (self.layout, vec![self.estimate], 0);
        let arities = || layout.graph.factors.iter().map(|factor| factor.scope.len());
        if arities().map(|arity| arity * arity).sum::<usize>() > MAX_MEAN_ARITY * arities().sum::<usize>() {
            return Ok(());
        }
        while passes == 0
            || !(self.is_closed() || self.has_stalled(&history, 1, is_cold) || passes >= MAX_PASSES)
        {
            for _ in 0..(passes / 2).max(2) {
                pass_messages(layout, &mut self.point.messages, &worker.solver.control())?;
                passes += 1;
            }
            self.estimate = layout.estimate(&self.point);
            history.push(self.estimate);
            self.consider(decode(layout, &self.point), worker)?;
        }
        log::trace!("{passes} passes: {} to {}", self.offset as f64 + self.estimate, self.value);
        let gap = (self.value - self.offset) as f64 - self.estimate;
        if gap < 0.98 * self.goal.step as f64 || (self.is_closed() && !is_cold) {
            return Ok(());
        }
        let costs = layout.reduced_costs(&self.point);
        let mut offers =
            Vec::from_iter(costs.into_iter().zip(layout.entries()).filter(|offer| offer.0 < gap));
        let most = OFFERS.0 * self.labels.len() + OFFERS.1;
        if offers.len() > most {
            offers.select_nth_unstable_by(most, |a, b| a.0.total_cmp(&b.0));
            offers.truncate(most);
        }
        self.expand(self.labels.clone(), offers.into_iter().map(|offer| offer.1).collect(), worker)
    }

    /// The LP itself, and expansions to the labels in its solution.
    pub fn solve_lp(&mut self, worker: &mut Worker) -> Result<()> {
        let (layout, is_cold) = (self.layout, self.point.weights.is_none());
        let is_taken = |(label, variable): (Label, u32)| f64::from(self.labels[variable as usize] == label);
        self.point.weights.get_or_insert_with(|| layout.entries().map(is_taken).collect());
        let (mut solver, mut history, mut iterations) = (PrimalDual::new(layout, &self.point), Vec::new(), 0);
        // Nothing is known before a change has had time to cross the graph.
        let least = 2 * self.labels.len().isqrt() as u32;
        let (mut round, has_tables) =
            (FIRST_ITERATIONS, layout.graph.factors.iter().any(|it| matches!(it.form, Form::Table(_))));
        while !self.is_closed() && iterations < MAX_ITERATIONS {
            solver.run(round, &worker.solver.control())?;
            iterations += round;
            let point = solver.point();
            let (estimate, weights) = (layout.estimate(&point), point.weights.clone().unwrap_or_default());
            history.push(estimate);
            let rounded = layout.least_labels(|entry| -weights[entry]);
            // Tables may forbid what the variables' own likeliest labels make together.
            let decoded = has_tables.then(|| decode(layout, &point));
            if estimate > self.estimate {
                (self.estimate, self.point) = (estimate, point);
            } else {
                self.point.weights = point.weights;
            }
            decoded
                .into_iter()
                .chain([rounded.clone()])
                .try_for_each(|labels| self.consider(labels, worker))?;
            let has_stalled = iterations >= least && self.has_stalled(&history, 2, is_cold);
            if !self.is_closed() && (has_stalled || (iterations >= least && history.len() % 2 == 0)) {
                let support = layout.entries().zip(weights).filter(|entry| entry.1 >= LEAST_WEIGHT);
                let offers =
                    support.map(|entry| entry.0).chain(self.labels.iter().copied().zip(0..)).collect();
                self.expand(rounded, offers, worker)?;
            }
            log::trace!("{iterations} iterations: {} to {}", self.offset as f64 + estimate, self.value);
            let has_cycles = iterations >= CYCLE_ITERATIONS && solver.add_cycles();
            if has_stalled
                && self.has_stalled(&history, 2, is_cold)
                && (!has_cycles || self.has_stalled(&history, 5, is_cold))
            {
                break;
            }
            round = if has_cycles {
                CYCLE_ITERATIONS.max(iterations / 8)
            } else {
                FIRST_ITERATIONS.max(iterations / 2)
            };
        }
        Ok(())
    }
}
