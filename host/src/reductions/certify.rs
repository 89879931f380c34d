//! Looks for the certificate of a labeling or an image that came without one.

use lconvex_sdk::coordinates::Coordinates;
use lconvex_sdk::{Error, Result, Vertex};

use super::check::statement;
use super::context::Context;
use super::terms::Statement;
use crate::report::{Grid, Report, Solution};

/// Descends from a feasible solution. The report has that solution with its local duals, or a better one.
pub(crate) fn descend_from(mut context: Context, solution: &Solution, convex: bool) -> Result<Report> {
    let statement = statement(context.problem, &context.domain)?.0;
    let report =
        statement.minimize(&mut context, point_of(&statement, solution)?, 0, convex).and_then(|minimum| {
            let solution = moved_to(&statement, solution, &minimum.point)?;
            statement.report(&context, minimum, solution, convex)
        });
    context.finish(report)
}

fn point_of(statement: &Statement, solution: &Solution) -> Result<Vec<Vertex>> {
    let domain = &statement.domain;
    match (solution, statement.variables) {
        (Solution::Labels(labels), Some(variables)) => {
            let mut labels = Vec::from_iter(labels);
            labels.sort_by_cached_key(|(variable, _)| variables.find(variable));
            labels.into_iter().map(|(_, vertex)| domain.parse(vertex)).collect()
        }
        (Solution::Pixels(grid) | Solution::Wraps(grid), _) => grid
            .cells
            .iter()
            .map(|cell| domain.vertex(Coordinates::Number(cell.unwrap_or(0).into())))
            .collect(),
        _ => Err(Error::failed("the solution is no point of a domain")),
    }
}

fn moved_to(statement: &Statement, solution: &Solution, point: &[Vertex]) -> Result<Solution> {
    let cell = |(old, &vertex): (&Option<i32>, &Vertex)| match statement.domain.coordinates(vertex)? {
        Coordinates::Number(new) => Ok(old.and(new.try_into().ok())),
        _ => Err(statement.domain.fault("its vertices are not the integers")),
    };
    let moved = |grid: &Grid| {
        let cells = grid.cells.iter().zip(point).map(cell).collect::<Result<_>>()?;
        Ok::<_, Error>(Grid { cells, shape: grid.shape.clone(), ..*grid })
    };
    match solution {
        Solution::Pixels(grid) => moved(grid).map(Solution::Pixels),
        Solution::Wraps(grid) => moved(grid).map(Solution::Wraps),
        _ => statement.labels(point),
    }
}
