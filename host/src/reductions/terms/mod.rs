//! What labelings and images have in common: they are solved as the very terms that the user gave.

mod cycle;
pub(super) mod duals;
mod feasible;
mod interior_point;
mod penalty;
mod relaxation;
pub(super) mod relaxed;
mod size;
pub(super) mod start;
mod statement;

pub(super) use penalty::penalty;
pub(crate) use statement::Statement;
