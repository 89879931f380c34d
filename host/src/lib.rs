//! An exact solver for L-convex functions on graphs.

mod convexity;
mod descent;
mod objective;
mod plugins;
