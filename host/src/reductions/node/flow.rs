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
    balls: Vec<Ball<C>>,
    /// For each node of the input, its ball, if it has a tight edge.
    ball_of: Vec<Option<BlockId>>,
    /// For each node of the flow network but the hub, its ball and its element there.
    members: Vec<(BlockId, u32)>,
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
    let (mut gaps, mut slots) = (Vec::new(), Vec::from_iter(pairs.iter().map(|[u, v]| [u.0, v.0])));
    tree.domain.measure(tree.gap, &potential.balls, &slots, &mut gaps)?;
    let tight: Vec<EdgeId> =
        (0..).zip(gaps).filter(|(_, gap)| gap.0 == EDGE_GAP).map(|(edge, _)| EdgeId(edge)).collect();
    slots = tight.iter().map(|&edge| slots[edge]).collect();
    let mut relations = [Vec::new(), Vec::new()];
    for (side, relations) in Side::BOTH.into_iter().zip(&mut relations) {
        tree.domain.relate(tree.gap, side, &potential.balls, &slots, relations)?;
    }
    let (mut flows, mut arcs) = (FlowNetwork::with_nodes(1), Vec::new());
    let mut balls =
        Balls { balls: Vec::new(), ball_of: vec![None; potential.balls.len()], members: vec![(0, 0)] };
    let unlimited = C::narrow(nodes.capacities.iter().max().map_or(0, |largest| largest + 1));
    for (index, edge) in tight.into_iter().enumerate() {
        let [u, v] = pairs[edge];
        // A tight edge's ports move on one of the two sides.
        let port = |end: usize| {
            relations.iter().find_map(|side| match side[index].relation {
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
    drop(relations);
    for (node, &capacity) in Node::zip(&nodes.capacities) {
        let is_saturated = potential.diameters[node] > 0 && capacity > 0;
        match balls.ball_of[node].map(|ball| &mut balls.balls[ball as usize]) {
            Some(ball) if ball.ports().len() >= 2 => {
                ball.configure(&mut flows, C::narrow(capacity), is_saturated)
            }
            _ if is_saturated => return Ok(None),
            _ => {}
        }
    }
    let is_feasible = ExchangeSearch::default().max_flow(&mut flows, &mut balls, control)?.is_empty();
    let left = arcs.iter().map(|arc| unlimited - flows.residual(arc.arc)).collect();
    Ok(is_feasible.then(|| balls.decompose(&flows, &arcs, left)).flatten())
}

impl<C: Capacity> Balls<C> {
    /// The entry and the exit of a node's port.
    fn port(&mut self, flows: &mut FlowNetwork<C>, node: Node, direction: u32) -> [NodeId; 2] {
        let block = *self.ball_of[node].get_or_insert_with(|| {
            self.balls.push(Ball::default());
            self.balls.len() as BlockId - 1
        });
        let ball = &mut self.balls[block as usize];
        ball.port(direction).unwrap_or_else(|| {
            let ends = [flows.add_node(), flows.add_node()];
            let entry = ball.add_port(direction, ends) as u32;
            self.members.extend([(block, entry), (block, entry + 1)]);
            ends
        })
    }

    fn indices(&self, ends: [NodeId; 2]) -> [usize; 2] {
        ends.map(|end| self.members[end as usize].1 as usize)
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
        // The arcs with flow left, in a linked list for each tail.
        let (mut leaving, mut later) = (vec![None; flows.node_count()], vec![None; arcs.len()]);
        for (index, arc) in arcs.iter().enumerate().filter(|&(index, _)| left[index] > C::ZERO) {
            later[index] = leaving[flows.ends(arc.arc)[0] as usize].replace(index as u32);
        }
        let (mut paths, mut walk, mut crossings) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(first) = leaving[HUB as usize] {
            let (first, mut halves) = (first as usize, left[first as usize]);
            walk.push(first);
            while let entry @ 1.. = flows.ends(arcs[walk[walk.len() - 1]].arc)[1] {
                let (block, element) = self.members[entry as usize];
                let (ball, element) = (&self.balls[block as usize], element as usize);
                let (room, exit) = ball.best_reverse_exchange(element)?;
                let index =
                    leaving[ball.ports()[exit / 2].nodes[1] as usize].filter(|_| room > C::ZERO)? as usize;
                halves = halves.min(room).min(left[index]);
                crossings.push((block as usize, [exit, element]));
                walk.push(index);
            }
            crossings.drain(..).for_each(|(block, indices)| self.balls[block].exchange(indices, halves));
            for &index in &walk {
                left[index] -= halves;
                if left[index] == C::ZERO {
                    leaving[flows.ends(arcs[index].arc)[0] as usize] = later[index];
                }
            }
            let ends = [arcs[first].from, arcs[walk[walk.len() - 1]].to];
            paths.push(HalfPath {
                ends,
                edges: walk.drain(..).map(|index| arcs[index].edge).collect(),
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
        node != HUB && self.balls[self.members[node as usize].0 as usize].is_block()
    }

    fn exchange_arcs(&self, node: NodeId, except: Option<BlockId>, mut visit: impl FnMut(BlockId, NodeId)) {
        let (ball, element) = self.members[node as usize];
        if except != Some(ball) {
            self.balls[ball as usize].exchange_arcs(element as usize, |exit| visit(ball, exit));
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
