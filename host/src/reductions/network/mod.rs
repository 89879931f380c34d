//! What the six network kinds have in common.

mod graph;
mod paths;

pub(super) use graph::{Adjacency, Parts, unlimited_path};
pub(super) use paths::{HalfPath, half_of, rounded_status};
