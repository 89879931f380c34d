//! Block-coordinate ascent on the dual of the basic LP.
//!
//! Sweeps the variables forwards and backwards. Each draws in the min-marginals of the factors behind it
//! and shares its costs among the factors ahead. The bound never falls, a sweep reads each table of two
//! variables once, and the ascent may stall short of the LP's optimum.
//!
//! Kolmogorov, "A new look at reweighted message passing", 2015.

use lconvex_sdk::{Control, Result};

use crate::graph::{End, FactorGraph, least_of, lesser};

/// The messages after `sweeps` sweeps in each direction, starting from none.
pub fn pass_messages(
    graph: &FactorGraph,
    costs: &[f64],
    sweeps: usize,
    control: &Control,
) -> Result<Vec<f64>> {
    let mut passer =
        Passer { graph, costs, messages: vec![0.0; graph.message_count()], belief: vec![], table: vec![] };
    let sides: Vec<Sides> = (0..graph.variable_count()).map(|variable| Sides::of(graph, variable)).collect();
    for _ in 0..sweeps {
        for (variable, Sides { earlier, later }) in sides.iter().enumerate() {
            control.check()?;
            passer.update(variable, earlier, later);
        }
        for (variable, Sides { earlier, later }) in sides.iter().enumerate().rev() {
            control.check()?;
            passer.update(variable, later, earlier);
        }
    }
    Ok(passer.messages)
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

struct Passer<'a> {
    graph: &'a FactorGraph,
    costs: &'a [f64],
    messages: Vec<f64>,
    belief: Vec<f64>,
    table: Vec<f64>,
}

impl Passer<'_> {
    fn update(&mut self, variable: usize, behind: &[End], ahead: &[End]) {
        behind.iter().for_each(|end| self.draw(end));
        if ahead.is_empty() {
            return;
        }
        let (belief, incident) = (&mut self.belief, self.graph.incident(variable));
        belief.clear();
        belief.extend_from_slice(&self.costs[self.graph.labels(variable)]);
        for end in incident {
            belief.iter_mut().zip(&self.messages[end.messages()]).for_each(|(sum, amount)| *sum += amount);
        }
        let (least, share) = (least_of(belief), 1.0 / ahead.len().max(incident.len() - ahead.len()) as f64);
        for end in ahead {
            let sent = self.messages[end.messages()].iter_mut();
            sent.zip(&*belief).for_each(|(amount, cost)| *amount -= share * (cost - least));
        }
    }

    /// Makes the factor send all that it can through `end`.
    fn draw(&mut self, end: &End) {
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
                    to_columns
                        .iter_mut()
                        .zip(row)
                        .for_each(|(least, cost)| *least = lesser(*least, cost - sent));
                }
            }
            return;
        }
        self.table.clear();
        self.table.extend_from_slice(table);
        for other in self.graph.ends(factor).iter().filter(|other| other.variable != end.variable) {
            other.spread(&mut self.table, &self.messages[other.messages()], |cost, sent| *cost -= sent);
        }
        end.min_marginals(&self.table, &mut self.messages[end.messages()]);
    }
}
