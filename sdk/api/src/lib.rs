//! Write domain and minimizer plugins for lconvex.
//!
//! lconvex minimises a sum of terms over variables that each take a vertex of a graph, by steepest
//! descent. A [`Domain`] describes the graph. A [`Minimizer`] solves the [`LocalProblem`] that each
//! step poses. A plugin is a `cdylib` that implements one of the two and calls [`export_plugin!`].
//!
//! ```
//! use lconvex_sdk::{Control, Description, LocalProblem, Minimizer, Move, Options, Result};
//!
//! /// Tries every assignment of labels.
//! struct BruteForce;
//!
//! impl Minimizer for BruteForce {
//!     fn describe() -> Description {
//!         Description::new("brute-force", "0.1.0", "Tries every assignment")
//!     }
//!
//!     fn open(_: &Options) -> Result<Self> {
//!         Ok(Self)
//!     }
//!
//!     fn minimize(&mut self, problem: &LocalProblem, control: &Control) -> Result<Vec<Move>> {
//!         let mut labels = vec![0; problem.variable_count()];
//!         let mut best = (problem.evaluate(&labels)?, labels.clone());
//!         let counts: Vec<u32> = problem.shapes().iter().map(|shape| shape.label_count()).collect();
//!         while lconvex_sdk::next_assignment(&mut labels, &counts) {
//!             control.check()?;
//!             best = best.min((problem.evaluate(&labels)?, labels.clone()));
//!         }
//!         Ok(Move::all(&best.1))
//!     }
//! }
//!
//! lconvex_sdk::export_plugin!(minimizer BruteForce);
//! ```
//!
//! All that these pages show stays as it is in every 1.x. What they hide serves the host, and may change.

#[doc(hidden)]
pub mod abi;
pub mod conformance;
mod control;
#[doc(hidden)]
pub mod coordinates;
mod cost;
mod decimal;
mod description;
mod domain;
mod error;
pub mod handle;
mod local;
mod minimizer;
mod options;
pub mod order;
#[doc(hidden)]
pub mod suggest;

pub use control::Control;
pub use cost::Cost;
pub use decimal::Decimal;
pub use description::{Column, Description, SettingKind};
pub use domain::{Convexity, Domain, Measure, Properties, Relation, Side, Vertex};
pub use error::{Error, ErrorKind, Result};
pub use local::{
    Changes, End, GridProblem, Label, LocalProblem, Message, Move, Piece, Port, Shape, TermId, Variable,
    next_assignment,
};
pub use minimizer::Minimizer;
pub use options::{Options, Table};

/// The `log` crate. A plugin's records reach the host's logger.
pub use log;
