//! Reads a step off the least minimum cut.

use lconvex_sdk::{Error, Label, Move, Result};

use super::nodes::Nodes;
use crate::{Ball, Capacity, NodeId};

/// The second part of a ball's label, which is 3 × direction + this.
const KEEP: Label = 0;
const SHRINK: Label = 1;
const GROW: Label = 2;

pub(super) fn read<C: Capacity>(nodes: &Nodes<C>, cut: &[NodeId]) -> Result<Vec<Move>> {
    let mut members: Vec<(u32, NodeId)> = cut.iter().map(|&node| (nodes.variable(node), node)).collect();
    members.sort_unstable_by_key(|member| member.0);
    let step = |group: &[(u32, NodeId)]| {
        let (variable, node) = group[0];
        let label = match nodes.ball_of(node) {
            Some(ball) => ball_label(ball, group.iter().map(|&(_, node)| nodes.place(node))),
            None => (group.len() == 1).then(|| nodes.place(node) as Label),
        };
        let refuse = || {
            Error::declined(
                "the terms are not representable as a cut: the minimum cut gives a variable two labels",
            )
        };
        Ok(Move { variable, label: label.ok_or_else(refuse)? })
    };
    members.chunk_by(|a, b| a.0 == b.0).map(step).collect()
}

/// The label that costs what the block charges for `places`, and reaches at least as far through each port:
/// further where the entry is in the cut, and no less far where the exit is not.
fn ball_label<C: Capacity>(ball: &Ball<C>, places: impl Iterator<Item = usize>) -> Option<Label> {
    let ports = ball.ports();
    // Where a count is 1, the sum is the index of that port.
    let (mut extended, mut held) = ((0, 0), (ports.len(), (0..ports.len()).sum::<usize>()));
    for place in places {
        if place % 2 == 0 {
            extended = (extended.0 + 1, extended.1 + place / 2);
        } else {
            held = (held.0 - 1, held.1 - place / 2);
        }
    }
    let towards = |port: usize, radius: Label| Some(3 * ports[port].direction + radius);
    match (extended.0, held.0) {
        (0, 0) if ball.is_saturated() => Some(SHRINK),
        (0, 1) if ball.is_saturated() => towards(held.1, SHRINK),
        (0, _) => Some(KEEP),
        (1, 1) if extended == held => towards(extended.1, KEEP),
        (1, 2..) => towards(extended.1, GROW),
        (2.., 2..) => Some(GROW),
        _ => None,
    }
}
