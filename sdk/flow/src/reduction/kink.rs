//! A kink as unary costs and arcs.
//!
//! A kink is the sum of two *halves*, one for each end: `farther` if that end moves away and the other does
//! not follow, and `closer` if the other follows although it stays. A half is one arc where the end has one
//! way to move away. Where it has many, it is a unary cost and an arc from each of them, added on demand.

use lconvex_sdk::{End, Label, Message, Port, Shape, Variable};

use super::nodes::Nodes;
use crate::{Capacity, Network, NodeId};

/// The labels by which an end of a kink moves away from the other.
#[derive(Clone, Copy)]
pub(super) enum Away {
    None,
    One(Target),
    /// Any label of a star but this one.
    AllBut(Variable, Option<Label>),
}

/// What a node of the network stands for.
#[derive(Clone, Copy)]
pub(super) enum Target {
    Label(Variable, Label),
    /// The entry (0) or exit (1) of a ball's port.
    Port(Variable, Label, usize),
}

impl Target {
    #[inline(always)]
    pub fn node<C: Capacity>(self, nodes: &mut Nodes<C>, network: &mut Network<C>) -> NodeId {
        match self {
            Self::Label(variable, label) => nodes.of_label(network, variable, label),
            Self::Port(variable, direction, side) => nodes.of_port(network, variable, direction)[side],
        }
    }

    #[inline(always)]
    pub fn add_cost<C: Capacity>(self, nodes: &mut Nodes<C>, network: &mut Network<C>, amount: C) {
        if let Self::Label(variable, Message::EVERY_MOVE) = self {
            return nodes.add_common_cost(network, variable, amount);
        }
        let node = self.node(nodes, network);
        network.add_excess(node, -amount);
    }
}

/// How an end comes closer, and how it moves away.
#[inline(always)]
fn moves(shape: Shape, End { variable, port }: End) -> (Option<Target>, Away) {
    match (shape, port.ray()) {
        _ if port == Port::STILL => (None, Away::None),
        (Shape::Star { rays }, ray) => {
            let toward = ray.filter(|&ray| ray <= rays);
            let away = match (rays, toward) {
                (0, _) | (1, Some(_)) => Away::None,
                (1, None) | (2, Some(2)) => Away::One(Target::Label(variable, 1)),
                (2, Some(_)) => Away::One(Target::Label(variable, 2)),
                _ => Away::AllBut(variable, toward),
            };
            (toward.map(|ray| Target::Label(variable, ray)), away)
        }
        (_, ray) => {
            let side = |side| Target::Port(variable, ray.unwrap_or(0), side);
            (Some(side(0)), Away::One(side(1)))
        }
    }
}

/// For each half of a kink, who moves away and who follows.
#[inline(always)]
pub(super) fn halves<C: Capacity>(nodes: &Nodes<C>, ends: [End; 2]) -> [(Away, Option<Target>); 2] {
    let (first, second) =
        (moves(nodes.shape(ends[0].variable), ends[0]), moves(nodes.shape(ends[1].variable), ends[1]));
    [(first.1, second.0), (second.1, first.0)]
}

/// Visits the unary costs of a kink. [`Message::EVERY_MOVE`] is a label here.
#[inline(always)]
pub(super) fn unary_costs<C: Capacity>(
    halves: [(Away, Option<Target>); 2],
    closer: C,
    farther: C,
    mut visit: impl FnMut(Target, C),
) {
    for half in halves {
        let (leaving, following) = match half {
            (Away::One(_), Some(_)) => continue,
            (Away::AllBut(..), Some(_)) => (-closer, closer),
            _ => (farther, closer),
        };
        match half.0 {
            Away::One(target) if leaving != C::ZERO => visit(target, leaving),
            Away::AllBut(variable, except) if leaving != C::ZERO => {
                visit(Target::Label(variable, Message::EVERY_MOVE), leaving);
                except.into_iter().for_each(|label| visit(Target::Label(variable, label), -leaving));
            }
            _ => {}
        }
        half.1.into_iter().filter(|_| following != C::ZERO).for_each(|target| visit(target, following));
    }
}
