//! From an optimal potential to an optimal multiflow.
//!
//! Flow may use only the edges whose balls are as far apart as allowed, must follow geodesics of the tree,
//! and must fill every node of positive radius. Counted once in each direction, that is a feasible
//! submodular flow with a [`Ball`] for each node. It exists just if the potential is optimal.
//! Complexity: one submodular flow on O(m) arcs, and the total length of the paths.
//! Source: Hirai, "Discrete Convex Functions on Graphs and Their Algorithmic Applications", §3.2.

use lconvex_flow::{
    ArcId, Ball, BlockId, Capacity, ExchangeSearch, Exchanges, LazyArcs, Network as FlowNetwork, NodeId,
};
use lconvex_sdk::{Control, Port, Relation, Result, Side};

use super::capacities::NodeNetwork;
use super::potential::Potential;
use super::tree::{EDGE_GAP, RayTree};
use crate::model::{EdgeId, Node};
use crate::reductions::network::HalfPath;

/// All terminals as one node: what one sends, another may receive.
const HUB: NodeId = 0;

/// An edge in one direction.
#[derive(Clone, Copy)]
struct DirectedEdge {
    arc: ArcId,
    edge: EdgeId,
    from: Node,
    to: Node,
}

struct Balls<C> {
    /// For each node of the input.
    balls: Vec<Ball<C>>,
    /// For each node of the flow network but the hub, its ball and its index there.
    members: Vec<(Node, usize)>,
}

/// The multiflow along the edges `pairs`, if the potential is optimal.
pub(super) fn paths(
    nodes: &NodeNetwork,
    pairs: &[[Node; 2]],
    tree: &RayTree,
    potential: &Potential,
    control: &Control,
) -> Result<Option<Vec<HalfPath>>> {
    // No excess is more than what all balls carry, in both directions.
    let is_narrow = nodes.capacities.iter().sum::<i128>() < i128::from(i32::MAX / 8);
    let recover = if is_narrow { paths_in::<i32> } else { paths_in::<i128> };
    recover(nodes, pairs, tree, potential, control)
}

fn paths_in<C: Capacity>(
    nodes: &NodeNetwork,
    pairs: &[[Node; 2]],
    tree: &RayTree,
    potential: &Potential,
    control: &Control,
) -> Result<Option<Vec<HalfPath>>> {
    let (mut relations, slots) =
        ([Vec::new(), Vec::new()], Vec::from_iter(pairs.iter().map(|[u, v]| [u.0, v.0])));
    for (side, relations) in Side::BOTH.into_iter().zip(&mut relations) {
        tree.domain.relate(tree.gap, side, &potential.balls, &slots, relations)?;
    }
    let (mut flows, mut arcs) = (FlowNetwork::with_nodes(1), Vec::new());
    let mut balls =
        Balls { balls: vec![Ball::default(); potential.balls.len()], members: vec![(Node(0), 0)] };
    let unlimited = C::narrow(nodes.capacities.iter().max().map_or(0, |largest| largest + 1));
    for (edge, &[u, v]) in EdgeId::zip(pairs).filter(|&(edge, _)| relations[0][edge].value.0 == EDGE_GAP) {
        // A tight edge's ports move on one of the two sides.
        let port = |end: usize| {
            relations.iter().find_map(|side| match side[edge].relation {
                Relation::Apart(first, second) => Port::ray([first, second][end]),
                _ => None,
            })
        };
        let mut ends = [[HUB; 2]; 2];
        for (end, node) in
            [u, v].into_iter().enumerate().filter(|&(_, node)| !nodes.network.is_terminal(node))
        {
            let direction =
                port(end).ok_or_else(|| tree.domain.fault("two balls that lie apart have no ports"))?;
            ends[end] = balls.port(&mut flows, node, direction);
        }
        for (from, to, ends) in [(u, v, [ends[0][1], ends[1][0]]), (v, u, [ends[1][1], ends[0][0]])] {
            arcs.push(DirectedEdge {
                arc: flows.add_arc(ends, [unlimited, C::ZERO], C::ZERO),
                edge,
                from,
                to,
            });
        }
    }
    for ((ball, &capacity), &diameter) in
        balls.balls.iter_mut().zip(&nodes.capacities).zip(&potential.diameters)
    {
        let is_saturated = diameter > 0 && capacity > 0;
        if is_saturated && ball.ports().len() < 2 {
            return Ok(None);
        }
        ball.configure(&mut flows, C::narrow(capacity), is_saturated);
    }
    let is_feasible = ExchangeSearch::default().max_flow(&mut flows, &mut balls, control)?.is_empty();
    let left = arcs.iter().map(|arc| unlimited - flows.residual(arc.arc)).collect();
    Ok(is_feasible.then(|| balls.decompose(&flows, &arcs, left)).flatten())
}

impl<C: Capacity> Balls<C> {
    /// The entry and the exit of a node's port.
    fn port(&mut self, flows: &mut FlowNetwork<C>, node: Node, direction: u32) -> [NodeId; 2] {
        let ball = &mut self.balls[node];
        ball.port(direction).unwrap_or_else(|| {
            let ends = [flows.add_node(), flows.add_node()];
            let entry = ball.add_port(direction, ends);
            self.members.extend([(node, entry), (node, entry + 1)]);
            ends
        })
    }

    fn indices(&self, ends: [NodeId; 2]) -> [usize; 2] {
        ends.map(|end| self.members[end as usize].1)
    }

    /// Splits the flow into paths. Each is a way to send flow back from an exit to an entry of every ball
    /// on it, so the exchange capacities say how much can go without stranding the rest.
    fn decompose(
        &mut self,
        flows: &FlowNetwork<C>,
        arcs: &[DirectedEdge],
        mut left: Vec<C>,
    ) -> Option<Vec<HalfPath>> {
        self.balls.iter_mut().for_each(|ball| ball.detach(flows));
        let mut leaving: Vec<Vec<usize>> = vec![Vec::new(); flows.node_count()];
        for (index, arc) in arcs.iter().enumerate().filter(|&(index, _)| left[index] > C::ZERO) {
            leaving[flows.ends(arc.arc)[0] as usize].push(index);
        }
        let mut paths = Vec::new();
        while let Some(&first) = leaving[HUB as usize].last() {
            let (mut walk, mut crossings, mut halves) = (vec![first], Vec::new(), left[first]);
            while let entry @ 1.. = flows.ends(arcs[walk[walk.len() - 1]].arc)[1] {
                let (node, element) = self.members[entry as usize];
                let ball = &self.balls[node];
                let (room, exit) = ball.best_reverse_exchange(element)?;
                let index =
                    *leaving[ball.ports()[exit / 2].nodes[1] as usize].last().filter(|_| room > C::ZERO)?;
                halves = halves.min(room).min(left[index]);
                crossings.push((node, [exit, element]));
                walk.push(index);
            }
            crossings.into_iter().for_each(|(node, indices)| self.balls[node].exchange(indices, halves));
            for &index in &walk {
                left[index] -= halves;
                if left[index] == C::ZERO {
                    leaving[flows.ends(arcs[index].arc)[0] as usize].pop();
                }
            }
            let ends = [arcs[first].from, arcs[walk[walk.len() - 1]].to];
            paths.push(HalfPath {
                ends,
                edges: walk.into_iter().map(|index| arcs[index].edge).collect(),
                halves: halves.into(),
            });
        }
        Some(HalfPath::merge(paths))
    }
}

impl<C: Capacity> LazyArcs<C> for Balls<C> {
    const IS_COMPLETE: bool = true;

    fn expand(&mut self, _: &mut FlowNetwork<C>, _: NodeId) -> bool {
        true
    }
}

impl<C: Capacity> Exchanges<C> for Balls<C> {
    fn is_in_block(&self, node: NodeId) -> bool {
        node != HUB && self.balls[self.members[node as usize].0].is_block()
    }

    fn exchange_arcs(&self, node: NodeId, except: Option<BlockId>, mut visit: impl FnMut(BlockId, NodeId)) {
        let (ball, element) = self.members[node as usize];
        if except != Some(ball.0) {
            self.balls[ball].exchange_arcs(element, |exit| visit(ball.0, exit));
        }
    }

    fn capacity(&self, ball: BlockId, ends: [NodeId; 2]) -> C {
        self.balls[ball as usize].capacity(self.indices(ends))
    }

    fn exchange(&mut self, ball: BlockId, ends: [NodeId; 2], amount: C) {
        let indices = self.indices(ends);
        self.balls[ball as usize].exchange(indices, amount);
    }
}
