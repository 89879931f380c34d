//! The lconvex minimizer that solves steps by the basic LP relaxation.
