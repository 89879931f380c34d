//! Reads a step off the least minimum cut.

use fixedbitset::FixedBitSet;
use lconvex_sdk::{Error, Label, Move, Result, Shape, Variable};

use super::nodes::Nodes;
use crate::{Ball, Capacity, IdVec, NodeId};

/// The second part of a ball's label, which is 3 × direction + this.
const KEEP: Label = 0;
const SHRINK: Label = 1;
const GROW: Label = 2;

const TWO_LABELS: &str =
    "the terms are not representable as a cut: the minimum cut gives a variable two labels";

/// How many of a variable's even, or odd, elements are in the cut. Where that is 1, the sum tells which.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Tally {
    count: u32,
    sum: u32,
}

/// Scratch space, empty between cuts.
#[derive(Debug)]
pub(super) struct LabelReader {
    moved: FixedBitSet,
    tallies: IdVec<Variable, [Tally; 2]>,
}

impl LabelReader {
    pub fn new(variables: usize) -> Self {
        let tallies = IdVec::new(vec![Default::default(); variables]);
        Self { moved: FixedBitSet::with_capacity(variables), tallies }
    }

    /// The moves, in the order of the variables.
    #[inline(never)]
    pub fn read<C: Capacity>(&mut self, nodes: &Nodes<C>, cut: &[NodeId]) -> Result<Vec<Move>> {
        for &node in cut {
            let (variable, element) = (nodes.states[node].variable, nodes.element(node));
            let tally = &mut self.tallies[variable][element % 2];
            *tally = Tally { count: tally.count + 1, sum: tally.sum.wrapping_add(element as u32 / 2) };
            self.moved.insert(variable as usize);
        }
        let mut moves = Vec::with_capacity(self.moved.count_ones(..));
        for variable in self.moved.ones().map(|variable| variable as Variable) {
            let [even, odd] = std::mem::take(&mut self.tallies[variable]);
            let label = match nodes.shape(variable) {
                Shape::Star { .. } => {
                    (even.count + odd.count == 1).then(|| 2 * (even.sum + odd.sum) + odd.count)
                }
                _ => ball_label(nodes.ball(variable), even, odd),
            };
            moves.push(Move { variable, label: label.ok_or_else(|| Error::declined(TWO_LABELS))? });
        }
        self.moved.clear();
        Ok(moves)
    }
}

/// The label that costs the block's value of the cut, and reaches at least as far through each port:
/// further where the entry is in the cut, and no less far where the exit is not.
#[inline]
fn ball_label<C: Capacity>(ball: &Ball<C>, entries: Tally, exits: Tally) -> Option<Label> {
    let ports = ball.ports();
    let all_ports = (ports.len() * (ports.len() - 1) / 2) as u32;
    let (extended, held) =
        ((entries.count, entries.sum), (ports.len() as u32 - exits.count, all_ports.wrapping_sub(exits.sum)));
    let towards = |port: u32, radius: Label| Some(3 * ports[port as usize].direction + radius);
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
