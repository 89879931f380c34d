//! The lconvex minimizer that solves steps by submodular flow.
