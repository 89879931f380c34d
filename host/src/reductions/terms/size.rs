//! An estimate of the largest value in a solve. It only words advice on rounding: every sum is checked.

use lconvex_sdk::{Cost, Result, Vertex};

use super::statement::Statement;
use crate::objective::{Function, Penalty, Term};

impl Statement<'_> {
    /// In the objective's own unit.
    pub(in crate::reductions) fn size(&self, start: Vec<Option<Vertex>>) -> Result<f64> {
        let (objective, reach) = (&self.objective, reach(self, start)?);
        let peaks =
            objective.penalties().iter().map(|penalty| peak(penalty, reach)).collect::<Result<Vec<_>>>()?;
        let terms = objective.terms().map(|term| match objective.term(term) {
            Term::Table(table) => Ok(largest(table.rows.values().chain([&table.default]))),
            _ if objective.is_varied() => peak(&*objective.own_penalty(term)?, reach),
            _ => Ok(peaks[objective.penalty_id(term) as usize]),
        });
        Ok(1.0 + largest([&objective.constant()]) + terms.sum::<Result<f64>>()?)
    }
}

/// How far apart two variables can get: the vertices that the input names, and then every offset.
fn reach(statement: &Statement, start: Vec<Option<Vertex>>) -> Result<i128> {
    let Statement { objective, domain, by_length, .. } = statement;
    let (mut vertices, mut offsets) = (Vec::from_iter(start.into_iter().flatten()), 0_i128);
    for term in objective.terms() {
        match objective.term(term) {
            Term::Anchor { vertex, .. } => vertices.push(vertex),
            Term::Table(table) => vertices.extend(table.rows.keys().flatten()),
            Term::Link { .. } => {
                let Penalty { offset, stretch, .. } = *objective.penalty_of(term);
                offsets = offsets.saturating_add(offset.saturating_abs() / stretch.max(1));
            }
        }
    }
    vertices.sort_unstable();
    vertices.dedup();
    let mut radius = 1;
    for &vertex in &vertices {
        let far = if *by_length {
            domain.length(vertices[0], vertex)
        } else {
            domain.distance(vertices[0], vertex)
        };
        radius = far?.max(radius);
    }
    Ok(offsets.saturating_add(radius.saturating_mul(2)))
}

/// The size of a penalty's largest finite value within `reach`.
fn peak(penalty: &Penalty, reach: i128) -> Result<f64> {
    let listed = if let Function::Values(values) = &penalty.function { largest(values.iter()) } else { 0.0 };
    Ok(largest(&[penalty.at(reach)?, penalty.at(-reach)?]).max(listed * penalty.weight as f64))
}

fn largest<'a>(costs: impl IntoIterator<Item = &'a Cost>) -> f64 {
    costs.into_iter().filter_map(|cost| cost.finite()).map(i128::unsigned_abs).max().unwrap_or(0) as f64
}
