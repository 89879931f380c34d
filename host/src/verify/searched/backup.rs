//! The tree of a backup. A subproblem holds the units of some edges between a least and a most.

use std::collections::BTreeMap;

use lconvex_sdk::{Error, Result};

use super::walk::{Division, walk};
use crate::model::EdgeId;
use crate::report::SearchTree;
use crate::report::tree::Step;
use crate::verify::exact::{add, multiply, or_fault, require};
use crate::verify::graph::Graph;

type Limits = BTreeMap<EdgeId, (i128, Option<i128>)>;

/// The bound that it proves.
pub(in crate::verify) fn backup(graph: &Graph, tree: &SearchTree) -> Result<i128> {
    let network = graph.network;
    let divisor = network.edges.iter().map(|edge| edge.cost).fold(0, num_integer::gcd).max(1);
    let limit = |limits: &Limits, edge: EdgeId| {
        limits.get(&edge).copied().unwrap_or((0, network.edges[edge].capacity))
    };
    walk(Limits::new(), &tree.steps, |limits, step| match step {
        Step::Potential(given) => {
            let halves = least_cost(graph, given, |edge| limit(&limits, edge))?;
            let floor = multiply(num_integer::div_ceil(halves, multiply(divisor, 2)?), divisor)?;
            Ok(Division { floor, ..Division::cases(vec![limits]) })
        }
        &Step::Units { edge, most: split } => {
            require!((edge as usize) < network.edges.len(), "the network has no edge {edge}");
            let (least, most) = limit(&limits, EdgeId(edge));
            require!(
                least <= split && split < most.unwrap_or(i128::MAX),
                "edge {edge} is not divided at {split}"
            );
            let case = |range| limits.clone().into_iter().chain([(EdgeId(edge), range)]).collect();
            Ok(Division::cases([(least, Some(split)), (split + 1, most)].map(case).into()))
        }
        _ => Err(Error::failed("it is no step of a backup")),
    })
}

/// Weak duality, in halves: the units of each edge cross as many sets around terminals as the edge is long in the
/// star, and each such set must be left by its terminal's demand.
fn least_cost(
    graph: &Graph,
    given: &[(u32, u32, i128)],
    limit: impl Fn(EdgeId) -> (i128, Option<i128>),
) -> Result<i128> {
    let network = graph.network;
    let mut points = vec![(0, 0); network.node_count()];
    for &(node, ray, height) in given {
        require!(height >= 0 && (ray as usize) < network.terminals.len(), "node {node} is off the star");
        *or_fault!(points.get_mut(node as usize), "the network has no node {node}") = (ray, height);
    }
    let mut value = 0;
    for (own, terminal) in (0..).zip(&network.terminals) {
        let (ray, height) = points[terminal.node];
        require!(height == 0 || ray == own, "terminal {own} is off its ray");
        value = add(value, multiply(terminal.demand, height)?)?;
    }
    for (index, edge) in EdgeId::zip(&network.edges) {
        let (u, v) = (points[edge.u], points[edge.v]);
        let slack = multiply(edge.cost, 2)? - if u.0 == v.0 { (u.1 - v.1).abs() } else { add(u.1, v.1)? };
        let units = match limit(index) {
            (least, _) if slack >= 0 => least,
            (_, most) => or_fault!(most, "the potential stretches the unlimited edge {}", index.0),
        };
        value = add(value, multiply(units, slack)?)?;
    }
    Ok(value)
}
