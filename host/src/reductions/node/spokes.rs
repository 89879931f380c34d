//! Takes the flow through a terminal's region apart into simple paths, from the border inwards.
//!
//! Invariant: what is left of the flow is conserved at every node but the terminal and the border.
//! Complexity: the length of a path or a cycle for each edge that it empties.
//! Source: the flow decomposition of Ford and Fulkerson, "Flows in Networks".

use lconvex_flow::Rows;

use crate::model::EdgeId;

/// Nodes are numbered within the region, and this one comes first.
const TERMINAL: u32 = 0;

/// A path from a border node to the terminal.
pub(super) struct Spoke {
    pub edges: Vec<EdgeId>,
    pub halves: i128,
}

pub(super) struct EdgeFlow {
    pub edge: EdgeId,
    pub tail: u32,
    pub head: u32,
    pub flow: i128,
}

pub(super) struct Spokes {
    arcs: Vec<EdgeFlow>,
    arcs_into: Rows<u32>,
    /// For each node, how many of the arcs into it are known to be empty.
    emptied: Vec<u32>,
    /// The arcs that the present walk has followed backwards.
    walk: Vec<usize>,
    is_on_walk: Vec<bool>,
}

impl Spokes {
    pub fn new(nodes: usize, arcs: Vec<EdgeFlow>) -> Self {
        let arcs_into = Rows::new(nodes, || arcs.iter().map(|arc| arc.head).zip(0..));
        Self { arcs, arcs_into, emptied: vec![0; nodes], walk: Vec::new(), is_on_walk: vec![false; nodes] }
    }

    /// Takes out a path to `border`, and the cycles that it meets, unless no flow gets there any more.
    pub fn take(&mut self, border: u32) -> Option<Spoke> {
        let mut node = border;
        while node != TERMINAL {
            if self.is_on_walk[node as usize] {
                self.retreat_to(node);
            }
            let arc = self.arc_into(node)?;
            self.is_on_walk[node as usize] = true;
            self.walk.push(arc);
            node = self.arcs[arc].tail;
        }
        let edges = self.walk.iter().map(|&arc| self.arcs[arc].edge).collect();
        Some(Spoke { edges, halves: 2 * self.retreat_to(border) })
    }

    /// An arc that still brings flow to `node`.
    fn arc_into(&mut self, node: u32) -> Option<usize> {
        let (row, emptied) = (self.arcs_into.row(node), &mut self.emptied[node as usize]);
        loop {
            let arc = *row.get(*emptied as usize)? as usize;
            if self.arcs[arc].flow > 0 {
                return Some(arc);
            }
            *emptied += 1;
        }
    }

    /// Cuts the walk off at `node`. Subtracts from the arcs beyond it their least flow, and returns that.
    fn retreat_to(&mut self, node: u32) -> i128 {
        let first = self.walk.iter().rposition(|&arc| self.arcs[arc].head == node).unwrap_or(0);
        let amount = self.walk[first..].iter().map(|&arc| self.arcs[arc].flow).min().unwrap_or(0);
        for arc in self.walk.drain(first..) {
            self.arcs[arc].flow -= amount;
            self.is_on_walk[self.arcs[arc].head as usize] = false;
        }
        amount
    }
}
