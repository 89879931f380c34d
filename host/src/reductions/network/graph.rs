//! Searches of a network that need no descent.

use std::collections::VecDeque;

use lconvex_flow::Rows;
use lconvex_sdk::Decimal;
use petgraph::unionfind::UnionFind;

use crate::model::{Edge, EdgeId, Network, Node};
use crate::report::{Path, Witness};

/// For each node, its edges and their other ends. Loops are left out.
pub(crate) struct Adjacency(Rows<(EdgeId, Node)>);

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

/// The parts into which a cut divides nodes or edges, for pruning it. No part ever holds two terminals.
pub(crate) struct Parts {
    sets: UnionFind<u32>,
    terminals: Vec<Option<u32>>,
}

impl Parts {
    /// Each member is on its own, and may belong to a terminal.
    pub fn new(terminals: Vec<Option<u32>>) -> Self {
        Self { sets: UnionFind::new(terminals.len()), terminals }
    }

    pub fn of_nodes(network: &Network) -> Self {
        Self::new(network.terminal_at.iter().map(|terminal| terminal.map(|terminal| terminal.0)).collect())
    }

    pub fn terminal(&mut self, member: u32) -> Option<u32> {
        self.terminals[self.sets.find_mut(member) as usize]
    }

    /// Joins the parts of all `members`, unless that would connect two terminals. Says whether it did.
    pub fn try_join(&mut self, members: impl Iterator<Item = u32> + Clone) -> bool {
        let mut terminal = None;
        for other in members.clone().flat_map(|member| self.terminal(member)) {
            if *terminal.get_or_insert(other) != other {
                return false;
            }
        }
        if let Some(first) = members.clone().next() {
            members.for_each(|member| _ = self.sets.union(first, member));
            self.terminals[self.sets.find_mut(first) as usize] = terminal;
        }
        true
    }
}
