//! What the descent needs of the point that it moves. An objective is a [list](super::listed) of terms on any
//! domain, or the [grid](super::grid) of an image.

use lconvex_sdk::handle::DomainHandle;
use lconvex_sdk::{Cost, Result, Side};

use super::minimizers::Minimizers;
use super::solver::Solver;
use super::step::Step;
use super::task::{LocalDual, Task};

/// A point of an objective on a domain at some scale, with its local problems.
pub(super) trait Iterate {
    type Objective;
    type Moves;

    fn domain(&self) -> &DomainHandle;

    fn variable_count(&self) -> usize;

    /// The objective here, worked out afresh.
    fn value(&self, solver: &Solver) -> Result<Cost>;

    /// The best step on `side`, if it improves.
    fn best_step(&mut self, minimizers: &mut Minimizers, side: Side) -> Result<Option<Step<Self::Moves>>>;

    /// The side that was solved last.
    fn latest_side(&self) -> Side;

    /// Proves that the latest answer, on `side`, was right to find no step. Returns the proof if the task keeps it.
    fn confirm(
        &mut self,
        minimizers: &mut Minimizers,
        side: Side,
        task: &Task<Self::Objective>,
    ) -> Result<Option<LocalDual>>;

    /// Takes a step, and if it `is_long` repeats it while each repeat gains as much. Returns how often it was taken.
    fn take(&mut self, step: &Step<Self::Moves>, is_long: bool) -> Result<i128>;
}
