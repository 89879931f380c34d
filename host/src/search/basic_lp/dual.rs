//! What messages prove: a bound, and a higher one for each label of each variable.
//!
//! Invariant: the last variable of each factor takes all that the factor can give, whatever it had proposed. So
//! every factor's least value is 0, the bound is the sum of the least beliefs, and a certificate needs one message
//! fewer for each factor.
//! Complexity: one min-marginal for each end of a factor.

use lconvex_sdk::Result;

use super::layout::{Layout, Point, rough};
use super::marginal::{Number, least};
use crate::report::tree;
use crate::search::factors::{FORBIDDEN, Label, MAX_MAGNITUDE};

/// A wider factor adds nothing to the bounds of labels: that would be quadratic. The verifier has the same limit.
const MAX_ARITY: usize = 16;

/// Rounding the messages costs at most the inverse of this, in steps.
const PRECISION: i128 = 128;

impl Layout<'_> {
    /// Sets the last messages, and turns the variables' `costs` into their beliefs.
    fn settle<T: Number>(&self, messages: &mut [T], costs: &mut [T], scale: T, ceiling: T) {
        let mut marginal = Vec::new();
        for factor in 0..self.graph.factors.len() {
            let last = self.ends_of(factor).end - 1;
            self.min_marginal(last, messages, scale, &mut marginal);
            let ceiling = least(&marginal).lesser(ceiling) + ceiling;
            for (amount, cost) in messages[self.ends[last].message.clone()].iter_mut().zip(&marginal) {
                *amount = T::ZERO - cost.lesser(ceiling);
            }
        }
        for end in &self.ends {
            let beliefs = &mut costs[self.labels_of(end.variable as usize)];
            beliefs
                .iter_mut()
                .zip(&messages[end.message.clone()])
                .for_each(|(belief, &sent)| *belief = *belief - sent);
        }
    }

    /// Turns the beliefs into what each label adds to the bound, with the least that it makes each factor cost.
    fn reduce<T: Number>(&self, messages: &[T], beliefs: &mut [T], scale: T) {
        let mut marginal = Vec::new();
        for variable in 0..self.graph.variables.len() {
            let beliefs = &mut beliefs[self.labels_of(variable)];
            let floor = least(beliefs);
            beliefs.iter_mut().for_each(|belief| *belief = *belief - floor);
            for &index in self.incidence.row(variable as u32) {
                let (end, index) = (&self.ends[index as usize], index as usize);
                let all = self.ends_of(end.factor as usize);
                if index + 1 < all.end && all.len() <= MAX_ARITY {
                    self.min_marginal(index, messages, scale, &mut marginal);
                    for ((belief, &cost), &sent) in
                        beliefs.iter_mut().zip(&marginal).zip(&messages[end.message.clone()])
                    {
                        *belief = *belief + cost + sent;
                    }
                }
            }
        }
    }

    fn sum_of_least<T: Number>(&self, beliefs: &[T]) -> T {
        (0..self.graph.variables.len())
            .fold(T::ZERO, |sum, variable| sum + least(&beliefs[self.labels_of(variable)]))
    }

    /// The value that the float costs count from: each variable's least is taken out of them.
    pub fn offset(&self) -> i128 {
        let floors = self.graph.variables.iter().filter_map(|variable| variable.costs.iter().min());
        self.graph.constant + floors.sum::<i128>()
    }

    /// The messages with their rebates, the beliefs, and roughly what the point adds to the offset.
    pub(super) fn settled(&self, point: &Point) -> (Vec<f64>, Vec<f64>, f64) {
        let (mut messages, mut beliefs) = (point.messages.clone(), self.costs.clone());
        let of_cycles = self.add_rebates(&mut messages, &point.cycles, |multiplier| multiplier);
        self.settle(&mut messages, &mut beliefs, 1.0, self.ceiling);
        let estimate = of_cycles + self.sum_of_least(&beliefs);
        (messages, beliefs, estimate)
    }

    /// Roughly what a point adds to the [offset](Self::offset).
    pub fn estimate(&self, point: &Point) -> f64 {
        self.settled(point).2
    }

    /// Roughly what each label adds to that.
    pub fn reduced_costs(&self, point: &Point) -> Vec<f64> {
        let (messages, mut beliefs, _) = self.settled(point);
        self.reduce(&messages, &mut beliefs, 1.0);
        beliefs
    }
}

/// Messages in exact multiples of the inverse of the denominator.
pub(in crate::search) struct Dual<'l> {
    layout: &'l Layout<'l>,
    denominator: i128,
    messages: Vec<i128>,
    cycles: Vec<(i128, Vec<(u32, bool)>)>,
    /// In that unit too: the bound, and what each label adds to it.
    total: i128,
    reduced_costs: Vec<i128>,
}

impl<'l> Dual<'l> {
    pub fn new(layout: &'l Layout<'l>, point: &Point) -> Self {
        let (graph, proposed) = (&layout.graph, &point.messages);
        let wanted =
            (PRECISION * layout.ends.len() as i128 / graph.step).min(MAX_MAGNITUDE / graph.magnitude);
        let denominator = 1 << wanted.max(1).ilog2();
        let (scale, largest) = (rough(denominator), rough(16 * MAX_MAGNITUDE));
        let exact = |amount: f64| match amount * scale + 0.5 {
            small @ ..1e18 => i128::from(small as i64).max(0),
            large => large.min(largest) as i128,
        };
        let mut messages = Vec::with_capacity(proposed.len());
        for amounts in layout.ends.iter().map(|end| &proposed[end.message.clone()]) {
            // Only differences count, and the zeros that this makes shorten a certificate.
            let floor = least(amounts);
            messages.extend(amounts.iter().map(|amount| exact(amount - floor)));
        }
        let of_cycles = layout.add_rebates(&mut messages, &point.cycles, exact);
        let by_term = |&(factor, differ): &(u32, bool)| (graph.factors[factor as usize].id, differ);
        let cycles = point
            .cycles
            .iter()
            .map(|cycle| (exact(cycle.multiplier), cycle.marks.iter().map(by_term).collect()));
        let cycles = cycles.filter(|cycle| cycle.0 > 0).collect();
        let costs = graph.variables.iter().flat_map(|variable| variable.costs.iter());
        let mut reduced_costs = Vec::from_iter(costs.map(|cost| cost.times(denominator)));
        layout.settle(&mut messages, &mut reduced_costs, denominator, FORBIDDEN);
        let total = graph.constant.times(denominator) + of_cycles + layout.sum_of_least(&reduced_costs);
        layout.reduce(&messages, &mut reduced_costs, denominator);
        Self { layout, denominator, messages, cycles, total, reduced_costs }
    }

    /// Rounded up to a value that a labeling can have.
    fn rounded(&self, total: i128) -> i128 {
        let graph = &self.layout.graph;
        let bound = num_integer::div_ceil(total, self.denominator * graph.step) * graph.step;
        if bound < graph.magnitude { bound } else { FORBIDDEN }
    }

    pub fn reduced_costs(&self, variable: usize) -> &[i128] {
        &self.reduced_costs[self.layout.labels_of(variable)]
    }

    /// Every variable takes some label, so the least that it must add counts too.
    pub fn bound(&self) -> i128 {
        let variables = 0..self.layout.graph.variables.len();
        self.rounded(
            self.total + variables.map(|variable| least(self.reduced_costs(variable))).max().unwrap_or(0),
        )
    }

    /// For each variable, its labels with a bound below the cutoff, unless that is all. Then a bound for the rest.
    pub fn promising(&self, cutoff: i128) -> (Vec<Option<Vec<Label>>>, i128) {
        let (step, mut least_dropped) = (self.layout.graph.step, None);
        let most = (cutoff - step) * self.denominator - self.total;
        let kept = self.layout.graph.variables.iter().enumerate().map(|(index, variable)| {
            let costs = self.reduced_costs(index);
            let dropped = costs.iter().copied().filter(|&cost| cost > most).min()?;
            least_dropped = Some(dropped.min(least_dropped.unwrap_or(dropped)));
            Some(
                variable
                    .labels
                    .iter()
                    .zip(costs)
                    .filter(|label| *label.1 <= most)
                    .map(|label| *label.0)
                    .collect(),
            )
        });
        (kept.collect(), least_dropped.map_or(FORBIDDEN, |cost| self.rounded(self.total + cost)))
    }

    /// For each variable, how much of the gap between a labeling and the bound lies in it and in its factors.
    pub fn discontent(&self, labels: &[Label]) -> Result<Vec<f64>> {
        let Layout { graph, ends, .. } = self.layout;
        let place =
            |variable: usize| graph.variables[variable].labels.partition_point(|&at| at < labels[variable]);
        let own = |variable: usize| rough(self.reduced_costs(variable)[place(variable)]);
        let mut scores = Vec::from_iter((0..labels.len()).map(own));
        for (index, factor) in graph.factors.iter().enumerate() {
            let sent = ends[self.layout.ends_of(index)].iter();
            let sent: i128 =
                sent.map(|end| self.messages[end.message.start + place(end.variable as usize)]).sum();
            let value =
                graph.factor_value(factor, |end| labels[end as usize])?.times(self.denominator) + sent;
            let differ = (place(factor.scope[0] as usize) != place(factor.scope[1] as usize)).into();
            let rebate = self
                .messages
                .get(self.layout.message_count() + 2 * index..)
                .and_then(|both| both.get::<usize>(differ));
            let value = value - rebate.unwrap_or(&0);
            factor.scope.iter().for_each(|&end| scores[end as usize] += rough(value));
        }
        Ok(scores)
    }

    pub fn written(&self, kept: &[Option<Vec<Label>>]) -> tree::Dual {
        let Layout { graph, ends, .. } = self.layout;
        let given = ends.chunk_by(|a, b| a.factor == b.factor).flat_map(|ends| &ends[..ends.len() - 1]);
        let messages = given.filter_map(|end| {
            let amounts = &self.messages[end.message.clone()];
            let (term, variable) =
                (graph.factors[end.factor as usize].id, graph.variables[end.variable as usize].id);
            amounts.iter().any(|&amount| amount != 0).then(|| (term, variable, amounts.to_vec()))
        });
        let keep = graph
            .variables
            .iter()
            .zip(kept)
            .filter_map(|(variable, kept)| Some((variable.id, kept.clone()?)));
        tree::Dual {
            denominator: self.denominator,
            messages: messages.collect(),
            cycles: self.cycles.clone(),
            keep: keep.collect(),
        }
    }
}
