//! The lconvex minimizer that solves k-submodular steps by minimum cut.
