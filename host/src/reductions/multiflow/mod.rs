//! Multiflows under edge capacities, through their duals on a star with one ray for each terminal.
//!
//! Source: Hirai, "Discrete Convex Functions on Graphs and Their Algorithmic Applications", §3.1.

mod cheapest;
mod circulation;
mod columns;
mod cut;
mod extension;
mod generation;
mod isolation;
mod near;
mod peeling;
mod phase;
mod potential;
mod prices;
mod star;
mod subgraph;

pub(crate) use cheapest::{Multiflow, fractional, greatest_flow, least_cost};
pub(crate) use cut::multiway_cut;
pub(crate) use near::Near;
pub(crate) use star::RayPoint;
pub(super) use star::Star;
