//! An exact solver for L-convex functions on graphs.
//!
//! Build a [`Problem`] in memory with the types of [`model`], or read one from a [`Config`]. Solving it gives a
//! [`Report`], which can be verified without the solver. The bundled plugins are linked in, so no library has
//! to be installed.
//!
//! ```
#![doc = include_str!("../examples/typed.rs")]
//! ```
//!
//! # `serde_json`
//!
//! This crate turns on two features of `serde_json`, and Cargo then turns them on for your own code too.
//! `arbitrary_precision` keeps a number's digits as written, so `1.0` and `1.00` are different `Value`s, and
//! floats inside an untagged enum or a flattened struct no longer deserialize. `preserve_order` keeps the keys
//! of a `Map` in the order of insertion. Without them a [`Report`] that passed through a `Value` would lose
//! digits, and the order of its labels.

mod api;
// Public for the binary alone, and no part of the library's interface.
#[doc(hidden)]
pub mod cli;
mod config;
mod convexity;
mod descent;
mod formats;
pub mod model;
mod objective;
mod output;
mod plugins;
mod reductions;
pub mod report;
mod search;
#[cfg(test)]
mod theorems;
mod verify;

pub use api::{solve, solve_with, verify};
pub use config::Config;
pub use descent::{Monitor, Progress};
pub use lconvex_sdk::{Decimal, Error, ErrorKind, Options, Result};
pub use model::{Problem, Settings};
pub use report::Report;
pub use verify::Findings;
