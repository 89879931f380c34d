//! Raises the lower bound of the basic LP by block-coordinate ascent on its dual.
//!
//! A pass visits the variables in order, forwards or backwards. Each collects the min-marginals of the
//! factors behind it, and distributes its costs among the factors ahead.
//!
//! Invariant: the bound never falls. The ascent may stall short of the LP's optimum.
//!
//! Complexity: a pass reads each table of two variables once.
//!
//! Source: Kolmogorov, "A new look at reweighted message passing" (2015).

use lconvex_sdk::{Control, Result};

use crate::graph::{End, FactorGraph, least_of, lesser};

/// The messages after `passes` passes in each direction, starting from none.
pub fn pass_messages(
    graph: &FactorGraph,
    costs: &[f64],
    passes: usize,
    control: &Control,
) -> Result<Vec<f64>> {
    let mut ascent =
        Ascent { graph, costs, messages: vec![0.0; graph.message_count()], belief: vec![], table: vec![] };
    let sides: Vec<Sides> = (0..graph.variable_count()).map(|variable| Sides::of(graph, variable)).collect();
    for _ in 0..passes {
        for (variable, Sides { earlier, later }) in sides.iter().enumerate() {
            control.check()?;
            ascent.update(variable, earlier, later);
        }
        for (variable, Sides { earlier, later }) in sides.iter().enumerate().rev() {
            control.check()?;
            ascent.update(variable, later, earlier);
        }
    }
    Ok(ascent.messages)
}

/// A variable's ends, by where their factors have other variables. An end may be on both sides.
struct Sides {
    earlier: Vec<End>,
    later: Vec<End>,
}

impl Sides {
    fn of(graph: &FactorGraph, variable: usize) -> Self {
        let side = |wanted| {
            let reaches = |end: &&End| {
                let ends = graph.ends(&graph.factors()[end.factor]);
                ends.len() == 1 || ends.iter().any(|other| other.variable.cmp(&variable) == wanted)
            };
            graph.incident(variable).iter().filter(reaches).copied().collect()
        };
        Self { earlier: side(std::cmp::Ordering::Less), later: side(std::cmp::Ordering::Greater) }
    }
}

struct Ascent<'a> {
    graph: &'a FactorGraph,
    costs: &'a [f64],
    messages: Vec<f64>,
    belief: Vec<f64>,
    table: Vec<f64>,
}

impl Ascent<'_> {
    fn update(&mut self, variable: usize, behind: &[End], ahead: &[End]) {
        behind.iter().for_each(|end| self.collect(end));
        if ahead.is_empty() {
            return;
        }
        let (belief, incident) = (&mut self.belief, self.graph.incident(variable));
        belief.clear();
        belief.extend_from_slice(&self.costs[self.graph.labels(variable)]);
        for end in incident {
            belief.iter_mut().zip(&self.messages[end.messages()]).for_each(|(sum, amount)| *sum += amount);
        }
        let (least, weight) = (least_of(belief), 1.0 / ahead.len().max(incident.len() - ahead.len()) as f64);
        for end in ahead {
            let sent = self.messages[end.messages()].iter_mut();
            sent.zip(&*belief).for_each(|(amount, cost)| *amount -= weight * (cost - least));
        }
    }

    /// Makes the factor send all that it can through `end`.
    fn collect(&mut self, end: &End) {
        let factor = &self.graph.factors()[end.factor];
        let table = &self.costs[factor.table.clone()];
        if let [first, second] = self.graph.ends(factor) {
            let (to_rows, to_columns) = self.messages[self.graph.messages(factor)].split_at_mut(first.count);
            let rows = table.chunks_exact(second.count);
            if end.variable == first.variable {
                for (least, row) in to_rows.iter_mut().zip(rows) {
                    let rest = row.iter().zip(&*to_columns).map(|(cost, sent)| cost - sent);
                    *least = rest.fold(f64::INFINITY, lesser);
                }
            } else {
                to_columns.fill(f64::INFINITY);
                for (sent, row) in to_rows.iter().zip(rows) {
                    for (least, cost) in to_columns.iter_mut().zip(row) {
                        *least = lesser(*least, cost - sent);
                    }
                }
            }
            return;
        }
        self.table.clear();
        self.table.extend_from_slice(table);
        for other in self.graph.ends(factor).iter().filter(|other| other.variable != end.variable) {
            other.broadcast(&mut self.table, &self.messages[other.messages()], |cost, sent| *cost -= sent);
        }
        end.min_marginals(&self.table, &mut self.messages[end.messages()]);
    }
}
