//! A labeling that is not L-convex.

mod state;

use lconvex_sdk::{Decimal, Result, Vertex};

use super::factors::FORBIDDEN;
use super::node::{Node, Stage};
use super::run::Values;
use super::tree::{Standing, UNKNOWN};
use super::worker::Crew;
use crate::convexity::Verdict;
use crate::model::{Labeling, Opened};
use crate::reductions::{self, Context, Statement};
use crate::report::{Answer, Report, Status, Witness};

pub(super) fn solve(context: &mut Context, labeling: &Labeling) -> Result<Report> {
    let mut opened = Opened::on(labeling.domain.open_domain()?, labeling)?;
    let gap = match (opened.obstacle.take(), context.settings.gap) {
        (None, gap) => {
            let (statement, given) = reductions::labeling::state(context.problem, labeling, opened)?;
            let convex = match gap {
                None => statement.judge(context)?,
                Some(_) if statement.verdict(&context.solver.control())? == Verdict::Proved => true,
                Some(gap) => return search(context, &statement, &given, gap),
            };
            return reductions::labeling::descend(context, &statement, &given, convex);
        }
        (Some(_), Some(gap)) => gap,
        (Some(obstacle), None) if context.settings.allow_nonconvex => {
            context.notes.push(format!("{obstacle}; it was solved as if solver.gap were inf"));
            f64::INFINITY
        }
        (Some(obstacle), None) => return Err(Opened::refusal(&obstacle)),
    };
    let (statement, given) = reductions::labeling::state(context.problem, labeling, opened.for_search())?;
    search(context, &statement, &given, gap)
}

fn search(
    context: &mut Context,
    statement: &Statement,
    given: &[Option<Vertex>],
    gap: f64,
) -> Result<Report> {
    let (space, lists) = state::candidates(context, statement)?;
    let mut report = context.report(Status::Stopped(None));
    let conflict =
        |reason: &str| Status::Infeasible(Witness::Conflict { reason: reason.into(), terms: Vec::new() });
    if let Some((variable, _)) = lists.iter().enumerate().find(|(_, labels)| labels.is_empty()) {
        let name = statement.variables.map(|names| &names[variable as u32]);
        let reason =
            format!("its costs and tables leave the variable {:?} no vertex", name.map_or("", |name| name));
        return Ok(Report { status: conflict(&reason), nodes: Some(0), ..report });
    }
    let graph = state::factor_graph(context, statement, &space, lists)?;
    let values = Values { places: statement.places, step: graph.step, ceiling: graph.magnitude };
    let mut given = given.to_vec();
    reductions::labeling::add_earlier(context, statement, &mut given);
    let start =
        given.iter().map(|vertex| vertex.and_then(|vertex| space.label(vertex)).unwrap_or(0)).collect();
    let (root, unknown) =
        (Node::root(graph, start, Stage::First), Standing { incumbent: FORBIDDEN, bound: UNKNOWN });
    let searched =
        Crew::serve(context, |crew, context| values.search((context, crew), || Ok(root), unknown, gap))?;
    let answer = searched.outcome.solution.as_ref().map(|labels| {
        let point = Vec::from_iter(labels.iter().map(|&label| space.vertices[label as usize]));
        let objective = Decimal::new(searched.outcome.standing.incumbent, values.places);
        statement.labels(&point).map(|solution| Answer { objective, solution })
    });
    let is_infeasible = searched.is_infeasible();
    searched.conclude(context, &mut report, answer.transpose()?, Vec::new());
    if is_infeasible {
        report.status = conflict("the hard limits cannot all hold: a search has ruled out every labeling");
    }
    Ok(report)
}
