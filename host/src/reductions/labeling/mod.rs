//! `labeling`: any sum of anchors, links and tables, on any domain.

mod conditional_modes;
mod state;

use lconvex_sdk::{Result, Vertex};
pub(crate) use state::state;

use super::context::Context;
use super::terms::{Statement, relaxed, start};
use crate::report::{Report, Solution};

/// Descends from a start that has the `given` vertices, to the optimum or to a local minimum.
pub(crate) fn descend(
    context: &mut Context,
    statement: &Statement,
    given: &[Option<Vertex>],
    convex: bool,
) -> Result<Report> {
    let (objective, domain) = (&statement.objective, &statement.domain);
    let (has_start, mut given) = (given.iter().any(Option::is_some), given.to_vec());
    let is_warm = add_earlier(context, statement, &mut given);
    // On a zigzag a coarse phase would move the variables off their start.
    let (mut initial, mut is_near) =
        (start::complete(statement, &given)?, is_warm && domain.properties().well_oriented);
    if convex && !context.solver.strategy.is_plain() && !has_start && objective.tables().is_empty() {
        let control = context.solver.control();
        if relaxed::is_needed(objective, domain, &initial)?
            && let Some(relaxed) = relaxed::start(objective, domain, &initial, &control)?
        {
            (initial, is_near) = (relaxed, true);
        } else {
            initial = conditional_modes::improve(objective, domain, initial, &control)?;
        }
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

/// Gives the variables that have no start their vertices in an earlier result. Says whether that has any.
pub(crate) fn add_earlier(
    context: &mut Context,
    statement: &Statement,
    given: &mut [Option<Vertex>],
) -> bool {
    let add = |report: &Report| {
        let (Solution::Labels(labels), names) = (report.solution()?, statement.variables?) else {
            return None;
        };
        let known = labels
            .iter()
            .flat_map(|(variable, vertex)| names.find(variable).zip(statement.domain.parse(vertex).ok()));
        let mut any = None;
        for (variable, vertex) in known {
            any = Some(*given[variable as usize].get_or_insert(vertex));
        }
        any
    };
    context.take_start(add).is_some()
}
