//! The lconvex domain of twisted products of two trees.
