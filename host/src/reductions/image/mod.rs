//! `image-restoration` and `phase-unwrapping`: L♮-convex functions with a variable for each pixel.

mod aligned;
mod clusters;
mod force;
mod lattice;
mod listing;
mod multigrid;
mod passes;
mod primal_dual;
mod quality_guided;
mod regions;
mod relaxed;
pub(crate) mod restoration;
mod statement;
mod sweep;
pub(crate) mod unwrapping;

pub(super) use statement::{ImageStatement, Start};
