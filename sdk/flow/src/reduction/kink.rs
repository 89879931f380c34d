//! A kink as charges and arcs.
//!
//! A kink is the sum of two *halves*, one for each end: `farther` if that end moves away and the other does
//! not follow, and `closer` if the other follows although it stays. A half is one arc where the end has one
//! way to move away. Where it has many, it is a charge and an arc from each of them, added on demand.

use lconvex_sdk::{End, Label, Message, Port, Shape, Variable};

use super::nodes::Nodes;
use crate::{Capacity, Network, NodeId};

/// What an end of a kink can do.
#[derive(Clone, Copy)]
pub(super) enum Mover {
    Nobody,
    One(Target),
    /// Any label of a star but this one.
    AllBut(Variable, Option<Label>),
}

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
}

/// How an end comes closer, and how it moves away.
#[inline(always)]
fn movers(shape: Shape, End { variable, port }: End) -> (Option<Target>, Mover) {
    match (shape, port.ray()) {
        _ if port == Port::STILL => (None, Mover::Nobody),
        (Shape::Star { rays }, ray) => {
            let toward = ray.filter(|&ray| ray <= rays);
            let away = match (rays, toward) {
                (0, _) | (1, Some(_)) => Mover::Nobody,
                (1, None) | (2, Some(2)) => Mover::One(Target::Label(variable, 1)),
                (2, Some(_)) => Mover::One(Target::Label(variable, 2)),
                _ => Mover::AllBut(variable, toward),
            };
            (toward.map(|ray| Target::Label(variable, ray)), away)
        }
        (_, ray) => {
            let side = |side| Target::Port(variable, ray.unwrap_or(0), side);
            (Some(side(0)), Mover::One(side(1)))
        }
    }
}

/// For each half of a kink, who moves away and who follows.
#[inline(always)]
pub(super) fn halves<C: Capacity>(nodes: &Nodes<C>, ends: [End; 2]) -> [(Mover, Option<Target>); 2] {
    let (first, second) =
        (movers(nodes.shape(ends[0].variable), ends[0]), movers(nodes.shape(ends[1].variable), ends[1]));
    [(first.1, second.0), (second.1, first.0)]
}

/// Names the charges of a kink. [`Message::EVERY_MOVE`] is a label here.
#[inline(always)]
pub(super) fn kink_charges<C: Capacity>(
    halves: [(Mover, Option<Target>); 2],
    closer: C,
    farther: C,
    mut charge: impl FnMut(Target, C),
) {
    for half in halves {
        let (leaving, following) = match half {
            (Mover::One(_), Some(_)) => continue,
            (Mover::AllBut(..), Some(_)) => (-closer, closer),
            _ => (farther, closer),
        };
        match half.0 {
            Mover::One(target) if leaving != C::ZERO => charge(target, leaving),
            Mover::AllBut(variable, except) if leaving != C::ZERO => {
                charge(Target::Label(variable, Message::EVERY_MOVE), leaving);
                except.into_iter().for_each(|label| charge(Target::Label(variable, label), -leaving));
            }
            _ => {}
        }
        half.1.into_iter().filter(|_| following != C::ZERO).for_each(|target| charge(target, following));
    }
}

/// Makes a target dearer.
#[inline(always)]
pub(super) fn apply<C: Capacity>(nodes: &mut Nodes<C>, network: &mut Network<C>, target: Target, amount: C) {
    match target {
        Target::Label(variable, Message::EVERY_MOVE) => nodes.charge_all(network, variable, amount),
        _ => {
            let node = target.node(nodes, network);
            network.add_excess(node, -amount);
        }
    }
}
