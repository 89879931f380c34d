//! A start for a labeling, and an estimate of how far off it is.

use std::collections::VecDeque;

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Result, Variable, Vertex};

use super::statement::Statement;
use crate::objective::{Incidence, Objective, TableTerm, Term};

/// A variable that the user gave no start takes the best row of a table, or else its heaviest anchor, or
/// else the vertex of the nearest variable that has one.
pub(in crate::reductions) fn complete(
    statement: &Statement,
    given: &[Option<Vertex>],
) -> Result<Vec<Vertex>> {
    let (objective, mut start) = (&statement.objective, given.to_vec());
    for table in objective.tables() {
        for (&variable, &vertex) in table.scope.iter().zip(best_row(table).into_iter().flatten()) {
            start[variable as usize].get_or_insert(vertex);
        }
    }
    let mut heaviest: Vec<Option<(i128, Vertex)>> = vec![None; start.len()];
    for term in objective.terms() {
        if let Term::Anchor { variable, vertex, .. } = objective.term(term) {
            let best = &mut heaviest[variable as usize];
            *best = (*best).max(Some((objective.penalty_of(term).weight, vertex)));
        }
    }
    start
        .iter_mut()
        .zip(heaviest)
        .for_each(|(start, anchor)| *start = start.or(anchor.map(|anchor| anchor.1)));
    if start.contains(&None) {
        let incidence = Incidence::of(objective);
        let mut queue: VecDeque<Variable> =
            (0..).zip(&start).filter(|(_, start)| start.is_some()).map(|(v, _)| v).collect();
        while let Some(variable) = queue.pop_front() {
            for &other in incidence.terms(variable).iter().flat_map(|&term| objective.scope(term)) {
                if start[other as usize].is_none() {
                    start[other as usize] = start[variable as usize];
                    queue.push_back(other);
                }
            }
        }
    }
    let origin = statement.domain.origin()?;
    Ok(start.into_iter().map(|vertex| vertex.unwrap_or(origin)).collect())
}

/// The vertices of a table's least finite row.
pub(super) fn best_row(table: &TableTerm) -> Option<&Vec<Vertex>> {
    table
        .rows
        .iter()
        .filter(|(_, value)| value.is_finite())
        .min_by_key(|&(vertices, value)| (value, vertices))
        .map(|row| row.0)
}

/// The stride to start scaling at: a quarter of the furthest that a term is from where it wants to be.
pub(in crate::reductions) fn spread(
    objective: &Objective,
    domain: &DomainHandle,
    start: &[Vertex],
) -> Result<i128> {
    let (slots, mut values, mut furthest) = (objective.slots(start.to_vec()), Vec::new(), 0);
    objective.in_batches(objective.terms(), |batch| {
        domain.measure(batch.measure, &slots, batch.pairs, &mut values)?;
        for (&term, value) in batch.terms.iter().zip(&values) {
            let penalty = objective.penalty_of(term);
            let target = if penalty.offset == 0 { 0 } else { penalty.offset / penalty.stretch.max(1) };
            furthest = furthest.max(value.0.saturating_sub(target).saturating_abs());
        }
        Ok(true)
    })?;
    Ok(furthest / 4)
}
