//! From a potential to half-integral node weights: the dual of the multiflow itself.
//!
//! Take one edge of every ray, at the same level. A node weighs a half for each of those that its ball
//! covers, up to 1. If the level lies in no gap between neighbouring balls, every path between terminals
//! weighs at least 1, since its balls cover two such edges; and if the potential is optimal, so are the
//! weights. The rays are long enough that there is such a level, and gaps lie only at the rims of balls.
//! Complexity: O(k) for each ball and O(m) more, for each level tried. The first nearly always serves.

use std::cmp::Reverse;
use std::collections::VecDeque;

use lconvex_sdk::Result;

use super::capacities::NodeNetwork;
use super::potential::Potential;
use super::tree::RayTree;
use crate::model::{Node, TerminalId};

/// Feasible weights in halves, of the given `total` if there is one.
pub(super) fn find(
    nodes: &NodeNetwork,
    tree: &RayTree,
    potential: &Potential,
    total: Option<i128>,
) -> Result<Option<Vec<u8>>> {
    let (rays, all) = (nodes.network.terminals.len(), potential.balls.iter().zip(&potential.diameters));
    let (owners, balls): (Vec<usize>, Vec<_>) =
        all.enumerate().filter(|(_, ball)| *ball.1 > 0).map(|(node, ball)| (node, *ball.0)).unzip();
    for level in promising_levels(tree, potential)? {
        let (inner, outer) = (tree.level(rays, level)?, tree.level(rays, level + 1)?);
        let ends: Vec<_> = inner.into_iter().zip(outer).flat_map(<[_; 2]>::from).collect();
        let mut weights = vec![0; potential.balls.len()];
        for (&node, &ball) in owners.iter().zip(&balls) {
            let gaps = tree.domain.tabulate(tree.gap, &[ball], &ends)?;
            weights[node] = gaps.chunks(2).filter(|edge| edge[0].max(edge[1]) <= 0).take(2).count() as u8;
        }
        if total.is_none_or(|total| nodes.weigh(&weights) == total) && separates(nodes, &weights) {
            return Ok(Some(weights));
        }
    }
    Ok(None)
}

/// Every level, starting with those furthest from the rim of any ball.
fn promising_levels(tree: &RayTree, potential: &Potential) -> Result<impl Iterator<Item = i128>> {
    let near_rims = tree.domain.tabulate(tree.gap, &potential.balls, &[tree.ball(0)?])?;
    let both_rims = near_rims
        .into_iter()
        .zip(&potential.diameters)
        .flat_map(|(near, diameter)| [near.abs(), near + diameter]);
    let mut rims: Vec<i128> = both_rims.filter(|&rim| rim < tree.height).chain([0, tree.height]).collect();
    rims.sort_unstable();
    rims.dedup();
    let mut spans: Vec<[i128; 2]> = rims.windows(2).map(|pair| [pair[0], pair[1]]).collect();
    spans.sort_by_key(|[low, high]| Reverse(high - low));
    let middles: Vec<i128> = spans.iter().map(|&[low, high]| low.midpoint(high)).collect();
    Ok(middles.into_iter().chain(0..tree.height))
}

/// For each node, the terminal that reaches it at the least weight, and that weight with its own included.
/// Only nodes within a half of some terminal are reached.
pub(super) fn nearest_terminals(nodes: &NodeNetwork, weights: &[u8]) -> Vec<Option<(TerminalId, u8)>> {
    let mut nearest: Vec<_> =
        nodes.network.terminal_at.iter().map(|terminal| terminal.map(|terminal| (terminal, 0))).collect();
    let mut queue: VecDeque<_> =
        Node::zip(&nearest).filter_map(|(node, start)| Some((node, (*start)?))).collect();
    while let Some((node, (terminal, so_far))) = queue.pop_front() {
        for &(_, next) in nodes.adjacency.around(node) {
            let label = (terminal, so_far + weights[next]);
            if nearest[next].is_none() && label.1 <= 1 {
                nearest[next] = Some(label);
                if label.1 == so_far {
                    queue.push_front((next, label))
                } else {
                    queue.push_back((next, label))
                }
            }
        }
    }
    nearest
}

/// Whether every path between two terminals weighs at least two halves.
fn separates(nodes: &NodeNetwork, weights: &[u8]) -> bool {
    let nearest = nearest_terminals(nodes, weights);
    let mut ends = nodes.network.edges.iter().filter_map(|edge| nearest[edge.u].zip(nearest[edge.v]));
    ends.all(|(a, b)| a.0 == b.0 || a.1 + b.1 >= 2)
}
