//! Searches of a network that need no descent.

use std::collections::VecDeque;

use lconvex_flow::Rows;
use lconvex_sdk::Decimal;
use petgraph::unionfind::UnionFind;

use crate::model::{Edge, EdgeId, Network, Node};
use crate::report::{Path, Witness};

/// For each node, its edges and their other ends. Loops are left out.
pub(in crate::reductions) struct Adjacency(Rows<(EdgeId, Node)>);

impl Adjacency {
    pub fn of(network: &Network) -> Self {
        let edges = || EdgeId::zip(&network.edges).filter(|(_, edge)| edge.u != edge.v);
        let ends = || edges().flat_map(|(index, &Edge { u, v, .. })| [(u.0, (index, v)), (v.0, (index, u))]);
        Self(Rows::new(network.node_count(), ends))
    }

    /// Each edge of `node` with its other end.
    pub fn around(&self, node: Node) -> &[(EdgeId, Node)] {
        self.0.row(node.0)
    }
}

/// A path between two terminals on which nothing has a finite capacity.
pub(in crate::reductions) fn unlimited_path(network: &Network) -> Option<Witness> {
    if network.edges.iter().all(|edge| edge.capacity.is_some()) {
        return None;
    }
    let is_open = |edge: EdgeId, node: Node| {
        let node_is_open = || network.node_capacities.get(node.index()).is_none_or(Option::is_none);
        network.edges[edge].capacity.is_none() && (network.is_terminal(node) || node_is_open())
    };
    let adjacency = Adjacency::of(network);
    // For each node reached, the terminal that reached it, and the edge and the node that it came by.
    let mut reached = vec![None; network.node_count()];
    let mut queue: VecDeque<Node> = network.terminals.iter().map(|terminal| terminal.node).collect();
    queue.iter().for_each(|&node| reached[node] = Some((node, None)));
    while let Some(node) = queue.pop_front() {
        let (source, _) = reached[node]?;
        for &(edge, next) in adjacency.around(node).iter().filter(|&&(edge, next)| is_open(edge, next)) {
            match reached[next] {
                None => {
                    reached[next] = Some((source, Some((edge, node))));
                    queue.push_back(next);
                }
                Some((other, _)) if other != source => {
                    let came_by = |node: Node| reached[node].and_then(|(_, step)| step);
                    let home = |node| {
                        std::iter::successors(came_by(node), |&(_, from)| came_by(from)).map(|step| step.0)
                    };
                    let mut edges: Vec<EdgeId> = home(node).collect();
                    edges.reverse();
                    edges.extend([edge].into_iter().chain(home(next)));
                    let Path { nodes, edges, .. } = Path::of(network, source, &edges, Decimal::default());
                    return Some(Witness::UnlimitedPath { nodes, edges });
                }
                Some(_) => {}
            }
        }
    }
    None
}

/// The parts into which a cut divides the nodes, for pruning it. No part ever holds two terminals.
pub(in crate::reductions) struct Parts {
    sets: UnionFind<u32>,
    has_terminal: Vec<bool>,
}

impl Parts {
    pub fn new(network: &Network) -> Self {
        let has_terminal = network.terminal_at.iter().map(Option::is_some).collect();
        Self { sets: UnionFind::new(network.node_count()), has_terminal }
    }

    /// Joins the parts of all `nodes`, unless that would connect two terminals. Says whether it did.
    pub fn try_join(&mut self, nodes: impl Iterator<Item = Node> + Clone) -> bool {
        let nodes = nodes.map(|node| node.0);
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
