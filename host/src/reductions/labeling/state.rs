//! A labeling's anchors, links and tables as terms in one unit.

use lconvex_sdk::{ErrorKind, Measure, Result, Vertex};

use crate::model::width::{cost, units};
use crate::model::{Labeling, Opened, Problem};
use crate::objective::{Objective, TableTerm};
use crate::reductions::terms::{Statement, penalty};

/// The statement, and for each variable the vertex that the user wants it to start at.
pub(crate) fn state<'a>(
    problem: &Problem,
    labeling: &'a Labeling,
    opened: Opened,
) -> Result<(Statement<'a>, Vec<Option<Vertex>>)> {
    if labeling.variables.len() == 0 {
        return Err(problem.location.invalid("a labeling needs anchors, links, costs, tables or a model"));
    }
    let (places, vertex) = (labeling.places(opened.edge), |name: u32| opened.vertices[name as usize]);
    let measure = opened.domain.properties().measure("difference").unwrap_or(Measure::DISTANCE);
    let mut functions = Vec::new();
    for (index, (function, _)) in labeling.functions.iter().enumerate() {
        let first_use =
            || labeling.pair_terms().find(|pair| labeling.pair_costs[pair.0.cost].function == index);
        let unweighted = penalty(function, opened.edge, measure).map_err(|error| match first_use() {
            Some(pair) if error.kind() == ErrorKind::Invalid => error.at(labeling.describe_pair(pair)),
            _ => error,
        })?;
        functions.push((unweighted, places.saturating_sub(function.places(opened.edge))));
    }
    let mut objective = Objective::new(labeling.variables.len());
    for cost in &labeling.pair_costs {
        let (unweighted, weight_places) = &functions[cost.function];
        objective.add_penalty(unweighted.shifted(units(cost.weight, *weight_places)?, 1, cost.offset)?);
    }
    objective.reserve(labeling.anchors.len() + labeling.links.len());
    for (term, is_link) in labeling.pair_terms() {
        match term.ends {
            [u, v] if is_link && u == v => objective.add_constant(objective.penalties()[term.cost].at(0)?)?,
            pair if is_link => objective.add_link(pair, term.cost as u32),
            [variable, name] => objective.add_anchor(variable, vertex(name), term.cost as u32),
        }
    }
    for table in &labeling.tables {
        let (rows, default) = (opened.rows(table, places)?, cost(table.default, places)?);
        match (TableTerm { scope: table.scope.clone(), rows, default }) {
            constant if constant.scope.is_empty() => objective.add_constant(constant.value(&[]))?,
            table => objective.add_table(table),
        }
    }
    let start =
        (0..labeling.variables.len()).map(|variable| labeling.start.get(variable)?.map(vertex)).collect();
    let (variables, describe) =
        (Some(&labeling.variables), Box::new(|term| labeling.describe(term as usize)));
    Ok((
        Statement {
            domain: opened.domain,
            objective,
            places,
            by_length: opened.by_length,
            variables,
            describe,
        },
        start,
    ))
}
