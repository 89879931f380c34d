//! A step of the descent.

use lconvex_sdk::{Cost, Side};

/// A move within one neighbourhood that lowers the objective.
pub(super) struct Step<M> {
    pub side: Side,
    pub moves: M,
    /// The number of variables that move.
    pub moved: usize,
    /// The change of the objective: negative.
    pub change: Cost,
}
