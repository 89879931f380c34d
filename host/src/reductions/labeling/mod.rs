//! `labeling`: any sum of anchors, links and tables, on any domain.

mod conditional_modes;
mod state;

use lconvex_sdk::{Result, Vertex};
pub(crate) use state::state;

use super::context::Context;
use super::terms::{Statement, relaxed, start};
use crate::report::Report;

/// Descends from a start that has the `given` vertices, to the optimum or to a local minimum.
pub(crate) fn descend(
    context: &mut Context,
    statement: &Statement,
    given: &[Option<Vertex>],
    convex: bool,
) -> Result<Report> {
    let (objective, domain) = (&statement.objective, &statement.domain);
    let has_start = given.iter().any(Option::is_some);
    let (mut initial, mut is_near) = (start::complete(statement, given)?, false);
    if convex && !context.solver.strategy.is_plain() && !has_start && objective.tables().is_empty() {
        let control = context.solver.control();
        let relaxed = match relaxed::is_needed(objective, domain, &initial)? {
            true => relaxed::start(objective, domain, &initial, &control)?,
            false => None,
        };
        is_near = relaxed.is_some();
        initial =
            relaxed.map_or_else(|| conditional_modes::improve(objective, domain, initial, &control), Ok)?;
    }
    let start = match statement.feasible_point(context, initial.clone(), convex)? {
        Ok(start) => start,
        Err(infeasible) => return Ok(infeasible),
    };
    if has_start && start != initial {
        context.notes.push(
            "the start broke a hard limit, so the descent began at a feasible point found from it".into(),
        );
    }
    let spread = if is_near { 0 } else { start::spread(objective, domain, &start)? };
    let minimum = statement.minimize(context, start, spread, convex)?;
    let labels = statement.labels(&minimum.point)?;
    statement.report(context, minimum, labels, convex)
}
