//! Decides whether an objective is L-convex on its domain.
