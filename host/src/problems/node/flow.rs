//! From an optimal potential to an optimal multiflow.
//!
//! Flow may use only the edges whose balls are as far apart as allowed, must follow geodesics of the tree,
//! and must fill every node of positive radius. Counted once in each direction, that is a feasible
//! submodular flow with a [`Ball`] for each node. It exists just if the potential is optimal.

use lconvex_flow::{
    ArcId, Ball, BlockId, Capacity, ExchangeSearch, Exchanges, Frontier, Network as FlowNetwork, NodeId,
};
use lconvex_sdk::{Control, Port, Relation, Result, Side};

use super::NodeNetwork;
use super::potential::{EDGE_GAP, Potential};
use super::tree::RayTree;
use crate::problems::network::HalfPath;

/// All terminals as one node: what one sends, another may receive.
const HUB: NodeId = 0;

/// An edge in one direction.
#[derive(Clone, Copy)]
struct Passage {
    arc: ArcId,
    edge: u32,
    from: u32,
    to: u32,
}

struct Balls<C> {
    /// For each node of the input.
    balls: Vec<Ball<C>>,
    /// For each node of the flow network but the hub, its ball and its place there.
    members: Vec<(u32, usize)>,
}

/// The multiflow along the edges `pairs`, if the potential is optimal.
pub(super) fn paths(
    nodes: &NodeNetwork,
    pairs: &[[u32; 2]],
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
    pairs: &[[u32; 2]],
    tree: &RayTree,
    potential: &Potential,
    control: &Control,
) -> Result<Option<Vec<HalfPath>>> {
    let mut relations = [Vec::new(), Vec::new()];
    for (side, relations) in Side::BOTH.into_iter().zip(&mut relations) {
        tree.domain.relate(tree.gap, side, &potential.balls, pairs, relations)?;
    }
    let (mut flows, mut passages) = (FlowNetwork::with_nodes(1), Vec::new());
    let mut balls = Balls { balls: vec![Ball::default(); potential.balls.len()], members: vec![(0, 0)] };
    let unlimited = C::narrow(nodes.capacities.iter().max().map_or(0, |largest| largest + 1));
    for (edge, &[u, v]) in
        (0..).zip(pairs).filter(|&(edge, _)| relations[0][edge as usize].value.0 == EDGE_GAP)
    {
        // A tight edge's ports move on one of the two sides.
        let port = |end: usize| {
            relations.iter().find_map(|side| match side[edge as usize].relation {
                Relation::Apart(first, second) => Port::ray([first, second][end]),
                _ => None,
            })
        };
        let mut ends = [[HUB; 2]; 2];
        for (end, node) in [u, v].into_iter().enumerate().filter(|&(_, node)| !nodes.is_terminal(node)) {
            let direction =
                port(end).ok_or_else(|| tree.domain.fault("two balls that lie apart have no ports"))?;
            ends[end] = balls.port(&mut flows, node, direction);
        }
        for (from, to, ends) in [(u, v, [ends[0][1], ends[1][0]]), (v, u, [ends[1][1], ends[0][0]])] {
            passages.push(Passage {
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
    let is_feasible = ExchangeSearch::default().drain(&mut flows, &mut balls, control)?.is_empty();
    let left = passages.iter().map(|passage| unlimited - flows.residual(passage.arc)).collect();
    Ok(is_feasible.then(|| balls.peel(&flows, &passages, left)).flatten())
}

impl<C: Capacity> Balls<C> {
    /// The entry and the exit of a node's port.
    fn port(&mut self, flows: &mut FlowNetwork<C>, node: u32, direction: u32) -> [NodeId; 2] {
        let ball = &mut self.balls[node as usize];
        ball.port(direction).unwrap_or_else(|| {
            let ends = [flows.add_node(), flows.add_node()];
            let entry = ball.add_port(direction, ends);
            self.members.extend([(node, entry), (node, entry + 1)]);
            ends
        })
    }

    fn places(&self, ends: [NodeId; 2]) -> [usize; 2] {
        ends.map(|end| self.members[end as usize].1)
    }

    /// Splits the flow into paths. Each is a way to send flow back from an exit to an entry of every ball
    /// on it, so the exchange capacities say how much can go without stranding the rest.
    fn peel(
        &mut self,
        flows: &FlowNetwork<C>,
        passages: &[Passage],
        mut left: Vec<C>,
    ) -> Option<Vec<HalfPath>> {
        self.balls.iter_mut().for_each(|ball| ball.detach(flows));
        let mut leaving: Vec<Vec<usize>> = vec![Vec::new(); flows.node_count()];
        for (index, passage) in passages.iter().enumerate().filter(|&(index, _)| left[index] > C::ZERO) {
            leaving[flows.ends(passage.arc)[0] as usize].push(index);
        }
        let mut paths = Vec::new();
        while let Some(&first) = leaving[HUB as usize].last() {
            let (mut walk, mut crossings, mut halves) = (vec![first], Vec::new(), left[first]);
            while let entry @ 1.. = flows.ends(passages[walk[walk.len() - 1]].arc)[1] {
                let (node, place) = self.members[entry as usize];
                let ball = &self.balls[node as usize];
                let (room, exit) = ball.widest_way_back(place)?;
                let index =
                    *leaving[ball.ports()[exit / 2].nodes[1] as usize].last().filter(|_| room > C::ZERO)?;
                halves = halves.min(room).min(left[index]);
                crossings.push((node, [exit, place]));
                walk.push(index);
            }
            crossings
                .into_iter()
                .for_each(|(node, places)| self.balls[node as usize].exchange(places, halves));
            for &index in &walk {
                left[index] -= halves;
                if left[index] == C::ZERO {
                    leaving[flows.ends(passages[index].arc)[0] as usize].pop();
                }
            }
            let ends = [passages[first].from, passages[walk[walk.len() - 1]].to];
            paths.push(HalfPath {
                ends,
                edges: walk.into_iter().map(|index| passages[index].edge).collect(),
                halves: halves.into(),
            });
        }
        Some(HalfPath::merge(paths))
    }
}

impl<C: Capacity> Frontier<C> for Balls<C> {
    const IS_COMPLETE: bool = true;

    fn expand(&mut self, _: &mut FlowNetwork<C>, _: NodeId) -> bool {
        true
    }
}

impl<C: Capacity> Exchanges<C> for Balls<C> {
    fn is_in_block(&self, node: NodeId) -> bool {
        node != HUB && self.balls[self.members[node as usize].0 as usize].is_block()
    }

    fn exits(&self, node: NodeId, except: Option<BlockId>, mut visit: impl FnMut(BlockId, NodeId)) {
        let (ball, place) = self.members[node as usize];
        if except != Some(ball) {
            self.balls[ball as usize].exits(place, |exit| visit(ball, exit));
        }
    }

    fn capacity(&self, ball: BlockId, ends: [NodeId; 2]) -> C {
        self.balls[ball as usize].capacity(self.places(ends))
    }

    fn exchange(&mut self, ball: BlockId, ends: [NodeId; 2], amount: C) {
        let places = self.places(ends);
        self.balls[ball as usize].exchange(places, amount);
    }
}
