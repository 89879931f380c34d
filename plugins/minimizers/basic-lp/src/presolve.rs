//! From a local problem to independent parts with explicit tables.
//!
//! Terms with one movable variable are summed into that variable's own costs. Labels that no minimizer
//! needs are dropped, then variables that can only stay, and what remains falls into connected parts.
//! The least value stays as it is, and the time is linear in the size of the tables.

use lconvex_sdk::{Control, Cost, Error, LocalProblem, Piece, Result, Shape, TermId, Variable};

use crate::dominance::Labels;
use crate::dual::{INFINITE, Precision};
use crate::graph::FactorGraph;

/// The most labels and table entries in one local problem: about a gigabyte of working memory.
const MAX_COSTS: u64 = 1 << 25;

/// The most before dominated labels are dropped, which reads them all but keeps none.
const MAX_COSTS_READ: u64 = 1 << 28;

/// A connected part of a local problem.
#[derive(Debug)]
pub struct Part {
    pub graph: FactorGraph,
    /// In units of one over the denominator.
    pub costs: Vec<i128>,
    /// The local problem's number for each variable.
    pub variables: Vec<Variable>,
    /// The local problem's number for each factor, in ascending order.
    pub terms: Vec<TermId>,
}

/// A local problem, taken apart.
#[derive(Debug)]
pub struct Presolved {
    pub labels: Labels,
    pub parts: Vec<Part>,
}

impl Presolved {
    pub fn new(problem: &LocalProblem, precision: Precision, control: &Control) -> Result<Self> {
        let label_count: u64 = problem.shapes().iter().map(|shape| u64::from(shape.label_count())).sum();
        check_size(label_count, MAX_COSTS)?;
        let (own_costs, shared_terms) = gather_unary_terms(problem, control)?;
        let cost_count = |labels: &Labels| {
            let sizes = shared_terms.iter().map(|&term| table_size(problem, term, labels));
            sizes.fold(label_count, u64::saturating_add)
        };
        let mut labels = Labels::allowed(&own_costs)?;
        check_size(cost_count(&labels), MAX_COSTS_READ)?;
        labels.drop_dominated(problem, &own_costs, &shared_terms, control)?;
        check_size(cost_count(&labels), MAX_COSTS)?;

        let mut this = Self { labels, parts: Vec::new() };
        let positions = this.split_into_parts(problem, &shared_terms, &own_costs, precision);
        let mut scope = Vec::new();
        let mut picks = vec![0; problem.variable_count()];
        for term in shared_terms {
            control.check()?;
            let mut free = problem.scope(term).iter().filter_map(|&v| positions[v as usize]).peekable();
            let Some(&(part, _)) = free.peek() else { continue };
            scope.clear();
            scope.extend(free.map(|(_, variable)| variable));
            let part = &mut this.parts[part];
            part.graph.add_factor(&scope);
            part.terms.push(term);
            write_table(problem, term, &this.labels, &mut picks, |cost| {
                part.costs.push(precision.scale(cost))
            })?;
        }
        Ok(this)
    }

    /// Opens the parts, and returns the part of each variable that has a choice and its number there.
    fn split_into_parts(
        &mut self,
        problem: &LocalProblem,
        shared_terms: &[TermId],
        own_costs: &[Vec<Cost>],
        precision: Precision,
    ) -> Vec<Option<(usize, usize)>> {
        let is_free = |variable: &usize| self.labels.kept(*variable as Variable).len() > 1;
        let mut groups = petgraph::unionfind::UnionFind::new(problem.variable_count());
        for &term in shared_terms {
            let free = problem.scope(term).iter().map(|&variable| variable as usize).filter(is_free);
            for (u, v) in free.clone().zip(free.skip(1)) {
                groups.union(u, v);
            }
        }
        let mut part_of_group = vec![None; problem.variable_count()];
        let mut positions = vec![None; problem.variable_count()];
        for variable in (0..problem.variable_count()).filter(is_free) {
            let index = *part_of_group[groups.find_mut(variable)].get_or_insert_with(|| {
                let graph = FactorGraph::new();
                self.parts.push(Part { graph, costs: vec![], variables: vec![], terms: vec![] });
                self.parts.len() - 1
            });
            let (part, kept) = (&mut self.parts[index], self.labels.kept(variable as Variable));
            let ranks = ranks(problem, problem.shapes()[variable]);
            let number = part.graph.add_variable(kept.iter().map(|&label| ranks[label as usize]));
            part.costs.extend(kept.iter().map(|&label| precision.scale(own_costs[variable][label as usize])));
            part.variables.push(variable as Variable);
            positions[variable] = Some((index, number));
        }
        positions
    }
}

impl Part {
    /// The exact cost of an assignment, unless it is forbidden.
    pub fn value(&self, labels: &[usize]) -> Option<i128> {
        let mut costs = self.graph.cost_indices(labels).map(|index| self.costs[index]);
        costs.try_fold(0, |sum, cost| (cost != INFINITE).then(|| sum + cost))
    }
}

/// The variables of a term that have more than one label.
pub fn movable(problem: &LocalProblem, term: TermId) -> impl Iterator<Item = Variable> {
    problem.scope(term).iter().copied().filter(|&v| problem.shapes()[v as usize].label_count() > 1)
}

/// The number of a term's values over the kept labels.
fn table_size(problem: &LocalProblem, term: TermId, labels: &Labels) -> u64 {
    problem.scope(term).iter().map(|&v| labels.kept(v).len() as u64).fold(1, u64::saturating_mul)
}

fn check_size(costs: u64, limit: u64) -> Result<()> {
    if costs <= limit {
        return Ok(());
    }
    Err(Error::declined(format_args!("the step's tables have {costs} entries, and the limit is {limit}")))
}

/// Each variable's own costs, and the terms that have several movable variables.
fn gather_unary_terms(problem: &LocalProblem, control: &Control) -> Result<(Vec<Vec<Cost>>, Vec<TermId>)> {
    let zeros = |shape: &Shape| vec![Cost::ZERO; shape.label_count() as usize];
    let mut own_costs: Vec<_> = problem.shapes().iter().map(zeros).collect();
    let mut shared_terms = Vec::new();
    for term in (0..problem.term_count()).filter(|&term| problem.piece(term) != Piece::Flat) {
        control.check()?;
        let mut movable = movable(problem, term);
        match (movable.next(), movable.next()) {
            (None, _) => {}
            (Some(variable), None) => {
                for (label, sum) in (0..).zip(&mut own_costs[variable as usize]) {
                    *sum = sum.plus(problem.value(term, |v| if v == variable { label } else { 0 })?)?;
                }
            }
            _ => shared_terms.push(term),
        }
    }
    Ok((own_costs, shared_terms))
}

/// Lists a term's values over the kept labels. `picks` is scratch space, all zero before and after.
fn write_table(
    problem: &LocalProblem,
    term: TermId,
    labels: &Labels,
    picks: &mut [usize],
    mut push: impl FnMut(Cost),
) -> Result<()> {
    let scope = problem.scope(term);
    if let Piece::Table { values, .. } = problem.piece(term)
        && values.len() as u64 == table_size(problem, term, labels)
    {
        values.iter().copied().for_each(push);
        return Ok(());
    }
    loop {
        push(problem.value(term, |v| labels.kept(v)[picks[v as usize]])?);
        let advanced = scope.iter().rev().any(|&v| {
            let pick = &mut picks[v as usize];
            *pick = (*pick + 1) % labels.kept(v).len();
            *pick != 0
        });
        if !advanced {
            return Ok(());
        }
    }
}

/// The height of each label above label 0.
fn ranks(problem: &LocalProblem, shape: Shape) -> Vec<u32> {
    let labels = 0..shape.label_count();
    match shape {
        Shape::Star { .. } => labels.map(|label| label.min(1)).collect(),
        Shape::Twisted { second, .. } => {
            // A move in both trees ends on a square, which lies between the corners.
            let rank = |label: u32| match [label / (second + 1), label % (second + 1)] {
                [0, 0] => 0,
                [0, _] | [_, 0] => 2,
                _ => 1,
            };
            labels.map(rank).collect()
        }
        Shape::General { labels: count, order } => {
            let mut ranks: Vec<u32> = labels.map(|label| label.min(1)).collect();
            for _ in 0..count {
                let mut raised = false;
                for &[lower, upper] in problem.covers(order) {
                    if ranks[upper as usize] <= ranks[lower as usize] {
                        (ranks[upper as usize], raised) = (ranks[lower as usize] + 1, true);
                    }
                }
                if !raised {
                    break;
                }
            }
            ranks
        }
    }
}

#[cfg(test)]
mod tests {
    use lconvex_sdk::order::Semilattice;

    use super::*;

    #[test]
    fn ranks_are_those_of_the_semilattice() -> Result<()> {
        for shape in [Shape::Star { rays: 3 }, Shape::Twisted { first: 3, second: 2 }] {
            let order = Semilattice::of_shape(shape)?;
            let expected: Vec<u32> = (0..shape.label_count()).map(|label| order.rank(label)).collect();
            assert_eq!(ranks(&LocalProblem::new(0), shape), expected);
        }
        Ok(())
    }
}
