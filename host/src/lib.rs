//! An exact solver for L-convex functions on graphs.
