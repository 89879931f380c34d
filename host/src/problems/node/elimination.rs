//! Leaves out the nodes that cannot limit any flow.
//!
//! No path between terminals enters a dead end, and a chain of nodes with two edges each carries what its
//! narrowest node does. The descent takes about one iteration for each edge of a path, and real networks are
//! full of such chains.

use super::NodeNetwork;
use crate::problems::network::HalfPath;

/// The network that is left. Nodes keep their numbers.
#[derive(Default)]
pub(super) struct Reduced {
    pub edges: Vec<[u32; 2]>,
    /// The input's edges that each stands for, from its first end to its second, and where each run ends.
    runs: Vec<u32>,
    run_ends: Vec<usize>,
}

impl Reduced {
    pub fn of(nodes: &NodeNetwork) -> Self {
        let (degrees, mut reduced) = (live_degrees(nodes), Self::default());
        let is_junction = |node: u32| nodes.is_terminal(node) || degrees[node as usize] > 2;
        let live = |node: u32| {
            nodes
                .adjacency
                .around(node)
                .iter()
                .copied()
                .filter(|&(_, next)| nodes.is_terminal(next) || degrees[next as usize] > 1)
        };
        let capacity =
            |node: u32| if nodes.is_terminal(node) { i128::MAX } else { nodes.capacities[node as usize] };
        let mut chain: Vec<(u32, u32)> = Vec::new();
        for start in (0..degrees.len() as u32).filter(|&node| is_junction(node)) {
            for first in live(start) {
                let onward = |&(edge, node): &(u32, u32)| {
                    live(node).find(|step| step.0 != edge).filter(|_| !is_junction(node))
                };
                chain.clear();
                chain.extend(std::iter::successors(Some(first), onward));
                // Each chain is met from both ends, and one that comes back to its start is of no use.
                let end = chain[chain.len() - 1].1;
                if start >= end {
                    continue;
                }
                let narrowest = (0..chain.len() - 1).min_by_key(|&index| capacity(chain[index].1));
                match narrowest.filter(|&index| capacity(chain[index].1) < capacity(start).min(capacity(end)))
                {
                    Some(index) => {
                        reduced.add(start, &chain[..=index]);
                        reduced.add(chain[index].1, &chain[index + 1..]);
                    }
                    None => reduced.add(start, &chain),
                }
            }
        }
        reduced
    }

    fn add(&mut self, start: u32, steps: &[(u32, u32)]) {
        self.edges.push([start, steps[steps.len() - 1].1]);
        self.runs.extend(steps.iter().map(|&(edge, _)| edge));
        self.run_ends.push(self.runs.len());
    }

    /// The path of the input that a path of this network stands for.
    pub fn expand(&self, path: HalfPath) -> HalfPath {
        let (mut node, mut edges) = (path.ends[0], Vec::new());
        for edge in path.edges.into_iter().map(|edge| edge as usize) {
            let run = &self.runs
                [edge.checked_sub(1).map_or(0, |before| self.run_ends[before])..self.run_ends[edge]];
            let [first, second] = self.edges[edge];
            if node == first {
                edges.extend(run)
            } else {
                edges.extend(run.iter().rev())
            }
            node = if node == first { second } else { first };
        }
        HalfPath { edges, ..path }
    }
}

/// Each node's degree once the dead ends are gone; theirs is at most 1.
fn live_degrees(nodes: &NodeNetwork) -> Vec<usize> {
    let all = 0..nodes.network.node_count() as u32;
    let mut degrees: Vec<usize> = all.clone().map(|node| nodes.adjacency.around(node).len()).collect();
    let mut dead: Vec<u32> =
        all.filter(|&node| degrees[node as usize] == 1 && !nodes.is_terminal(node)).collect();
    while let Some(node) = dead.pop() {
        for &(_, next) in nodes.adjacency.around(node) {
            if degrees[next as usize] > 1 {
                degrees[next as usize] -= 1;
                dead.extend((degrees[next as usize] == 1 && !nodes.is_terminal(next)).then_some(next));
            }
        }
    }
    degrees
}
