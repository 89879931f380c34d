//! Checks a result against its problem, without solving anything.
//!
//! Values and bounds are worked out from the problem's own definitions. This module shares the problem, the
//! domain plugins and the convexity test with the solver, and nothing else.

mod backup;
mod claim;
mod cuts;
mod exact;
mod findings;
mod flow;
mod graph;
mod image;
mod least;
mod loads;
mod local;
mod minimum;
mod multiflow;
mod pair_cost;
mod picture;
mod relaxed;
mod searched;
mod terms;
mod witness;

use exact::require;
pub use findings::Findings;
use graph::Graph;
use lconvex_sdk::Result;

use crate::model::{Data, Kind, Plugin, Problem};
use crate::report::Report;

/// `domain` gives the plugin that a labeling or an image is stated on. A network needs none.
pub(crate) fn check(
    problem: &Problem,
    domain: impl FnOnce() -> Result<Plugin>,
    report: &Report,
) -> Result<Findings> {
    let (kind, mut findings) = (problem.kind, Findings::default());
    require!(report.kind == kind, "the result is one of {}, but the config states {kind}", report.kind);
    if let (Data::Labeling(labeling), Some(_)) = (&problem.data, report.nodes) {
        return searched::labeling(labeling, report, &mut findings).map(|()| findings);
    }
    let Data::Network(network) = &problem.data else {
        return minimum::check(problem, &domain()?, report, &mut findings).map(|()| findings);
    };
    let check = match kind {
        _ if report.status.witness().is_some() => witness::check,
        Kind::MinCostMultiflow => multiflow::min_cost,
        Kind::TerminalBackup => backup::check,
        Kind::MaxMultiflow => multiflow::maximum,
        Kind::MultiwayCut => cuts::of_edges,
        Kind::NodeMultiflow => multiflow::through_nodes,
        _ => cuts::of_nodes,
    };
    check(&Graph::new(network), report, &mut findings).map(|()| findings)
}
