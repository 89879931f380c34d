//! A point on a grid, with its local problem and its flows.

use lconvex_sdk::handle::{DomainHandle, MinimizerHandle};
use lconvex_sdk::{GridProblem, Side};

use crate::objective::GridObjective;

pub(super) struct Grid<'a, 'o> {
    pub objective: &'a GridObjective<'o>,
    pub domain: &'a DomainHandle,
    /// The least and the greatest integer.
    pub range: [i64; 2],
    pub point: &'a mut [i32],
    pub minimizer: MinimizerHandle,
    pub problem: GridProblem,
    pub flows: Vec<i64>,
    /// The side and the stride of the problem and the flows.
    pub written_for: (Side, i128),
    /// For each of the objective's chunks.
    pub is_stale: Vec<bool>,
    /// Whether the minimizer has found no improvement, and nothing has moved since.
    pub settled: bool,
}

impl Grid<'_, '_> {
    /// That of the step that the problem is written for.
    pub fn length(&self) -> i64 {
        length(self.written_for.0, self.written_for.1)
    }
}

/// What a step adds to a variable.
pub(super) fn length(side: Side, stride: i128) -> i64 {
    stride as i64 * if side == Side::Filter { 1 } else { -1 }
}
