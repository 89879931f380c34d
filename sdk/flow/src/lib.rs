//! Maximum flow and submodular flow, written once for lconvex and its two flow minimizers.
//!
//! A [`Network`] holds residual capacities and an excess at each node, and may be edited between solves
//! without losing its flow. [`Forest`] finds a maximum flow along its arcs, and [`ExchangeSearch`] one that
//! may also cross submodular constraints. [`Reduction`] keeps a network equal to a changing local problem.
//! [`GridCut`] solves the steps of an image without a network.
//!
//! This crate is an internal part of lconvex. To write a plugin, use `lconvex-sdk`.
//!
//! ```
//! use lconvex_flow::{Forest, Network};
//! use lconvex_sdk::Control;
//!
//! let mut network = Network::<i64>::with_nodes(3);
//! network.add_excess(0, 5);
//! network.add_excess(2, -9);
//! network.add_arc([0, 1], [4, 0], 0);
//! let bottleneck = network.add_arc([1, 2], [3, 0], 0);
//!
//! let mut forest = Forest::default();
//! assert_eq!(forest.max_flow(&mut network, &mut (), &Control::default())?, [0, 1]);
//! assert_eq!((network.residual(bottleneck), network.excess(0)), (0, 2));
//! # Ok::<(), lconvex_sdk::Error>(())
//! ```

#![doc(hidden)]

mod ball;
mod capacity;
mod exchange;
mod forest;
mod grid;
mod ids;
mod network;
mod part;
mod reduction;
mod rows;
mod set_function;

pub use ball::{Ball, BallPort};
pub use capacity::{Budget, Capacity};
pub use exchange::{BlockId, ExchangeSearch, Exchanges};
pub use forest::Forest;
pub use grid::GridCut;
pub use ids::{ArcId, NodeId};
use ids::{IdVec, SparseVec};
pub use network::{LazyArcs, Network};
pub use part::Part;
pub use reduction::{Blocks, Reduction};
pub use rows::Rows;
