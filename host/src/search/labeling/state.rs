//! A labeling's terms as a factor graph. Terms on one variable become its costs, and alike links share a table.

use std::sync::Arc;

use lconvex_sdk::{Cost, Error, Result, TermId, Vertex};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::objective::{Function, Half, Penalty, TableTerm, Term};
use crate::reductions::{Context, Statement};
use crate::search::factors::{
    FORBIDDEN, Factor, FactorGraph, Form, Label, Labels, MAX_MAGNITUDE, Scope, Slice, Space, Table, Variable,
    is_finite, position,
};

const MAX_VERTICES: usize = 1 << 22;

/// The most entries in all tables together.
const MAX_ENTRIES: usize = 1 << 26;

/// A linear link with more pairs of labels than this is not tabulated. The verifier has the same limit.
const MAX_TABULATED: usize = 1 << 16;

/// The vertices that the labeling can take, and those that each variable can: a table whose default is infinite
/// leaves it those in its finite rows.
pub(super) fn candidates<'a>(
    context: &Context,
    statement: &'a Statement,
) -> Result<(Space<'a>, Vec<Labels>)> {
    let Statement { objective, domain, by_length, .. } = statement;
    let mut listed: Vec<Option<Vec<Vertex>>> = vec![None; objective.variable_count()];
    for table in objective.tables().iter().filter(|table| !table.default.is_finite()) {
        for (axis, &variable) in table.scope.iter().enumerate() {
            let mut vertices =
                Vec::from_iter(table.rows.iter().filter(|row| row.1.is_finite()).map(|row| row.0[axis]));
            vertices.sort_unstable();
            vertices.dedup();
            let earlier = listed[variable as usize].take();
            vertices.retain(|vertex| {
                earlier.as_ref().is_none_or(|earlier| earlier.binary_search(vertex).is_ok())
            });
            listed[variable as usize] = Some(vertices);
        }
    }
    let mut vertices = match domain.vertices(MAX_VERTICES)? {
        Some(all) => all,
        None if !listed.contains(&None) => {
            FxHashSet::from_iter(listed.iter().flatten().flatten().copied()).into_iter().collect()
        }
        None => {
            return Err(context.problem.location.invalid(format_args!(
                "the labeling is not L-convex, and a search needs a domain of at most {MAX_VERTICES} vertices; on the \
                 integers set domain.min and domain.max, or else list each variable's vertices in problem.costs"
            )));
        }
    };
    vertices.sort_unstable();
    let mut space = Space::new(domain, vertices, *by_length);
    let (all, mut known) = (Labels::from_iter(0..space.vertices.len() as Label), FxHashSet::default());
    known.insert(all.clone());
    let shared = |vertices: Option<Vec<Vertex>>| {
        let Some(vertices) = vertices else { return all.clone() };
        let labels = Labels::from_iter(vertices.into_iter().flat_map(|vertex| space.label(vertex)));
        known.get(&labels).cloned().unwrap_or_else(|| (known.insert(labels.clone()), labels).1)
    };
    let lists = Vec::from_iter(listed.into_iter().map(shared));
    let scopes = objective
        .terms()
        .flat_map(|term| Some(objective.scope(term)).filter(|scope| scope.len() > 1))
        .flatten();
    context.require_room(
        scopes.map(|&end| &lists[end as usize]).chain(&lists).map(|labels| labels.len()).sum(),
    )?;
    if objective.terms().any(|term| is_metric(statement, term, &lists))
        && domain.vertices(MAX_VERTICES)?.is_some()
    {
        space.distance_form = Some(space.form_of_distance(&context.solver.control())?);
    }
    Ok((space, lists))
}

fn is_metric(statement: &Statement, term: TermId, lists: &[Labels]) -> bool {
    let Term::Link { pair: [u, v], .. } = statement.objective.term(term) else { return false };
    let penalty = statement.objective.penalty_of(term);
    penalty.function == Function::Linear
        && (penalty.offset, penalty.half) == (0, Half::Both)
        && lists[u as usize].len() * lists[v as usize].len() > MAX_TABULATED
}

pub(super) fn factor_graph<'a>(
    context: &Context,
    statement: &Statement,
    space: &'a Space<'a>,
    lists: Vec<Labels>,
) -> Result<FactorGraph<'a>> {
    let (objective, control) = (&statement.objective, context.solver.control());
    let mut costs = Vec::from_iter(lists.iter().map(|labels| vec![0; labels.len()]));
    let (mut factors, mut shared, mut entries) = (Vec::new(), FxHashMap::default(), 0_usize);
    let mut reserve = |term: TermId, scope: &[u32]| {
        let size = scope.iter().fold(1, |size, &end| lists[end as usize].len().saturating_mul(size));
        entries = entries.saturating_add(size);
        if entries <= MAX_ENTRIES {
            return context.require_room(entries / 4);
        }
        Err(Error::invalid(format_args!(
            "{} has {size} values, which takes the tables of a search past the limit of {MAX_ENTRIES}; list fewer \
             vertices for each variable in problem.costs",
            (statement.describe)(term)
        )))
    };
    for (id, term) in objective.terms().zip(objective.iter()) {
        control.check()?;
        let mut add_costs = |variable: u32, values: Vec<i128>| {
            let sums = costs[variable as usize].iter_mut().zip(values);
            sums.for_each(|(sum, value)| {
                *sum = if is_finite(value.max(*sum)) { *sum + value } else { FORBIDDEN }
            });
        };
        let (weight, form) = match term {
            Term::Anchor { variable, vertex, .. } => {
                // From the anchor, so that one search of a graph gives the row.
                let from_anchor = objective.penalty_of(id).reversed();
                add_costs(variable, row(space, &from_anchor, vertex, &lists[variable as usize])?);
                continue;
            }
            Term::Table(table) if table.scope.len() == 1 => {
                add_costs(table.scope[0], tabulate(space, table, &lists)?);
                continue;
            }
            Term::Table(table) => {
                reserve(id, &table.scope)?;
                let axes = table.scope.iter().map(|&end| lists[end as usize].clone()).collect();
                form_of(&Table::new(axes, tabulate(space, table, &lists)?).into(), &table.scope)
            }
            Term::Link { .. } if space.distance_form.is_some() && is_metric(statement, id, &lists) => {
                let Penalty { weight, stretch, .. } = *objective.penalty_of(id);
                (weight.saturating_mul(stretch), space.distance_form.clone().unwrap_or(Form::Metric))
            }
            Term::Link { pair, .. } => {
                let (penalty, [rows, columns]) =
                    (objective.penalty_of(id), pair.map(|end| &lists[end as usize]));
                let unweighted = Penalty { weight: penalty.weight.signum(), ..penalty.clone() };
                let key = (unweighted, Arc::as_ptr(rows), Arc::as_ptr(columns));
                if !shared.contains_key(&key) {
                    reserve(id, &pair)?;
                    let rows_of = rows.iter().map(|&label| {
                        control
                            .check()
                            .and_then(|()| row(space, &key.0, space.vertices[label as usize], columns))
                    });
                    let values = rows_of.collect::<Result<Vec<_>>>()?.concat();
                    shared.insert(
                        key.clone(),
                        Arc::new(Table::new(vec![rows.clone(), columns.clone()], values)),
                    );
                }
                let (weight, form) = form_of(&shared[&key], &pair);
                (weight.saturating_mul(penalty.weight.max(1)), form)
            }
        };
        let mut scope = Scope::from_slice(term.scope());
        scope.sort_unstable();
        factors.extend((weight > 0).then_some(Factor { id, scope, weight, form }));
    }
    let variable = |(id, (labels, costs)): (u32, (Labels, Vec<i128>))| Variable {
        id,
        slot: id,
        labels,
        costs: costs.into(),
    };
    let variables = (0..).zip(lists.into_iter().zip(costs)).map(variable).collect();
    FactorGraph::new(variables, factors, narrow(objective.constant())?, Some(space))
}

/// A table whose axes are those of this scope, as a weight and a form on the sorted scope.
fn form_of(table: &Arc<Table>, scope: &[u32]) -> (i128, Form) {
    let mut axes = Scope::from_iter(0..scope.len() as u32);
    axes.sort_unstable_by_key(|&axis| scope[axis as usize]);
    match table.potts_weight {
        Some(weight) => (weight, Form::Potts { only: None }),
        None => {
            (i128::from(table.is_hard || table.extent[1] > 0), Form::Table(Slice::whole(table.clone(), axes)))
        }
    }
}

fn narrow(cost: Cost) -> Result<i128> {
    match cost.finite() {
        Some(cost) if cost.abs() >= MAX_MAGNITUDE => Err(Error::overflow()),
        cost => Ok(cost.unwrap_or(FORBIDDEN)),
    }
}

fn row(space: &Space, penalty: &Penalty, from: Vertex, labels: &[Label]) -> Result<Vec<i128>> {
    space.row(penalty.measure, from, labels)?.into_iter().map(|t| narrow(penalty.at(t)?)).collect()
}

fn tabulate(space: &Space, table: &TableTerm, lists: &[Labels]) -> Result<Vec<i128>> {
    let axes = || table.scope.iter().map(|&end| &lists[end as usize]);
    let mut values = vec![narrow(table.default)?; axes().map(|labels| labels.len()).product()];
    for (vertices, &value) in &table.rows {
        let digit = |entry: usize, (labels, &vertex): (&Labels, &Vertex)| {
            Some(entry * labels.len() + position(labels, space.label(vertex)?)?)
        };
        if let Some(entry) = axes().zip(vertices).try_fold(0, digit) {
            values[entry] = narrow(value)?;
        }
    }
    Ok(values)
}
