//! Finds a point that keeps all hard limits, by a descent on how far they are broken.
//!
//! Where the domain guarantees it to be convex, a limit on a distance becomes the excess over it. Any other
//! hard term gets copies of its variables, which start where it is finite and are tied to the originals by
//! their distance: that is L-convex on every domain. The sum is 0 exactly at the feasible points.

use lconvex_sdk::{Convexity, Cost, Error, Measure, Result, TermId, Variable, Vertex};

use super::start;
use super::statement::proof_for;
use crate::descent::Task;
use crate::objective::{Function, Objective, Penalty, TableTerm, Term};
use crate::problems::{Context, Statement};
use crate::report::{Name, Report, Status, Witness};

/// The most terms that a witness names.
const MAX_NAMED: usize = 20;

/// A feasible point, or the report that there is none.
type Search = std::result::Result<Vec<Vertex>, Report>;

/// The relaxed objective while it is being built. Its variables are the originals, then the copies.
struct Relaxation {
    point: Vec<Vertex>,
    /// Each copy's original.
    originals: Vec<Variable>,
    anchors: Vec<(Variable, Vertex, Penalty)>,
    links: Vec<([Variable; 2], Penalty)>,
    tables: Vec<TableTerm>,
}

/// Searches from `start`, unless that is feasible as it is.
pub(super) fn from(
    context: &mut Context,
    statement: &Statement,
    start: Vec<Vertex>,
    convex: bool,
) -> Result<Search> {
    let Statement { objective, domain, describe, .. } = statement;
    if !objective.has_hard_terms() || objective.value(domain, &start)?.is_finite() {
        return Ok(Ok(start));
    }
    let kind = context.config.kind()?;
    let conflict =
        |reason: String, terms| Report::new(kind, Status::Infeasible(Witness::Conflict { reason, terms }));
    if !objective.constant().is_finite() {
        return Ok(Err(conflict("a term that depends on no variable is infinite".into(), Vec::new())));
    }
    let variables = start.len();
    let (relaxed, start) = match Relaxation::of(statement, start) {
        Ok(relaxed) => relaxed,
        Err(term) => return Ok(Err(conflict("a table has no finite row".into(), vec![describe(term)]))),
    };
    let task = Task {
        spread: start::spread(&relaxed, domain, &start)?,
        convex,
        proof: proof_for(&relaxed, context)?,
        ..Task::new(&relaxed, "feasibility")
    };
    let mut minimum = context.solver.minimize(domain, &task, start)?;
    if minimum.value == 0 {
        minimum.point.truncate(variables);
        return Ok(Ok(minimum.point));
    }
    if !minimum.finished {
        return Err(Error::interrupted());
    }
    if !convex {
        let cause =
            "no feasible point was found, and without convexity that proves nothing; give one as start";
        return Err(context.config.problem()?.invalid("start", cause));
    }
    let (slots, mut broken) = (objective.slots(minimum.point[..variables].to_vec()), Vec::new());
    for term in objective.terms() {
        if broken.len() < MAX_NAMED && !objective.sum(domain, &slots, [term].into_iter())?.is_finite() {
            broken.push(describe(term));
        }
    }
    let miss = minimum.value;
    let reason =
        format!("the hard limits cannot all hold: the best point still misses them by {miss} in all");
    let mut report = conflict(reason, broken);
    if let Some(duals) = statement.named_duals(minimum.duals, &minimum.point)? {
        let names = minimum.point.iter().map(|&vertex| domain.name(vertex).map(Name::from));
        report.certificate.nearest_miss = Some(names.collect::<Result<_>>()?);
        report.certificate.local_duals = Some(duals);
    }
    Ok(Err(report))
}

/// States how far the hard limits are missed. `None` if some term is infinite at every point.
pub(crate) fn relaxed(statement: Statement) -> Result<Option<Statement>> {
    // The start decides only where the copies begin.
    let anywhere = vec![statement.domain.origin()?; statement.objective.variable_count()];
    let relaxation =
        Relaxation::of(&statement, anywhere).ok().filter(|_| statement.objective.constant().is_finite());
    let describe = Box::new(|term| format!("term {term} of the relaxed limits"));
    Ok(relaxation.map(|(objective, _)| Statement {
        objective,
        places: 0,
        by_length: false,
        describe,
        ..statement
    }))
}

impl Relaxation {
    /// The relaxed objective and a point where it is finite, or else a term that is infinite everywhere.
    fn of(
        statement: &Statement,
        point: Vec<Vertex>,
    ) -> std::result::Result<(Objective, Vec<Vertex>), TermId> {
        let (originals, anchors, links, tables) = Default::default();
        let mut relaxation = Self { point, originals, anchors, links, tables };
        match statement.objective.terms().find(|&term| !relaxation.add(statement, term)) {
            Some(term) => Err(term),
            None => Ok(relaxation
                .finish(statement.domain.properties().measure("difference").unwrap_or(Measure::DISTANCE))),
        }
    }

    /// Returns false if the term is infinite everywhere.
    fn add(&mut self, statement: &Statement, term: TermId) -> bool {
        let (objective, properties) = (&statement.objective, statement.domain.properties());
        let relaxed = |class: Convexity| {
            let penalty = objective.penalty_of(term);
            // In whole edges, unless an offset puts the limits between them.
            let unit = if penalty.offset == 0 { penalty.stretch.max(1) } else { 1 };
            let limit = last_finite(&penalty.function)? / unit;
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
                let finite = if table.value(&here).is_finite() {
                    Some(here)
                } else {
                    finite_row(statement, table, here)
                };
                let Some(vertices) = finite else { return false };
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
        true
    }

    fn copy(&mut self, original: Variable, vertex: Vertex) -> Variable {
        self.originals.push(original);
        self.point.push(vertex);
        self.point.len() as Variable - 1
    }

    fn finish(self, measure: Measure) -> (Objective, Vec<Vertex>) {
        let mut objective = Objective::new(self.point.len());
        let tie = objective.add_penalty(Penalty { measure, ..Penalty::new(Function::Linear, 1) });
        let first_copy = (self.point.len() - self.originals.len()) as Variable;
        (first_copy..)
            .zip(self.originals)
            .for_each(|(copy, original)| objective.add_link([original, copy], tie));
        for (variable, vertex, penalty) in self.anchors {
            let penalty = objective.add_penalty(penalty);
            objective.add_anchor(variable, vertex, penalty);
        }
        for (pair, penalty) in self.links {
            let penalty = objective.add_penalty(penalty);
            objective.add_link(pair, penalty);
        }
        self.tables.into_iter().for_each(|table| objective.add_table(table));
        (objective, self.point)
    }
}

/// The argument up to which a hard function is finite.
fn last_finite(function: &Function) -> Option<i128> {
    match function {
        Function::Within(limit) => Some(*limit),
        Function::Values(values) => {
            values.iter().position(|value| !value.is_finite()).map(|first| first as i128 - 1)
        }
        _ => None,
    }
}

/// Vertices at which a table is finite: a row, or with a finite default the nearest that are no row.
fn finite_row(statement: &Statement, table: &TableTerm, here: Vec<Vertex>) -> Option<Vec<Vertex>> {
    if let Some(row) = start::best_row(table) {
        return Some(row.clone());
    }
    // Only rows are infinite, so this search ends within one more point than there are rows.
    let mut found = if table.default.is_finite() { vec![here] } else { Vec::new() };
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some(vertices) = found.pop() {
        if table.value(&vertices).is_finite() {
            return Some(vertices);
        }
        for (place, side) in
            (0..vertices.len()).flat_map(|place| lconvex_sdk::Side::BOTH.map(|side| (place, side)))
        {
            for neighbour in statement.domain.neighbourhood(vertices[place], side).unwrap_or_default() {
                let mut next = vertices.clone();
                next[place] = neighbour;
                found.extend(seen.insert(next.clone()).then_some(next));
            }
        }
    }
    None
}
