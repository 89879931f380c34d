//! The two multiway cuts: rounded, improved by expansions, and searched on request.

mod regions;
mod state;

use lconvex_sdk::{Decimal, ErrorKind, Result};
use state::Cut;

use super::factors::Label;
use super::moves::Expansion;
use super::node::{Node, Stage};
use super::run::{Values, unsearched};
use super::tree::Standing;
use super::worker::{Crew, unless_stopped};
use crate::model::Network;
use crate::reductions::{self, Context};
use crate::report::{Report, Status};

/// Without `solver.gap`, a cut with at most this many labels in all is improved by so many nodes of a search too.
const SMALL: usize = 20_000;
const QUICK_NODES: u64 = 4;

pub(super) fn solve(context: &mut Context, network: &Network) -> Result<Report> {
    let mut report = match context.problem.kind.limits_nodes() {
        true => reductions::node::solve(context, network)?,
        false => reductions::multiflow::multiway_cut(context, network)?,
    };
    let (Status::Approximate(_), Some(relaxed)) = (&report.status, report.bound) else {
        return Ok(unsearched(context, report));
    };
    match Crew::serve(context, |crew, context| improve((context, crew), network, &mut report, relaxed)) {
        Err(error)
            if context.settings.gap.is_none()
                && matches!(error.kind(), ErrorKind::Overflow | ErrorKind::Declined) =>
        {
            context.notes.push(format!("the rounded cut was not improved: {error}"));
        }
        outcome => outcome?,
    }
    Ok(report)
}

fn improve(
    (context, crew): (&mut Context, &Crew),
    network: &Network,
    report: &mut Report,
    relaxed: Decimal,
) -> Result<()> {
    let cut = Cut::new(context.problem.kind, network)?;
    let (graph, places) = (&cut.graph, network.capacity_places);
    let values = Values { places, step: cut.step, ceiling: graph.magnitude };
    let bound = values.rounded_up(relaxed);
    let mut expansion =
        Expansion::new(graph, report.solution().map_or_else(Vec::new, |solution| cut.labels(solution)));
    let threads = context.solver.control().threads();
    unless_stopped(crew.work(threads, None, |worker| regions::expand(graph, &mut expansion, worker)))?;
    let root = |labels: &[Label]| Node::root(graph.clone(), labels.to_vec(), Stage::Reduce);
    let (mut standing, mut labels) =
        (Standing { incumbent: graph.value(&expansion.labels)?, bound }, expansion.labels);
    if context.settings.gap.is_none_or(f64::is_infinite)
        && standing.incumbent > bound
        && graph.size() <= SMALL
    {
        labels = values.improve((context, crew), root(&labels), standing, QUICK_NODES)?.unwrap_or(labels);
        standing.incumbent = graph.value(&labels)?;
    }
    let Some(gap) = context.settings.gap else {
        let (value, answer) = cut.answer(&labels);
        report.status = if value <= bound { Status::Optimal(answer) } else { Status::Approximate(answer) };
        return Ok(());
    };
    let room = context.require_room(graph.size());
    let mut searched = values.search((context, crew), || room.map(|()| root(&labels)), standing, gap)?;
    let (value, answer) = cut.answer(searched.outcome.solution.as_ref().unwrap_or(&labels));
    searched.outcome.standing.incumbent = value;
    searched.conclude(context, report, Some(answer), cut.merges);
    Ok(())
}
