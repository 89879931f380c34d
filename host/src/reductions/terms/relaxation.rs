//! The function that measures by how much a point misses the hard limits. It is 0 exactly where it keeps them.
//!
//! Where the domain guarantees it to be convex, a limit on a distance becomes the excess over it. Any other
//! hard term gets copies of its variables, which start where it is finite and are tied to the originals by
//! their distance: that is L-convex on every domain.

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Convexity, Cost, Measure, Result, Side, TermId, Variable, Vertex};
use rustc_hash::FxHashSet;

use super::start;
use super::statement::Statement;
use crate::objective::{Function, Objective, Penalty, TableTerm, Term};

pub(super) enum Relaxation {
    /// The function, and a point where it is finite. Its variables are the originals, then the copies.
    Stated(Box<Objective>, Vec<Vertex>),
    /// This table is infinite at every point.
    InfiniteTable(TermId),
    InfiniteConstant,
}

impl Relaxation {
    /// The originals stay at `point`.
    pub fn of(statement: &Statement, point: Vec<Vertex>) -> Result<Self> {
        if !statement.objective.constant().is_finite() {
            return Ok(Self::InfiniteConstant);
        }
        let mut builder = Builder { point, ..Builder::default() };
        for term in statement.objective.terms() {
            if !builder.add(statement, term)? {
                return Ok(Self::InfiniteTable(term));
            }
        }
        Ok(builder.finish(statement.domain.properties().measure("difference").unwrap_or(Measure::DISTANCE)))
    }
}

/// The terms, kept until the number of variables is known.
#[derive(Default)]
struct Builder {
    point: Vec<Vertex>,
    /// Each copy's original.
    originals: Vec<Variable>,
    anchors: Vec<(Variable, Vertex, Penalty)>,
    links: Vec<([Variable; 2], Penalty)>,
    tables: Vec<TableTerm>,
}

impl Builder {
    /// Returns false if the term is infinite everywhere.
    fn add(&mut self, statement: &Statement, term: TermId) -> Result<bool> {
        let (objective, properties) = (&statement.objective, statement.domain.properties());
        let relaxed = |class: Convexity| {
            let penalty = objective.penalty_of(term);
            // In whole edges, unless an offset puts the limits between them.
            let unit = if penalty.offset == 0 { penalty.stretch.max(1) } else { 1 };
            let limit = penalty.function.last_finite()? / unit;
            let needs_copies = class == Convexity::Linear && limit > 0;
            let function = if needs_copies { Function::Within(limit) } else { Function::Hinge(limit) };
            Some((Penalty { function, weight: 1, stretch: penalty.stretch / unit, ..*penalty }, needs_copies))
        };
        match objective.term(term) {
            Term::Anchor { variable, vertex, .. } => {
                if let Some((penalty, needs_copies)) = relaxed(properties.anchors) {
                    let variable = if needs_copies { self.copy(variable, vertex) } else { variable };
                    self.anchors.push((variable, vertex, penalty));
                }
            }
            Term::Link { pair, .. } => {
                if let Some((penalty, needs_copies)) = relaxed(properties.links) {
                    let meeting = self.point[pair[0] as usize];
                    let pair =
                        if needs_copies { pair.map(|variable| self.copy(variable, meeting)) } else { pair };
                    self.links.push((pair, penalty));
                }
            }
            Term::Table(table) if table.is_hard() => {
                let here: Vec<Vertex> =
                    table.scope.iter().map(|&variable| self.point[variable as usize]).collect();
                let Some(vertices) = finite_point(&statement.domain, table, here)? else { return Ok(false) };
                let allowed = |value: Cost| if value.is_finite() { Cost::ZERO } else { value };
                let scope = table
                    .scope
                    .iter()
                    .zip(vertices)
                    .map(|(&variable, vertex)| self.copy(variable, vertex))
                    .collect();
                let rows =
                    table.rows.iter().map(|(vertices, &value)| (vertices.clone(), allowed(value))).collect();
                self.tables.push(TableTerm { scope, rows, default: allowed(table.default) });
            }
            Term::Table(_) => {}
        }
        Ok(true)
    }

    fn copy(&mut self, original: Variable, vertex: Vertex) -> Variable {
        self.originals.push(original);
        self.point.push(vertex);
        self.point.len() as Variable - 1
    }

    fn finish(self, measure: Measure) -> Relaxation {
        let mut objective = Objective::new(self.point.len());
        let tie = objective.add_penalty(Penalty { measure, ..Penalty::new(Function::Linear, 1) });
        let first_copy = (self.point.len() - self.originals.len()) as Variable;
        for (copy, original) in (first_copy..).zip(self.originals) {
            objective.add_link([original, copy], tie);
        }
        for (variable, vertex, penalty) in self.anchors {
            let penalty = objective.add_penalty(penalty);
            objective.add_anchor(variable, vertex, penalty);
        }
        for (pair, penalty) in self.links {
            let penalty = objective.add_penalty(penalty);
            objective.add_link(pair, penalty);
        }
        self.tables.into_iter().for_each(|table| objective.add_table(table));
        Relaxation::Stated(Box::new(objective), self.point)
    }
}

/// Vertices at which a table is finite: `here`, or a row, or with a finite default some that are no row.
fn finite_point(domain: &DomainHandle, table: &TableTerm, here: Vec<Vertex>) -> Result<Option<Vec<Vertex>>> {
    if table.value(&here).is_finite() {
        return Ok(Some(here));
    }
    if let Some(row) = start::best_row(table) {
        return Ok(Some(row.clone()));
    }
    if !table.default.is_finite() {
        return Ok(None);
    }
    // Only rows are infinite, so this search ends within one more point than there are rows.
    let (mut pending, mut seen) = (vec![here], FxHashSet::default());
    while let Some(vertices) = pending.pop() {
        if table.value(&vertices).is_finite() {
            return Ok(Some(vertices));
        }
        for (index, &vertex) in vertices.iter().enumerate() {
            for side in Side::BOTH {
                for neighbour in domain.neighbourhood(vertex, side)? {
                    let mut next = vertices.clone();
                    next[index] = neighbour;
                    pending.extend(seen.insert(next.clone()).then_some(next));
                }
            }
        }
    }
    Ok(None)
}
