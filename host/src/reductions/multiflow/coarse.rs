//! Edge lengths for the coarse phases.
//!
//! Rounding each length on its own would shrink a path of short edges to nothing, and every later phase
//! would have to grow the terminals' surroundings by one edge a step. So lengths are rounded like the
//! reduced costs of cost scaling: against the distance from the nearest terminal, which keeps every shortest
//! path right to within one unit, however many edges it has.
//! Complexity: one run of Dijkstra's algorithm, and then constant for each length.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{EdgeId, Network, TerminalId};
use crate::reductions::network::Adjacency;

pub(super) struct CoarseLengths {
    /// For each edge, the distances of its ends from the nearest terminal and the rest of its length.
    parts: Vec<[i128; 3]>,
    /// The stride to start at: half the usual distance between terminals. Long steps serve the remote ones.
    pub spread: i128,
}

impl CoarseLengths {
    pub fn new(network: &Network, lengths: &[i128]) -> Self {
        let nearest = nearest_terminals(network, lengths);
        let mut to_another = vec![None; network.terminals.len()];
        let parts = network.edges.iter().zip(lengths).map(|(edge, &length)| {
            let [(u, first), (v, second)] = [edge.u, edge.v].map(|node| nearest[node]);
            if u.max(v) == i128::MAX || edge.capacity == Some(0) {
                return [0, 0, length];
            }
            for terminal in [first, second].into_iter().filter(|_| first != second) {
                let shortest: &mut i128 = to_another[terminal].get_or_insert(i128::MAX);
                *shortest = (u + length + v).min(*shortest);
            }
            [u, v, length - (u - v).abs()]
        });
        let parts = parts.collect();
        let mut distances: Vec<i128> = to_another.into_iter().flatten().collect();
        distances.sort_unstable();
        Self { parts, spread: distances.get(distances.len() / 2).map_or(0, |typical| typical / 2) }
    }

    /// An edge's length as an even multiple of `stride`.
    pub fn length(&self, edge: EdgeId, stride: i128) -> i128 {
        let ([u, v, rest], bits) = (self.parts[edge], stride.ilog2() + 1);
        (((u >> bits) - (v >> bits)).abs() + ((rest + stride) >> bits)) << bits
    }
}

/// For each node, its distance from the nearest terminal and that terminal's index. The distance is
/// `i128::MAX` where no flow can get.
pub(super) fn nearest_terminals(network: &Network, lengths: &[i128]) -> Vec<(i128, TerminalId)> {
    let adjacency = Adjacency::of(network);
    let mut nearest: Vec<(i128, TerminalId)> = vec![(i128::MAX, TerminalId(0)); network.node_count()];
    let mut queue = BinaryHeap::new();
    for (index, terminal) in TerminalId::zip(&network.terminals) {
        nearest[terminal.node] = (0, index);
        queue.push(Reverse((0, terminal.node)));
    }
    while let Some(Reverse((distance, node))) = queue.pop() {
        let (known, terminal) = nearest[node];
        for &(edge, next) in adjacency.around(node).iter().filter(|_| known == distance) {
            let further = distance + lengths[edge];
            if further < nearest[next].0 && network.edges[edge].capacity != Some(0) {
                nearest[next] = (further, terminal);
                queue.push(Reverse((further, next)));
            }
        }
    }
    nearest
}
