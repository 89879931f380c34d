//! The lconvex domain of zigzag-ordered trees.
