//! `image-restoration` and `phase-unwrapping`: L♮-convex functions with a variable for each pixel.

mod clusters;
mod force;
mod lattice;
mod primal_dual;
mod quality_guided;
mod regions;
mod relaxed;
pub(crate) mod restoration;
pub(crate) mod unwrapping;
