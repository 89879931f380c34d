//! What the six network kinds share.

use std::collections::VecDeque;

use lconvex_flow::Rows;
use lconvex_sdk::{Decimal, Error, Result};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::input::network::{Edge, Network};
use crate::report::{Answer, Path, Status, Witness};

/// A path between two terminals, with a flow in halves of the network's unit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct HalfPath {
    pub ends: [u32; 2],
    pub edges: Vec<u32>,
    pub halves: i128,
}

impl HalfPath {
    /// Joins the paths that are the same, in either direction.
    pub fn merge(paths: Vec<Self>) -> Vec<Self> {
        let mut flows: FxHashMap<([u32; 2], Vec<u32>), i128> = FxHashMap::default();
        for Self { mut ends, mut edges, halves } in paths {
            if ends[0] > ends[1] {
                ends.reverse();
                edges.reverse();
            }
            *flows.entry((ends, edges)).or_default() += halves;
        }
        let mut paths: Vec<Self> =
            flows.into_iter().map(|((ends, edges), halves)| Self { ends, edges, halves }).collect();
        paths.sort_unstable_by(|a, b| (a.ends, &a.edges).cmp(&(b.ends, &b.edges)));
        paths
    }

    pub fn named(self, network: &Network) -> Result<Path> {
        Ok(network.path(self.ends[0], self.edges, half_of(self.halves, network.capacity_places)?))
    }
}

/// Half of `halves` units of 10^−`places`.
pub(super) fn half_of(halves: i128, places: u32) -> Result<Decimal> {
    Ok(Decimal::new(halves.checked_mul(5).ok_or_else(Error::overflow)?, places + 1))
}

/// A solution is made of things with these `prices`, so its value is a multiple of their greatest common
/// divisor. It is optimal if it meets the bound rounded up to such a multiple.
pub(super) fn rounded_status(
    answer: Answer,
    value: i128,
    bound_in_halves: i128,
    prices: impl Iterator<Item = i128>,
) -> Status {
    let grain = prices.fold(0, greatest_common_divisor).max(1);
    if 2 * (value - grain) < bound_in_halves { Status::Optimal(answer) } else { Status::Approximate(answer) }
}

fn greatest_common_divisor(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

/// For each node, its index among the terminals if it is one.
pub(super) fn terminal_indices(network: &Network) -> Vec<Option<u32>> {
    let mut indices = vec![None; network.node_count()];
    (0..).zip(&network.terminals).for_each(|(index, terminal)| indices[terminal.node as usize] = Some(index));
    indices
}

/// For each node, its edges and their other ends. Loops are left out.
pub(super) struct Adjacency(Rows<(u32, u32)>);

impl Adjacency {
    pub fn of(network: &Network) -> Self {
        let edges = || (0..).zip(&network.edges).filter(|(_, edge)| edge.u != edge.v);
        let ends = || edges().flat_map(|(index, &Edge { u, v, .. })| [(u, (index, v)), (v, (index, u))]);
        Self(Rows::new(network.node_count(), ends))
    }

    /// Each edge of `node` with its other end.
    pub fn around(&self, node: u32) -> &[(u32, u32)] {
        self.0.row(node)
    }
}

/// A path between two terminals on which nothing has a finite capacity.
pub(super) fn unlimited_path(network: &Network) -> Option<Witness> {
    let terminals = terminal_indices(network);
    let is_open = |edge: u32, node: u32| {
        let node_is_open = || network.node_capacities.get(node as usize).is_none_or(Option::is_none);
        network.edges[edge as usize].capacity.is_none()
            && (terminals[node as usize].is_some() || node_is_open())
    };
    let adjacency = Adjacency::of(network);
    // For each node reached, the terminal that reached it, and the edge and the node that it came by.
    let mut reached = vec![None; network.node_count()];
    let mut queue: VecDeque<u32> = network.terminals.iter().map(|terminal| terminal.node).collect();
    queue.iter().for_each(|&node| reached[node as usize] = Some((node, None)));
    while let Some(node) = queue.pop_front() {
        let (source, _) = reached[node as usize]?;
        for &(edge, next) in adjacency.around(node).iter().filter(|&&(edge, next)| is_open(edge, next)) {
            match reached[next as usize] {
                None => {
                    reached[next as usize] = Some((source, Some((edge, node))));
                    queue.push_back(next);
                }
                Some((other, _)) if other != source => {
                    let came_by = |node: u32| reached[node as usize].and_then(|(_, step)| step);
                    let home = |node| {
                        std::iter::successors(came_by(node), |&(_, from)| came_by(from)).map(|step| step.0)
                    };
                    let mut edges: Vec<u32> = home(node).collect();
                    edges.reverse();
                    edges.extend([edge].into_iter().chain(home(next)));
                    return Some(Witness::UnlimitedPath { nodes: network.walk(source, &edges), edges });
                }
                Some(_) => {}
            }
        }
    }
    None
}

/// The parts into which a cut divides the nodes, for pruning it. No part ever holds two terminals.
pub(super) struct Parts {
    sets: UnionFind<u32>,
    has_terminal: Vec<bool>,
}

impl Parts {
    pub fn new(network: &Network) -> Self {
        let has_terminal = terminal_indices(network).iter().map(Option::is_some).collect();
        Self { sets: UnionFind::new(network.node_count()), has_terminal }
    }

    /// Joins the parts of all `nodes`, unless that would connect two terminals. Says whether it did.
    pub fn try_join(&mut self, nodes: impl Iterator<Item = u32> + Clone) -> bool {
        let mut with_terminal = None;
        for node in nodes.clone() {
            let part = self.sets.find_mut(node);
            if self.has_terminal[part as usize] && *with_terminal.get_or_insert(part) != part {
                return false;
            }
        }
        if let Some(first) = nodes.clone().next() {
            nodes.for_each(|node| _ = self.sets.union(first, node));
            self.has_terminal[self.sets.find_mut(first) as usize] = with_terminal.is_some();
        }
        true
    }
}
