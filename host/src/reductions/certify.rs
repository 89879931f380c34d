//! Looks for the certificate of a labeling or an image that came without one.

use lconvex_sdk::{Error, Result};

use super::check::statement;
use super::context::Context;
use super::image::{ImageStatement, Start, restoration, unwrapping};
use crate::model::Data;
use crate::report::{Grid, Report, Solution};

/// Descends from a feasible solution. The report has that solution with its local duals, or a better one.
pub(crate) fn descend_from(mut context: Context, solution: &Solution, convex: bool) -> Result<Report> {
    let report = descend(&mut context, solution, convex);
    context.finish(report)
}

fn descend(context: &mut Context, solution: &Solution, convex: bool) -> Result<Report> {
    match (&context.problem.data, solution) {
        (Data::Labeling(labeling), Solution::Labels(labels)) => {
            let (statement, mut labels) =
                (statement(context.problem, &context.domain)?.0, Vec::from_iter(labels));
            labels.sort_by_cached_key(|(variable, _)| labeling.variables.find(variable));
            let point = labels
                .into_iter()
                .map(|(_, vertex)| statement.domain.parse(vertex))
                .collect::<Result<_>>()?;
            let minimum = statement.minimize(context, point, 0, convex)?;
            let solution = statement.labels(&minimum.point)?;
            statement.report(context, minimum, solution, convex)
        }
        (Data::Restoration(problem), Solution::Pixels(grid)) => {
            let statement = restoration::state(problem, &context.domain)?;
            // Under heavy smoothing a flow is far quicker to mend than to find.
            let flows = restoration::scaled_start(problem, &context.solver.control())?.flows;
            descend_on_image(context, &statement, (grid, flows), Solution::Pixels, convex)
        }
        (Data::Unwrapping(problem), Solution::Wraps(grid)) => {
            let statement = unwrapping::state(problem, &context.domain)?;
            descend_on_image(context, &statement, (grid, Vec::new()), Solution::Wraps, convex)
        }
        _ => Err(Error::failed("the solution is no point of a domain")),
    }
}

fn descend_on_image(
    context: &mut Context,
    statement: &ImageStatement,
    (grid, flows): (&Grid, Vec<i64>),
    solution: fn(Grid) -> Solution,
    convex: bool,
) -> Result<Report> {
    let point = grid.cells.iter().map(|cell| cell.unwrap_or(0)).collect();
    let minimum = statement.minimize(context, Start { point, flows, spread: 0 }, convex)?;
    let cells = grid.cells.iter().zip(&minimum.point).map(|(old, &new)| old.and(Some(new))).collect();
    statement.report(context, minimum, solution(Grid { cells, shape: grid.shape.clone(), ..*grid }), convex)
}
