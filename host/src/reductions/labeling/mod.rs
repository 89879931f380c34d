//! `labeling`: any sum of anchors, links and tables, on any domain.

mod conditional_modes;
mod state;

use lconvex_sdk::Result;
pub(super) use state::state;

use super::context::Context;
use super::terms::start;
use crate::model::{Labeling, Opened};
use crate::report::Report;

pub(super) fn solve(context: &mut Context, labeling: &Labeling) -> Result<Report> {
    let (statement, given) = state(context.problem, labeling, Opened::of(labeling)?)?;
    let (objective, domain) = (&statement.objective, &statement.domain);
    let (convex, has_start) = (statement.judge(context)?, given.iter().any(Option::is_some));
    let mut initial = start::complete(&statement, &given)?;
    if convex && !context.solver.strategy.is_plain() && !has_start && objective.tables().is_empty() {
        initial = conditional_modes::improve(objective, domain, initial, &context.solver.control())?;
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
    let spread = start::spread(objective, domain, &start)?;
    let minimum = statement.minimize(context, start, spread, convex)?;
    let labels = statement.labels(&minimum.point)?;
    statement.report(context, minimum, labels, convex)
}
