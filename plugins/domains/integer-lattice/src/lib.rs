//! The lconvex domain of the integers, for L-natural-convex functions.
