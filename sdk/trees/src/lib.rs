//! Finite and endless trees for the tree domains of lconvex.
