//! What can be said of a problem without descending.

use lconvex_sdk::{Control, Error, ErrorKind, Result, Vertex};

use super::context::domain_plugin;
use super::terms::Statement;
use super::{image, labeling, multiflow, node};
use crate::convexity::Verdict;
use crate::model::{Data, Network, Opened, Plugin, Problem};

/// What came of a check. A problem that cannot be stated is an error instead.
pub(crate) enum Checked<'a> {
    /// The domain's plugin refuses the graph that the labeling describes.
    InvalidDomain(Error),
    /// The objective is the network's dual on this domain, which is L-convex whatever the network.
    Network { network: &'a Network, domain: String },
    /// The user's own terms.
    Terms { statement: Statement<'a>, verdict: Verdict },
    /// The graph or its lengths rule out a descent, for this reason.
    Obstructed { statement: Statement<'a>, obstacle: String },
}

/// Validates a problem as a solve would, and judges its convexity.
pub(crate) fn check(problem: &Problem) -> Result<Checked<'_>> {
    let plugin = domain_plugin(problem)?;
    let statement = match &problem.data {
        Data::Network(network) => {
            match problem.kind.limits_nodes() {
                true => drop(node::RayTree::open(&plugin, network)?),
                false => drop(multiflow::Star::open(&plugin, network)?),
            }
            return Ok(Checked::Network { network, domain: plugin.name().into() });
        }
        Data::Labeling(labeling) => {
            let mut opened = match plugin.open_domain() {
                Err(refusal) if refusal.kind() == ErrorKind::Invalid => {
                    return Ok(Checked::InvalidDomain(refusal));
                }
                domain => Opened::on(domain?, labeling)?,
            };
            match (opened.obstacle.take(), labeling::state(problem, labeling, opened)?.0) {
                (Some(obstacle), statement) => return Ok(Checked::Obstructed { statement, obstacle }),
                (None, statement) => statement,
            }
        }
        _ => statement(problem, &plugin)?.0,
    };
    Ok(Checked::Terms { verdict: statement.verdict(&Control::default())?, statement })
}

/// About the largest value that the objective of a labeling or an image takes in a solve, in its own unit.
pub(crate) fn size(problem: &Problem) -> Result<f64> {
    statement(problem, &domain_plugin(problem)?).and_then(|(statement, start)| statement.size(start))
}

/// A labeling or an image as terms, with the start that it gives.
pub(super) fn statement<'a>(
    problem: &'a Problem,
    plugin: &Plugin,
) -> Result<(Statement<'a>, Vec<Option<Vertex>>)> {
    match &problem.data {
        Data::Labeling(labeling) => {
            labeling::state(problem, labeling, Opened::on(plugin.open_domain()?, labeling)?)
        }
        Data::Restoration(restoration) => {
            Ok((image::restoration::state(restoration, plugin)?.to_list()?, Vec::new()))
        }
        Data::Unwrapping(unwrapping) => {
            Ok((image::unwrapping::state(unwrapping, plugin)?.to_list()?, Vec::new()))
        }
        Data::Network(_) => Err(Error::failed("a network is solved through its dual")),
    }
}
