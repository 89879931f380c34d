//! The NP-hard side: improvement after rounding, and branch and bound on request. Start reading at [`tree`].
//!
//! Every better solution comes from the descent, or from rounding a relaxation. Floats propose bounds, and integers
//! prove them.

mod backup;
mod basic_lp;
mod bounding;
mod cut;
mod factors;
mod labeling;
mod moves;
mod node;
mod proof;
mod run;
mod tree;
mod worker;

use lconvex_sdk::Result;

use crate::model::{Data, Kind};
use crate::reductions::{self, Context, image, multiflow};
use crate::report::Report;

/// Solves a problem of any kind. Those that are always L-convex go straight to their reductions.
pub(crate) fn solve(mut context: Context) -> Result<Report> {
    let problem = context.problem;
    let report = match &problem.data {
        Data::Network(network) => match problem.kind {
            Kind::MinCostMultiflow => multiflow::least_cost(&mut context, network),
            Kind::TerminalBackup => backup::solve(&mut context, network),
            Kind::MaxMultiflow => multiflow::greatest_flow(&mut context, network),
            Kind::NodeMultiflow => reductions::node::solve(&mut context, network),
            _ => cut::solve(&mut context, network),
        },
        Data::Labeling(labeling) => labeling::solve(&mut context, labeling),
        Data::Restoration(restoration) => image::restoration::solve(&mut context, restoration),
        Data::Unwrapping(unwrapping) => image::unwrapping::solve(&mut context, unwrapping),
    };
    context.finish(report)
}
