//! The local problem: all that a minimizer sees.

mod grid;
mod piece;
mod problem;
mod proof;
mod shape;

use abi_stable::StableAbi;
pub use grid::GridProblem;
pub use piece::{End, Piece};
pub use problem::{Changes, LocalProblem, PieceWriter, Written};
pub use proof::{Message, ProofChecker};
pub use shape::{Port, Shape};

/// The number of a variable, from 0.
pub type Variable = u32;

/// The number of a term, from 0.
pub type TermId = u32;

/// A member of a variable's neighbourhood. Label 0 means "stay".
pub type Label = u32;

/// One variable's part in a step.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, StableAbi)]
pub struct Move {
    /// Who moves.
    pub variable: Variable,
    /// Where to.
    pub label: Label,
}

impl Move {
    /// The moves of an assignment that has a label for every variable.
    pub fn all(labels: &[Label]) -> Vec<Self> {
        let moves = (0..).zip(labels).map(|(variable, &label)| Self { variable, label });
        moves.filter(|step| step.label != 0).collect()
    }
}

/// Advances `labels` like an odometer whose wheels have `counts` positions, the last wheel fastest.
///
/// This is the order of a table's entries. Returns false on coming back to all zeros.
pub fn next_assignment(labels: &mut [Label], counts: &[u32]) -> bool {
    for (label, &count) in labels.iter_mut().zip(counts).rev() {
        *label += 1;
        if *label < count {
            return true;
        }
        *label = 0;
    }
    false
}
