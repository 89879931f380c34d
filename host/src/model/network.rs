//! The network of the multiflow and cut kinds, with its numbers as integers.

use lconvex_sdk::Result;

use super::index::{EdgeId, Node, TerminalId};
use super::location::Location;
use super::name::Name;
use super::names::Names;
use super::width::{Headroom, Magnitude, require_fit};

/// An undirected multigraph with terminals. No number is negative, and the sum of all costs fits an
/// `i128`, as does the sum of all capacities and demands.
#[derive(Clone, Debug, Default)]
pub(crate) struct Network {
    pub names: Names,
    /// In the order of the input, loops and parallel edges included.
    pub edges: Vec<Edge>,
    /// How many of them only hold the place of an arc that became one edge with its opposite.
    pub(super) merged: usize,
    /// Distinct nodes, at least two.
    pub terminals: Vec<Terminal>,
    /// For each node, which terminal it is.
    pub terminal_at: Vec<Option<TerminalId>>,
    /// For each node in the node kinds, else empty. `None` is unlimited.
    pub node_capacities: Vec<Option<i128>>,
    /// Costs count units of 10^−`cost_places`.
    pub cost_places: u32,
    /// Capacities and demands count units of 10^−`capacity_places`.
    pub capacity_places: u32,
    /// Whether the node kinds run on the paper's trivalent tree, and not on a star.
    pub is_trivalent: bool,
    /// Only a plot needs them, so a bad coordinate stops no solve.
    pub sites: Option<Result<Sites>>,
    pub location: Location,
    pub(super) magnitudes: [Magnitude; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub u: Node,
    pub v: Node,
    /// 0 in the kinds without costs.
    pub cost: i128,
    /// `None` is unlimited, as every edge is in the node kinds.
    pub capacity: Option<i128>,
}

impl Edge {
    /// Whether it can carry flow from one node to another.
    pub fn is_usable(&self) -> bool {
        self.u != self.v && self.capacity != Some(0)
    }

    pub fn other_end(&self, node: Node) -> Node {
        if self.u == node { self.v } else { self.u }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Terminal {
    pub node: Node,
    /// 0 in the kinds without demands.
    pub demand: i128,
}

/// For each node, where it is and what people call it.
#[derive(Clone, Debug)]
pub(crate) struct Sites {
    pub positions: Vec<Option<[f64; 2]>>,
    pub labels: Vec<Option<String>>,
    /// Whether the positions are longitudes and latitudes.
    pub is_geographic: bool,
}

impl Network {
    pub fn node_count(&self) -> usize {
        self.names.len()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len() - self.merged
    }

    /// Leaves an empty loop in the arc's place, so that every edge keeps the index of its row.
    pub fn merge_into_opposite(&mut self, arc: usize) {
        let Edge { u, capacity, .. } = self.edges[arc];
        self.edges[arc] = Edge { u, v: u, cost: 0, capacity: capacity.map(|_| 0) };
        self.merged += 1;
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> + Clone + use<> {
        (0..self.node_count() as u32).map(Node)
    }

    pub fn edge_ids(&self) -> impl Iterator<Item = EdgeId> + Clone + use<> {
        (0..self.edges.len() as u32).map(EdgeId)
    }

    pub fn find(&self, name: &str) -> Option<Node> {
        self.names.find(name).map(Node)
    }

    pub fn name(&self, node: Node) -> Name {
        self.names[node.0].clone()
    }

    pub fn terminal_name(&self, terminal: TerminalId) -> Name {
        self.name(self.terminals[terminal].node)
    }

    pub fn is_terminal(&self, node: Node) -> bool {
        self.terminal_at[node].is_some()
    }

    pub fn demands(&self) -> Vec<i128> {
        self.terminals.iter().map(|terminal| terminal.demand).collect()
    }

    /// Refuses the input, with the `problem.decimals` that would fit, unless the sum of the costs times the
    /// sum of the finite capacities and demands leaves the `headroom` free.
    pub fn require_headroom(&self, headroom: Headroom) -> Result<()> {
        require_fit(&self.magnitudes, headroom).map_err(|refusal| self.location.invalid(refusal))
    }
}
