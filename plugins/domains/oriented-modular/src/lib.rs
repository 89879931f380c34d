//! The lconvex domain of oriented modular graphs.
