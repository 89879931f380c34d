//! Reverse deletion: sells back what rounding bought in excess, dearest edge first.
//!
//! Problem: lower the units on the edges until no single one can be removed.
//! Invariant: each terminal has a maximum flow to the others on the bought edges, which meets its demand. To
//! lower an edge, only the terminals that use it look for detours. Most edges need no search at all: they
//! cross a level set of the potential whose boundary has no unit to spare.
//! Complexity: one warm-started maximum flow for each other edge and each of its users. A terminal's network
//! is built only as far as its searches get.

use std::cmp::Reverse;

use lconvex_flow::{ArcId, Forest, LazyArcs, Network as FlowNetwork, NodeId};
use lconvex_sdk::{Control, Error, Result};
use rustc_hash::FxHashMap;

use crate::model::{EdgeId, Network, Node, TerminalId};
use crate::reductions::multiflow::RayPoint;

/// A flow's own terminal, and all the others as one node.
const SOURCE: NodeId = 0;
const SINK: NodeId = 1;

/// A hub's edges are added this many at a time, since a search rarely needs them all.
const EDGES_AT_A_TIME: usize = 8;

/// The bought subgraph, with a flow for each terminal.
pub(super) struct Bought<'a> {
    graph: Subgraph<'a>,
    flows: Vec<(FlowNetwork<i128>, Forest, Explored)>,
}

struct Subgraph<'a> {
    network: &'a Network,
    units: Vec<i128>,
    incident: Vec<Vec<EdgeId>>,
    /// For each edge, its arc in each flow network that has one.
    arcs: FxHashMap<EdgeId, Vec<(TerminalId, ArcId)>>,
}

/// The part of the subgraph that one terminal's flow network has.
struct Explored {
    /// For each node of the flow network, the input's node and how many of its edges have been looked at.
    nodes: Vec<(Node, usize)>,
    ids: FxHashMap<Node, NodeId>,
}

impl<'a> Bought<'a> {
    /// Fails unless the units carry every demand.
    pub fn new(network: &'a Network, units: Vec<i128>) -> Result<Self> {
        let mut incident = vec![Vec::new(); network.node_count()];
        for (index, edge) in EdgeId::zip(&network.edges).filter(|&(index, _)| units[index] > 0) {
            [edge.u, edge.v].into_iter().for_each(|node| incident[node].push(index));
        }
        let graph = Subgraph { network, units, incident, arcs: FxHashMap::default() };
        let mut bought = Self { graph, flows: Vec::new() };
        for (owner, terminal) in TerminalId::zip(&network.terminals) {
            let nodes = vec![(terminal.node, 0), (terminal.node, usize::MAX)];
            let explored = Explored { nodes, ids: FxHashMap::from_iter([(terminal.node, SOURCE)]) };
            bought.flows.push((FlowNetwork::with_nodes(2), Forest::default(), explored));
            if bought.send(owner, terminal.demand)? > 0 {
                let name = network.name(terminal.node);
                return Err(Error::failed(format_args!("rounding left terminal {name} short of its demand")));
            }
        }
        Ok(bought)
    }

    pub fn prune(&mut self, points: &[RayPoint]) -> Result<()> {
        let Subgraph { network, ref units, .. } = self.graph;
        let tight = tight_edges(network, units, points);
        let mut candidates =
            Vec::from_iter(network.edge_ids().filter(|&edge| units[edge] > 0 && !tight[edge]));
        candidates.sort_by_key(|&edge| Reverse(network.edges[edge].cost));
        for edge in candidates {
            // With no units it is left out of every search, and each flow says how many it cannot do without.
            let (held, mut needed) = (std::mem::take(&mut self.graph.units[edge]), 0);
            let mut removed = Vec::new();
            for (owner, arc) in self.graph.arcs.remove(&edge).unwrap_or_default() {
                let ends = self.flows[owner].0.ends(arc);
                let flow = self.flows[owner].0.remove_arc(arc, held);
                if flow.abs() > needed {
                    needed = needed.max(self.send(owner, 0)?);
                }
                removed.push((owner, ends, flow));
            }
            self.graph.units[edge] = needed;
            self.restore(edge, removed)?;
        }
        Ok(())
    }

    /// The units on each edge, and the most that each terminal can send to the others.
    pub fn finish(mut self) -> Result<(Vec<i128>, Vec<i128>)> {
        let all: i128 = self.graph.units.iter().sum();
        let terminals = TerminalId::zip(&self.graph.network.terminals);
        let connectivity =
            terminals.map(|(owner, terminal)| Ok(terminal.demand + all - self.send(owner, all)?));
        connectivity.collect::<Result<_>>().map(|connectivity| (self.graph.units, connectivity))
    }

    /// Puts back the arcs of an edge that has its final units, and completes the flows that used it.
    fn restore(&mut self, edge: EdgeId, removed: Vec<(TerminalId, [NodeId; 2], i128)>) -> Result<()> {
        let (units, mut users) = (self.graph.units[edge], Vec::new());
        for (owner, ends, flow) in removed {
            let network = &mut self.flows[owner].0;
            // What found no detour still waits at the edge's tail.
            let waiting = network.excess(ends[usize::from(flow < 0)]).max(0) * flow.signum();
            self.graph
                .arcs
                .entry(edge)
                .or_default()
                .push((owner, network.add_arc(ends, [units; 2], waiting)));
            users.extend((flow != 0).then_some(owner));
        }
        users.into_iter().try_for_each(|owner| self.send(owner, 0).map(drop))
    }

    /// Gives a terminal `more` to send, and returns all that it cannot.
    fn send(&mut self, owner: TerminalId, more: i128) -> Result<i128> {
        let (network, forest, explored) = &mut self.flows[owner];
        network.add_excess(SOURCE, more);
        network.add_excess(SINK, -more);
        let stuck = forest.max_flow(
            network,
            &mut Exploration(&mut self.graph, explored, owner),
            &Control::default(),
        )?;
        Ok(stuck.iter().map(|&node| network.excess(node)).sum())
    }
}

/// Adds bought edges to one terminal's flow network, as its search gets to them.
struct Exploration<'a, 'n>(&'a mut Subgraph<'n>, &'a mut Explored, TerminalId);

impl LazyArcs<i128> for Exploration<'_, '_> {
    fn expand(&mut self, flows: &mut FlowNetwork<i128>, from: NodeId) -> bool {
        let Self(graph, explored, owner) = self;
        let (node, seen) = explored.nodes[from as usize];
        let edges = graph.incident[node].get(seen..).unwrap_or_default();
        explored.nodes[from as usize].1 = seen.saturating_add(EDGES_AT_A_TIME);
        for &edge in edges.iter().take(EDGES_AT_A_TIME).filter(|&&edge| graph.units[edge] > 0) {
            let (next, arcs) =
                (graph.network.edges[edge].other_end(node), graph.arcs.entry(edge).or_default());
            if arcs.iter().all(|(user, _)| user != owner) {
                let to = *explored.ids.entry(next).or_insert_with(|| match graph.network.is_terminal(next) {
                    true => SINK,
                    false => {
                        explored.nodes.push((next, 0));
                        flows.add_node()
                    }
                });
                arcs.push((*owner, flows.add_arc([from, to], [graph.units[edge]; 2], 0)));
            }
        }
        edges.len() <= EDGES_AT_A_TIME
    }
}

/// Marks the edges that leave a set "beyond some height on a terminal's ray" that holds the terminal and
/// has exactly its demand on its boundary.
fn tight_edges(network: &Network, units: &[i128], points: &[RayPoint]) -> Vec<bool> {
    // The heights that each bought edge spans on each ray, as two events.
    let mut events = Vec::new();
    for (index, edge) in EdgeId::zip(&network.edges).filter(|&(index, _)| units[index] > 0) {
        let (u, v) = (points[edge.u], points[edge.v]);
        for (end, other) in [(u, v), (v, u)] {
            let low = if end.ray == other.ray { other.height } else { 0 };
            if let Some(ray) = end.ray.filter(|_| low < end.height) {
                events.extend([(ray, low, true, index), (ray, end.height, false, index)]);
            }
        }
    }
    events.sort_unstable();
    let (mut tight, mut tight_levels_before) = (vec![false; units.len()], vec![0; units.len()]);
    let (mut boundary, mut tight_levels) = (0, 0);
    for level in events.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        for &(_, _, begins, edge) in level {
            if begins {
                (boundary, tight_levels_before[edge]) = (boundary + units[edge], tight_levels);
            } else {
                boundary -= units[edge];
                tight[edge] |= tight_levels > tight_levels_before[edge];
            }
        }
        let (terminal, height) = (network.terminals[level[0].0], level[0].1);
        tight_levels += u32::from(height < points[terminal.node].height && boundary == terminal.demand);
    }
    tight
}
