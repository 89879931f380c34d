//! The forms that a term takes in a local problem.

use super::{Port, Variable};
use crate::Cost;

/// A variable, watched through one of its ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct End {
    /// The variable.
    pub variable: Variable,
    /// The port.
    pub port: Port,
}

/// One term of a local problem: how much the term rises with each choice of labels.
///
/// Every piece is 0 when all its variables stay. A minimizer need not know these forms, since
/// [`LocalProblem::table`](super::LocalProblem::table) writes out any of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Piece<'a> {
    /// Zero for all labels.
    Flat,
    /// With s the sum of the ends' [reach](super::Shape::reach): `closer` × s if s > 0, `farther` × −s if s < 0.
    ///
    /// This is a convex function of a distance, a difference or a gap. In a unary term the second end
    /// repeats the variable, with [`Port::STILL`].
    Kink {
        /// The two ends.
        ends: [End; 2],
        /// The rise for each unit that the ends come closer.
        closer: Cost,
        /// The rise for each unit that they move apart.
        farther: Cost,
    },
    /// `weight` times the distance in a star that two variables share: 0 for equal labels, 1 if just one
    /// of them is 0, and 2 otherwise.
    Tie {
        /// The two variables.
        pair: [Variable; 2],
        /// The cost of a unit of distance.
        weight: Cost,
    },
    /// Any function, by its values in the order of [`next_assignment`](super::next_assignment).
    Table {
        /// The variables, all different.
        scope: &'a [Variable],
        /// The values.
        values: &'a [Cost],
    },
}
