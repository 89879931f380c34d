//! `labeling`: any sum of anchors, links and tables, on any domain.

mod read;
mod tables;
mod vocabulary;

use std::collections::hash_map::Entry;

use lconvex_sdk::Result;
pub(super) use read::{LENGTHS_REMEDY, Labeling};

use super::{Context, Statement, feasible, start, sweep};
use crate::Config;
use crate::plugins::Registry;
use crate::report::{Name, Report, Solution};

pub(super) fn state(config: &Config, registry: &Registry) -> Result<Statement> {
    Ok(read::read(config, registry)?.0)
}

pub(super) fn solve(context: &mut Context) -> Result<Report> {
    let (statement, given) = read::read(context.config, &context.registry)?;
    context.notes.extend(statement.variables.lookalike_note("variables"));
    context.start_solving(statement.domain.plugin());
    let convex = statement.judge(context)?;
    let mut guess = start::complete(&statement, &given)?;
    let is_free_to_improve =
        convex && !context.solver.settings.is_plain() && given.iter().all(Option::is_none);
    if is_free_to_improve && statement.objective.tables().is_empty() {
        guess = sweep::improve(&statement.objective, &statement.domain, guess, &context.solver.control())?;
    }
    let start = match feasible::from(context, &statement, guess.clone(), convex)? {
        Ok(start) => start,
        Err(infeasible) => return Ok(infeasible),
    };
    if start != guess && given.iter().any(Option::is_some) {
        context.notes.push(
            "the start broke a hard limit, so the descent began at a feasible point found from it".into(),
        );
    }
    let spread = start::spread(&statement.objective, &statement.domain, &start)?;
    let minimum = statement.minimize(context, start, spread, convex)?;
    let mut names = rustc_hash::FxHashMap::default();
    let mut labels = Vec::with_capacity(minimum.point.len());
    for (variable, &vertex) in statement.variables.iter().zip(&minimum.point) {
        let name = match names.entry(vertex) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(Name::from(statement.domain.name(vertex)?)),
        };
        labels.push((variable.clone(), name.clone()));
    }
    statement.report(context, minimum, Solution::Labels(labels), convex)
}
