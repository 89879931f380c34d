//! From residual costs and LP weights to assignments. These are heuristics: the caller evaluates exactly.
//!
//! Ties go to the lowest label in the variable's order. The minimizers of a submodular function are closed
//! under meets, and so are the supports of the optimal solutions of its LP; hence the lowest labels fit
//! together, and they make the minimizer that moves the fewest variables.
//!
//! Complexity: the greedy rounding reads a table once for each of its variables. Arc consistency reads a
//! factor's cheap entries again whenever one of its variables loses a label.

use lconvex_sdk::{Control, Result};

use crate::graph::{FactorGraph, lesser};

/// Labels the variables in turn, each as cheaply as those before it allow.
pub fn greedy(graph: &FactorGraph, costs: &[f64]) -> Vec<usize> {
    let mut labels: Vec<usize> = Vec::with_capacity(graph.variable_count());
    let (mut totals, mut least) = (Vec::new(), Vec::new());
    for variable in 0..graph.variable_count() {
        totals.clear();
        totals.extend_from_slice(&costs[graph.labels(variable)]);
        for end in graph.incident(variable) {
            let factor = &graph.factors()[end.factor];
            let (ends, table) = (graph.ends(factor), &costs[factor.table.clone()]);
            let decided = ends.iter().filter(|other| other.variable < variable);
            least.resize(end.count, 0.0);
            match decided.clone().count() {
                0 => end.min_marginals(table, &mut least),
                count if count + 1 == ends.len() => {
                    let base: usize = decided.map(|other| other.stride * labels[other.variable]).sum();
                    for (label, cost) in least.iter_mut().enumerate() {
                        *cost = table[base + label * end.stride];
                    }
                }
                _ => {
                    least.fill(f64::INFINITY);
                    for (entry, &cost) in table.iter().enumerate() {
                        if decided.clone().all(|other| other.label_at(entry) == labels[other.variable]) {
                            least[end.label_at(entry)] = lesser(least[end.label_at(entry)], cost);
                        }
                    }
                }
            }
            totals.iter_mut().zip(&least).for_each(|(total, cost)| *total += cost);
        }
        let key = |label: usize| totals[label] + 1e-9 * f64::from(graph.ranks(variable)[label]);
        labels.push((0..totals.len()).min_by(|&a, &b| key(a).total_cmp(&key(b))).unwrap_or(0));
    }
    labels
}

/// Gives each variable its lowest label of more than `threshold` weight, or else its label in `others`.
pub fn lowest_supported(
    graph: &FactorGraph,
    weights: &[f64],
    threshold: f64,
    others: &[usize],
) -> Vec<usize> {
    let choose = |(variable, &other): (usize, &usize)| {
        let (weights, ranks) = (&weights[graph.labels(variable)], graph.ranks(variable));
        let supported = (0..ranks.len()).filter(|&label| weights[label] > threshold);
        supported
            .min_by(|&a, &b| ranks[a].cmp(&ranks[b]).then(weights[b].total_cmp(&weights[a])))
            .unwrap_or(other)
    };
    others.iter().enumerate().map(choose).collect()
}

/// The constraint problem "pay no residual cost above a threshold", kept arc consistent.
pub struct TightSet<'a> {
    graph: &'a FactorGraph,
    /// The cheap entries of each factor, each as the run of its labels' indices.
    tuples: Vec<usize>,
    first_tuple: Vec<usize>,
    alive: Vec<bool>,
    supported: Vec<bool>,
    removed: Vec<usize>,
    queue: Vec<usize>,
    queued: Vec<bool>,
}

impl<'a> TightSet<'a> {
    /// `None` if arc consistency shows that there is no such assignment.
    pub fn new(graph: &'a FactorGraph, costs: &[f64], threshold: f64) -> Option<Self> {
        let (mut tuples, mut first_tuple) = (Vec::new(), vec![0]);
        for factor in graph.factors() {
            for (entry, _) in costs[factor.table.clone()].iter().enumerate().filter(|(_, c)| **c <= threshold)
            {
                let ends = graph.ends(factor).iter();
                tuples.extend(ends.map(|end| graph.labels(end.variable).start + end.label_at(entry)));
            }
            first_tuple.push(tuples.len());
        }
        let mut set = Self {
            graph,
            tuples,
            first_tuple,
            alive: costs[..graph.label_count()].iter().map(|&cost| cost <= threshold).collect(),
            supported: vec![false; graph.label_count()],
            removed: Vec::new(),
            queue: (0..graph.factors().len()).collect(),
            queued: vec![true; graph.factors().len()],
        };
        set.propagate().then_some(set)
    }

    /// The labels that a variable has left.
    pub fn choices(&self, variable: usize) -> impl Iterator<Item = usize> {
        let alive = &self.alive[self.graph.labels(variable)];
        (0..alive.len()).filter(|&label| alive[label])
    }

    /// Fixes the variables in turn, each to its lowest label that keeps arc consistency.
    pub fn decimate(mut self, control: &Control) -> Result<Option<Vec<usize>>> {
        let mut labels = Vec::with_capacity(self.graph.variable_count());
        while labels.len() < self.graph.variable_count() {
            control.check()?;
            let variable = labels.len();
            let Some(label) = self.choices(variable).min_by_key(|&label| self.graph.ranks(variable)[label])
            else {
                return Ok(None);
            };
            let indices = self.graph.labels(variable);
            let chosen = indices.start + label;
            self.removed.clear();
            indices.filter(|&index| index != chosen).for_each(|index| self.remove(variable, index));
            if self.propagate() {
                labels.push(label);
                continue;
            }
            self.removed.iter().for_each(|&index| self.alive[index] = true);
            self.remove(variable, chosen);
            if !self.propagate() {
                return Ok(None);
            }
        }
        Ok(Some(labels))
    }

    fn remove(&mut self, variable: usize, index: usize) {
        if std::mem::take(&mut self.alive[index]) {
            self.removed.push(index);
            for end in self.graph.incident(variable) {
                if !std::mem::replace(&mut self.queued[end.factor], true) {
                    self.queue.push(end.factor);
                }
            }
        }
    }

    /// Removes labels that some factor cannot match. False if a factor runs out of entries.
    fn propagate(&mut self) -> bool {
        while let Some(&factor) = self.queue.last() {
            let (ends, position) = (self.graph.ends(&self.graph.factors()[factor]), self.queue.len() - 1);
            let tuples = &self.tuples[self.first_tuple[factor]..self.first_tuple[factor + 1]];
            let mut satisfiable = false;
            for tuple in tuples.chunks_exact(ends.len()).filter(|tuple| tuple.iter().all(|&p| self.alive[p]))
            {
                tuple.iter().for_each(|&index| self.supported[index] = true);
                satisfiable = true;
            }
            if !satisfiable {
                self.queue.drain(..).for_each(|factor| self.queued[factor] = false);
                return false;
            }
            for end in ends {
                for index in self.graph.labels(end.variable) {
                    if !std::mem::take(&mut self.supported[index]) {
                        self.remove(end.variable, index);
                    }
                }
            }
            // The factor stayed in the queue so that its own removals would not put it back.
            self.queued[self.queue.swap_remove(position)] = false;
        }
        true
    }
}
