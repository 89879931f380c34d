//! `node-multiflow` and `node-multiway-cut`, through their dual on a twisted tree-grid.
//!
//! A potential gives each node a ball in a tree that has the terminals far out on its rays. The balls of an
//! edge's ends may be at most a fixed gap apart, and Σ capacity × diameter is to be least. That is the dual of a
//! multiflow that earns the distance between its terminals and pays that gap for each edge; with long enough
//! rays, such a multiflow is a maximum one (Hirai, "Discrete Convex Functions on Graphs and Their Algorithmic
//! Applications", §3.2).
//!
//! The descent takes an iteration for each edge of a path, so the network is first made smaller, by
//! [`contraction`] and then [`elimination`]. Weights found on what is left are optimal as they are; paths are
//! expanded again.

mod capacities;
mod contacts;
mod contraction;
mod cut;
mod elimination;
mod flow;
mod isolation;
mod potential;
mod spokes;
mod tree;
mod weights;

use capacities::NodeNetwork;
use contraction::Contracted;
use elimination::Reduced;
use lconvex_sdk::{Decimal, ErrorKind, Result};
use potential::Potential;
pub(super) use tree::RayTree;

use super::context::Context;
use super::network::{HalfPath, half_of, rounded_status, unlimited_path};
use crate::model::{EdgeId, Network, Node};
use crate::report::{Answer, Kind, Link, Path, Report, Solution, Status, Witness};

pub(crate) fn solve(context: &mut Context, network: &Network) -> Result<Report> {
    let kind = context.problem.kind;
    let tree = RayTree::open(&context.domain, network)?;
    let nodes = NodeNetwork::new(network);
    let mut edges = EdgeId::zip(&network.edges);
    let adjacent = edges
        .find(|(_, edge)| edge.u != edge.v && network.is_terminal(edge.u) && network.is_terminal(edge.v));
    if let Some(witness) = adjacent
        .map(|(edge, _)| Witness::Adjacent(Link::of(network, edge)))
        .or_else(|| unlimited_path(network))
    {
        let status = if kind == Kind::NodeMultiflow {
            Status::Unbounded(witness)
        } else {
            Status::Infeasible(witness)
        };
        return Ok(Report::new(kind, status));
    }
    let (contracted, edges) = Contracted::of(&nodes, &context.solver.control())?;
    let reduced = Reduced::of(&nodes, edges);
    let potential = Potential::best(context, &nodes, &reduced.edges, &tree)?;
    let fault = |what| context.solver.minimizers.stopped_short(what);
    let paths = match potential
        .is_optimal
        .then(|| flow::paths(&nodes, &reduced.edges, &tree, &potential, &context.solver.control()))
    {
        Some(Err(error)) if error.kind() == ErrorKind::Interrupted => None,
        Some(paths) => Some(paths?.ok_or_else(|| fault("no multiflow fits its potential"))?),
        None => None,
    };
    let flow = paths.as_ref().map(|paths| paths.iter().map(|path| path.halves).sum());
    // In halves, as the flow is.
    let weights = weights::find(&nodes, &tree, &potential, flow)?
        .ok_or_else(|| fault("no weights match its multiflow"))?;
    let (halves, places) = (nodes.weigh(&weights), network.capacity_places);

    let named = |paths: Vec<HalfPath>| {
        let paths = contracted.expand(paths.into_iter().map(|path| reduced.expand(path)));
        paths.into_iter().map(|path| path.named(network)).collect()
    };
    let mut paths: Option<Vec<Path>> = paths.map(named).transpose()?;

    let status = match kind {
        Kind::NodeMultiflow => match paths.take() {
            Some(paths) => Status::Optimal(Answer {
                objective: half_of(halves, places)?,
                solution: Solution::Paths { paths, cost: None },
            }),
            None => Status::Stopped(None),
        },
        _ => {
            let cut = cut::round(&nodes, &weights);
            let value: Option<i128> = cut.iter().map(|&node| network.node_capacities[node]).sum();
            let solution = Solution::CutNodes(cut.into_iter().map(|node| network.name(node)).collect());
            let inner = Node::zip(&network.node_capacities).filter(|&(node, _)| !network.is_terminal(node));
            let prices = inner.filter_map(|(_, &capacity)| capacity);
            match value.map(|value| (value, Answer { objective: Decimal::new(value, places), solution })) {
                Some((value, answer)) if paths.is_some() => rounded_status(answer, value, halves, prices),
                answer => Status::Stopped(answer.map(|(_, answer)| answer)),
            }
        }
    };
    let mut report = Report::new(kind, status);
    report.certificate.paths = paths;
    // Any weights bound the flow from above, but only optimal ones bound the cut from below.
    let weighted = Node::zip(weights).filter(|&(_, weight)| weight > 0);
    let is_finite = weighted.clone().all(|(node, _)| network.node_capacities[node].is_some());
    if is_finite && (flow.is_some() || kind == Kind::NodeMultiflow) {
        report.bound = Some(half_of(halves, places)?);
        report.certificate.weights = Some(
            weighted
                .map(|(node, weight)| (network.name(node), Decimal::new(5 * i128::from(weight), 1)))
                .collect(),
        );
    }
    Ok(report)
}
