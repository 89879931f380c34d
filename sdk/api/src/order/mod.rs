//! The order theory behind L-convexity, for writing and testing plugins.
//!
//! | item | what it is |
//! | --- | --- |
//! | [`Semilattice`] | The labels of one variable, with ∧, ∨ and the ⊔ of polar spaces |
//! | [`fractional_join`] | What stands in for a join that does not exist |
//! | [`submodularity_violation`] | The test of a local problem's term |
//! | [`Neighbourhood`] | The semilattices around a vertex, in the graph or in its subdivision Γ* |
//! | [`geodesic`] | Shortest paths in the continuous space of a domain that has midpoints |
//! | [`Mixture`] | A formal sum with rational weights; its [`average`](Mixture::average) is the Lovász extension |
//!
//! A function is *L-convex* when it is submodular on every one of [`Neighbourhood::around`] each point
//! where it is finite, and those points are connected by steps. Where there are midpoints, that is the same
//! as g(x) + g(y) ≥ g(x • y) + g(x ∘ y), and the same as a convex Lovász extension.
//!
//! The source is Hirai, "Discrete convex functions on graphs and their algorithmic applications",
//! sections 2.4 and 4.

mod geodesic;
mod mixture;
mod neighbourhood;
mod semilattice;
mod submodular;

pub use geodesic::geodesic;
pub use mixture::Mixture;
pub use neighbourhood::{Interval, Neighbourhood};
pub use semilattice::Semilattice;
pub use submodular::{fractional_join, submodularity_violation};
