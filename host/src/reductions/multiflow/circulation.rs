//! From an optimal potential to an optimal multiflow.
//!
//! Problem: find paths that meet the potential's complementary slackness. An edge is full if the potential
//! stretches it beyond its cost and empty if it leaves it slack, and every path is a geodesic of the star: it
//! descends one ray and climbs another.
//! Invariant: each node has a *port* on its ray, with one node for travel inwards and one for travel outwards. An
//! integral circulation on those counts every path once in each direction, and exists just if the potential is
//! optimal.
//! Complexity: one maximum flow on O(m) arcs, and the total length of the paths.
//! Source: Hirai, "Discrete Convex Functions on Graphs and Their Algorithmic Applications", §3.1.

use lconvex_flow::{ArcId, Forest, Network as FlowNetwork, NodeId};
use lconvex_sdk::{Control, Result};
use rustc_hash::FxHashMap;

use super::star::RayPoint;
use crate::model::{Edge, EdgeId, Node, TerminalId};
use crate::reductions::network::HalfPath;

#[derive(Clone, Copy)]
struct Port {
    inward: NodeId,
    outward: NodeId,
}

/// An arc that paths may use.
struct PathArc {
    arc: ArcId,
    capacity: i128,
    /// The input's edge, unless the arc lies within a node.
    edge: Option<EdgeId>,
}

/// The double cover of the tight edges.
struct Cover {
    flows: FlowNetwork<i128>,
    arcs: Vec<PathArc>,
    /// By node and ray. Only a centre node that is no terminal has several.
    ports: FxHashMap<(Node, Option<TerminalId>), Port>,
    /// More than any arc can carry.
    unlimited: i128,
}

/// The multiflow, if the potential is optimal. All costs are positive, and the first nodes are the terminals.
pub(super) fn paths(
    edges: &[Edge],
    demands: &[i128],
    points: &[RayPoint],
    control: &Control,
) -> Result<Option<Vec<HalfPath>>> {
    let unlimited =
        2 * (demands.iter().sum::<i128>() + edges.iter().flat_map(|edge| edge.capacity).sum::<i128>()) + 1;
    let mut cover =
        Cover { flows: FlowNetwork::with_nodes(0), arcs: Vec::new(), ports: FxHashMap::default(), unlimited };
    for (index, edge) in EdgeId::zip(edges) {
        let stretch = points[edge.u].distance(points[edge.v]) - 2 * edge.cost;
        if stretch < 0 {
            continue;
        }
        let capacity = edge.capacity.unwrap_or(unlimited);
        let bounds = [if stretch > 0 { capacity } else { 0 }, capacity];
        let [high, low] =
            if points[edge.u].height > points[edge.v].height { [edge.u, edge.v] } else { [edge.v, edge.u] };
        let high_ray = points[high].ray;
        let low_ray = points[low].ray.or(high_ray);
        let (high, low) = (cover.port(high, high_ray), cover.port(low, low_ray));
        let (arrival, departure) =
            if high_ray == low_ray { (low.inward, low.outward) } else { (low.outward, low.inward) };
        cover.connect([high.inward, arrival], bounds, Some(index));
        cover.connect([departure, high.outward], bounds, Some(index));
    }
    let mut at_centre: Vec<(_, Port)> = cover.ports.iter().map(|(&key, &port)| (key, port)).collect();
    at_centre.retain(|&((node, _), _)| points[node].ray.is_none());
    at_centre.sort_unstable_by_key(|&(key, _)| key);
    for ports in at_centre.chunk_by(|a, b| a.0.0 == b.0.0) {
        cover.chain(ports.iter().map(|&(_, port)| port));
        cover.chain(ports.iter().rev().map(|&(_, port)| port));
    }
    let mut ends = Vec::new();
    for (terminal, &demand) in Node::zip(demands) {
        let port = cover.port(terminal, points[terminal].ray);
        let most = if points[terminal].height > 0 { demand } else { unlimited };
        cover.flows.add_arc([port.outward, port.inward], [most, -demand], 0);
        ends.push((terminal, port));
    }
    let is_balanced = Forest::default().max_flow(&mut cover.flows, &mut (), control)?.is_empty();
    Ok(is_balanced.then(|| cover.decompose(&ends)).flatten())
}

impl Cover {
    fn port(&mut self, node: Node, ray: Option<TerminalId>) -> Port {
        let flows = &mut self.flows;
        *self
            .ports
            .entry((node, ray))
            .or_insert_with(|| Port { inward: flows.add_node(), outward: flows.add_node() })
    }

    fn connect(&mut self, ends: [NodeId; 2], [least, most]: [i128; 2], edge: Option<EdgeId>) {
        self.arcs.push(PathArc { arc: self.flows.add_arc(ends, [most, -least], 0), capacity: most, edge });
    }

    /// Lets flow from each port out through every later one. A single hub would let it turn back.
    fn chain(&mut self, mut ports: impl Iterator<Item = Port>) {
        let Some(mut earlier) = ports.next().map(|port| port.inward) else { return };
        for port in ports {
            let (next, bounds) = (self.flows.add_node(), [0, self.unlimited]);
            [[earlier, port.outward], [earlier, next], [port.inward, next]]
                .into_iter()
                .for_each(|ends| self.connect(ends, bounds, None));
            earlier = next;
        }
    }

    /// Splits the circulation into paths. Without the terminals' own arcs it has no cycle.
    fn decompose(&self, terminals: &[(Node, Port)]) -> Option<Vec<HalfPath>> {
        let mut left: Vec<i128> =
            self.arcs.iter().map(|arc| arc.capacity - self.flows.residual(arc.arc)).collect();
        let mut leaving: Vec<Vec<usize>> = vec![Vec::new(); self.flows.node_count()];
        for (index, arc) in self.arcs.iter().enumerate().filter(|&(index, _)| left[index] > 0) {
            leaving[self.flows.ends(arc.arc)[0] as usize].push(index);
        }
        let arrivals: FxHashMap<NodeId, Node> =
            terminals.iter().map(|&(node, port)| (port.outward, node)).collect();
        let mut paths = Vec::new();
        for &(start, port) in terminals {
            while !leaving[port.inward as usize].is_empty() {
                let (mut node, mut walk) = (port.inward, Vec::new());
                while let Some(&index) = leaving[node as usize].last() {
                    walk.push(index);
                    node = self.flows.ends(self.arcs[index].arc)[1];
                }
                let halves = walk.iter().map(|&index| left[index]).min()?;
                for &index in &walk {
                    left[index] -= halves;
                    if left[index] == 0 {
                        leaving[self.flows.ends(self.arcs[index].arc)[0] as usize].pop();
                    }
                }
                let edges = walk.iter().flat_map(|&index| self.arcs[index].edge).collect();
                paths.push(HalfPath { ends: [start, *arrivals.get(&node)?], edges, halves });
            }
        }
        Some(paths)
    }
}
