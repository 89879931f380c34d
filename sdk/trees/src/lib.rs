//! Finite and endless trees, shared by the `tree-grid` and `twisted-tree-grid` plugins of lconvex.
//!
//! This crate is an internal part of those plugins. To write a plugin, use `lconvex-sdk`.

#![doc(hidden)]

mod named;
mod read;
mod tree;

pub use named::NamedTree;
pub use tree::{Direction, Point, Route, Site, Tree};
