//! The solution of each kind, and the witness that there is none.

use lconvex_sdk::Decimal;
use serde::{Deserialize, Serialize};

use super::encoding::exact;
use super::grid::Grid;
use crate::model::{EdgeId, Name, Network, Node};

/// What a problem asks for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Solution {
    /// A multiflow.
    #[non_exhaustive]
    Paths {
        /// Simple paths between distinct terminals.
        paths: Vec<Path>,
        /// Their cost, where the objective is the flow value and edges have costs.
        cost: Option<Decimal>,
    },
    /// The links that `terminal-backup` buys.
    Purchases(Vec<Purchase>),
    /// The edges of a multiway cut.
    CutEdges(Vec<Link>),
    /// The nodes of a node multiway cut.
    CutNodes(Vec<Name>),
    /// Each variable with its vertex.
    Labels(Vec<(Name, Name)>),
    /// The grey levels of a restored image.
    Pixels(Grid),
    /// The periods to add to each pixel of a phase image.
    Wraps(Grid),
}

/// A path and the flow along it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Path {
    /// From one terminal to the other.
    pub nodes: Vec<Name>,
    /// The edges between them, as indices among the data rows of the input.
    pub edges: Vec<u32>,
    /// A positive multiple of half the network's unit.
    #[serde(with = "exact")]
    pub flow: Decimal,
}

impl Path {
    /// The path that leaves `start` along `edges`.
    pub(crate) fn of(network: &Network, start: Node, edges: &[EdgeId], flow: Decimal) -> Self {
        let later = edges.iter().scan(start, |node, &edge| {
            *node = network.edges[edge].other_end(*node);
            Some(*node)
        });
        let nodes = [start].into_iter().chain(later).map(|node| network.name(node)).collect();
        Self { nodes, edges: edges.iter().map(|edge| edge.0).collect(), flow }
    }
}

/// An edge of the input.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Link {
    /// Its index among the data rows, from 0.
    pub edge: u32,
    /// One end.
    pub u: Name,
    /// The other end.
    pub v: Name,
}

impl Link {
    pub(crate) fn of(network: &Network, edge: EdgeId) -> Self {
        Self { edge: edge.0, u: network.name(network.edges[edge].u), v: network.name(network.edges[edge].v) }
    }
}

/// Whole units bought on an edge.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Purchase {
    /// The edge's index among the data rows, from 0.
    pub edge: u32,
    /// One end.
    pub u: Name,
    /// The other end.
    pub v: Name,
    /// How many.
    pub units: i128,
}

/// Why a problem has no solution, or no best one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Witness {
    /// A set around one terminal whose boundary cannot carry its demand.
    #[non_exhaustive]
    Bottleneck {
        /// The terminal.
        terminal: Name,
        /// The set, which holds no other terminal.
        nodes: Vec<Name>,
        /// The edges that leave the set.
        #[serde(default)]
        edges: Vec<Link>,
        /// The terminal's demand.
        #[serde(default, with = "exact")]
        demand: Decimal,
        /// The demand less the capacity of those edges.
        #[serde(default, with = "exact")]
        missing: Decimal,
    },
    /// An edge that joins two terminals, so that no node can limit or cut it.
    Adjacent(Link),
    /// A path between two terminals that has no finite capacity.
    #[non_exhaustive]
    UnlimitedPath {
        /// From one terminal to the other.
        nodes: Vec<Name>,
        /// The edges between them.
        edges: Vec<u32>,
    },
    /// Hard limits of a labeling that cannot all hold.
    #[non_exhaustive]
    Conflict {
        /// The argument, in words.
        reason: String,
        /// The terms that take part, by where they were written.
        #[serde(default)]
        terms: Vec<String>,
    },
}
