//! The lconvex domain of Euclidean buildings of type C.
