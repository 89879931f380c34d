//! The network of the six multiflow and cut kinds, with its numbers as integers.

mod file;
mod gml;
mod graphml;
mod read;
mod sites;
mod steiner;
#[cfg(test)]
mod tests;

use lconvex_sdk::{Decimal, Result};

use super::names::Names;
use super::table::Sheet;
use super::width::{Headroom, Magnitude, require_fit};
use crate::config::Config;
use crate::report::{Link, Name, Path};
pub(crate) use sites::Sites;

/// An undirected multigraph with terminals. No number is negative, and the sum of all costs fits an
/// `i128`, as does the sum of all capacities and demands.
#[derive(Clone, Debug, Default)]
pub(crate) struct Network {
    pub names: Names,
    /// In the order of the table's data rows, loops and parallel edges included.
    pub edges: Vec<Edge>,
    /// Distinct nodes, at least two.
    pub terminals: Vec<Terminal>,
    /// For each node in the node kinds, else empty. `None` is unlimited.
    pub node_capacities: Vec<Option<i128>>,
    /// Costs count units of 10^−`cost_places`.
    pub cost_places: u32,
    /// Capacities and demands count units of 10^−`capacity_places`.
    pub capacity_places: u32,
    /// What the user should know about how the input was read.
    pub notes: Vec<String>,
    magnitudes: [Magnitude; 2],
    /// The tables that may place the nodes. Only a plot reads them, so a bad coordinate stops no solve.
    node_sheets: Vec<Sheet>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub u: u32,
    pub v: u32,
    /// 0 in the kinds without costs.
    pub cost: i128,
    /// `None` is unlimited, as every edge is in the node kinds.
    pub capacity: Option<i128>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Terminal {
    pub node: u32,
    /// 0 in the kinds without demands.
    pub demand: i128,
}

impl Network {
    pub fn node_count(&self) -> usize {
        self.names.len()
    }

    pub fn name(&self, node: u32) -> Name {
        self.names[node].clone()
    }

    /// An edge as the result document names it.
    pub fn link(&self, edge: u32) -> Link {
        let Edge { u, v, .. } = self.edges[edge as usize];
        Link { edge, u: self.name(u), v: self.name(v) }
    }

    /// The path that leaves `start` along `edges`.
    pub fn path(&self, start: u32, edges: Vec<u32>, flow: Decimal) -> Path {
        Path { nodes: self.walk(start, &edges), edges, flow }
    }

    /// The nodes passed on leaving `start` along `edges`, both ends included.
    pub fn walk(&self, start: u32, edges: &[u32]) -> Vec<Name> {
        let later = edges.iter().scan(start, |node, &edge| {
            let Edge { u, v, .. } = self.edges[edge as usize];
            *node = if *node == u { v } else { u };
            Some(*node)
        });
        [start].into_iter().chain(later).map(|node| self.name(node)).collect()
    }

    /// Refuses the input, with the `problem.decimals` that would fit, unless the sum of the costs times the
    /// sum of the finite capacities and demands leaves the `headroom` free.
    pub fn require_headroom(&self, config: &Config, headroom: Headroom) -> Result<()> {
        require_fit(config, &self.magnitudes, headroom)
    }
}
