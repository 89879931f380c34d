//! The result of a solve.
//!
//! With `serde_json`, a [`Report`] is the result document, in both directions. Other serde formats are not
//! supported: they have no numbers of arbitrary precision.

mod certificate;
mod document;
mod encoding;
mod grid;
mod outcome;
mod solution;
#[cfg(test)]
mod tests;
pub(crate) mod tree;

pub use certificate::{Certificate, DualMessage, LocalDual, LocalDuals, StarPoint, VariableId};
pub use grid::Grid;
pub use outcome::{Answer, Report, Sample, Seconds, Status, TerminalRow};
pub use solution::{Link, Path, Purchase, Solution, Witness};
pub use tree::SearchTree;

pub use crate::model::{Kind, Name};
