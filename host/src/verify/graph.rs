//! The checker's own graph algorithms. They are the plainest that will do, and no solver calls them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use lconvex_sdk::Result;

use super::exact::{or_fault, require};
use super::flow::max_flow;
use crate::model::{Edge, EdgeId, Network, Node, TerminalId};
use crate::report::Name;

/// A network with its adjacency lists.
pub(super) struct Graph<'a> {
    pub network: &'a Network,
    /// For each node, its edges with their other ends.
    incident: Vec<Vec<(EdgeId, Node)>>,
}

impl<'a> Graph<'a> {
    pub fn new(network: &'a Network) -> Self {
        let mut incident = vec![Vec::new(); network.node_count()];
        for (index, edge) in EdgeId::zip(&network.edges) {
            incident[edge.u].push((index, edge.v));
            incident[edge.v].push((index, edge.u));
        }
        Self { network, incident }
    }

    pub fn node(&self, name: &str) -> Result<Node> {
        Ok(or_fault!(self.network.find(name), "the network has no node {name:?}"))
    }

    pub fn terminal(&self, name: &str) -> Result<TerminalId> {
        Ok(or_fault!(self.network.terminal_at[self.node(name)?], "{name:?} is not a terminal"))
    }

    /// The edge of that index, which must join the two nodes.
    pub fn edge(&self, index: u32, u: &str, v: &str) -> Result<&'a Edge> {
        let edge = or_fault!(self.network.edges.get(index as usize), "the network has no edge {index}");
        let (ends, named) = ([edge.u, edge.v], [self.node(u)?, self.node(v)?]);
        require!(ends == named || ends == [named[1], named[0]], "edge {index} does not join {u:?} and {v:?}");
        Ok(edge)
    }

    pub fn edges_at(&self, node: Node) -> impl Iterator<Item = EdgeId> {
        self.incident[node].iter().map(|&(edge, _)| edge)
    }

    /// The edges that leave a set, which must hold `terminal` and no other.
    pub fn isolating_boundary(&self, terminal: &str, set: &[Name]) -> Result<Vec<EdgeId>> {
        let mut nodes = set.iter().map(|name| self.node(name)).collect::<Result<Vec<_>>>()?;
        nodes.sort_unstable();
        nodes.dedup();
        let inside: Vec<_> = nodes.iter().filter_map(|&node| self.network.terminal_at[node]).collect();
        require!(
            inside == [self.terminal(terminal)?],
            "the set of {terminal:?} does not isolate that terminal"
        );
        let edges = nodes.iter().flat_map(|&node| &self.incident[node]);
        Ok(edges.filter(|(_, to)| nodes.binary_search(to).is_err()).map(|&(edge, _)| edge).collect())
    }

    /// The greatest flow from a terminal to the others. Unlimited edges have
    /// capacity `None`; so has the result, if a path of them leads to another terminal.
    pub fn connectivity(
        &self,
        terminal: TerminalId,
        capacity: impl Fn(EdgeId) -> Option<i128>,
    ) -> Option<i128> {
        let source = self.network.terminals[terminal].node;
        let is_sink = |node: Node| node != source && self.network.is_terminal(node);
        let is_tail = |node: Node, edge: EdgeId| self.network.edges[edge].u == node;
        max_flow(&self.incident, source, is_sink, is_tail, |_, edge| capacity(edge))
    }

    /// Checks that the inner nodes of every path of `open` edges between terminals weigh at least 2 in all.
    pub fn require_apart(&self, open: impl Fn(EdgeId) -> bool, weights: &[u8]) -> Result<()> {
        // Each node's nearest terminal, and the weight from there, its own included.
        let mut nearest: Vec<Option<(u8, TerminalId)>> = vec![None; self.incident.len()];
        let terminals = TerminalId::zip(&self.network.terminals);
        let mut heap: BinaryHeap<_> = terminals.map(|(index, at)| Reverse((0, index, at.node))).collect();
        while let Some(Reverse((far, terminal, node))) = heap.pop() {
            if nearest[node].is_some() || far >= 2 {
                continue;
            }
            nearest[node] = Some((far, terminal));
            for &(_, to) in self.incident[node].iter().filter(|&&(edge, _)| open(edge)) {
                if self.network.terminal_at[to].is_none() {
                    heap.push(Reverse((far + weights[to], terminal, to)));
                }
            }
        }
        for (_, edge) in EdgeId::zip(&self.network.edges).filter(|&(index, _)| open(index)) {
            if let (Some(u), Some(v)) = (nearest[edge.u], nearest[edge.v]) {
                let name = |(_, terminal)| self.network.terminal_name(terminal);
                require!(
                    u.1 == v.1 || u.0 + v.0 >= 2,
                    "a path from {:?} to {:?} is not cut",
                    name(u),
                    name(v)
                );
            }
        }
        Ok(())
    }
}
