//! Each family of problems: how it is stated as terms on a domain, where its descent starts, and how the
//! answer is read back from the minimizer.

mod backup;
mod certify;
mod check;
mod context;
mod image;
mod labeling;
mod multiflow;
mod network;
mod node;
mod terms;

pub(crate) use certify::descend_from;
pub(crate) use check::{Checked, check, size};
pub(crate) use context::{Context, domain_plugin, usual_domain};
use lconvex_sdk::Result;
pub(crate) use terms::Statement;

use crate::model::{Data, Kind, Problem};
use crate::report::Report;

pub(crate) fn solve(problem: &Problem, mut context: Context) -> Result<Report> {
    let report = match &problem.data {
        Data::Network(network) => match problem.kind {
            Kind::MinCostMultiflow => multiflow::least_cost(&mut context, network),
            Kind::TerminalBackup => backup::solve(&mut context, network),
            Kind::MaxMultiflow => multiflow::greatest_flow(&mut context, network),
            Kind::MultiwayCut => multiflow::multiway_cut(&mut context, network),
            _ => node::solve(&mut context, network),
        },
        Data::Labeling(labeling) => labeling::solve(&mut context, labeling),
        Data::Restoration(restoration) => image::restoration::solve(&mut context, restoration),
        Data::Unwrapping(unwrapping) => image::unwrapping::solve(&mut context, unwrapping),
    };
    context.finish(report)
}
