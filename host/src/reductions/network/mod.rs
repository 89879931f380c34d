//! What the six network kinds have in common.

mod graph;
mod paths;

pub(super) use graph::unlimited_path;
pub(crate) use graph::{Adjacency, Parts};
pub(super) use paths::{HalfPath, half_of, rounded_status};
