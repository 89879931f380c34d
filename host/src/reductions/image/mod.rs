//! `image-restoration` and `phase-unwrapping`: L♮-convex functions with a variable for each pixel.

mod grid;
mod lattice;
mod primal_dual;
mod quality_guided;
pub(crate) mod restoration;
pub(crate) mod unwrapping;
